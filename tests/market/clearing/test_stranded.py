import pytest

from market import Case, InputError, Link, Network, Unit, clear, linear_curve


def test_the_link_whose_least_flow_cannot_be_supplied_is_named():
    links = (Link("fine", "b", "c", 50, min_flow=2, cost=90), Link("export", "a", "b", 50, min_flow=8))
    units = [Unit(bus, bus=bus, curve=linear_curve(0, 20, 10)) for bus in "abc"]
    case = Case(
        demand=[[0, 0], [10, 10], [10, 10]],
        units=units,
        network=Network(tuple("abc"), links=links),
        availability={"a": [20, 5]},
    )
    with pytest.raises(
        InputError, match=r"^case: link 'export' must carry 8 MW .* period 2 only 5 MW [^']*$"
    ):
        clear(case)
