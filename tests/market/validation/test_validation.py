import copy
import datetime
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from market.case import Case, Cluster, Product, initial_state
from market.case.network import Interface, Line, Link, Network
from market.case.participants import Bid, Block, Renewable, Store, Unit, linear_curve
from market.errors import InputError
from market.validation import problems, validate, warnings

COAL = Unit("coal", curve=linear_curve(40, 100, 20))
GAS = Unit("gas", curve=linear_curve(0, 50, 50))
BATTERY = Store("battery", discharge_limit=10, charge_limit=10, capacity=100, efficiency=0.5)
LINE = Line("a", "system", "far", 0.1)


def case(**changes):
    return Case(**{"demand": [60, 80, 70], "units": (COAL, GAS), "name": "town", **changes})


def coal(power=None, hours=100, available=None, period_minutes=60, **changes):
    units = (replace(COAL, **changes), GAS)
    state = initial_state(units, power={} if power is None else {"coal": power}, hours={"coal": hours})
    availability = {} if available is None else {"coal": available}
    return case(units=units, state=state, availability=availability, period_minutes=period_minutes)


def grid(**changes):
    network = Network(**{"buses": ("system", "far"), "lines": (LINE,), **changes})
    return case(network=network, demand=[[60, 80, 70], [0, -5, 0]])


def product(**changes):
    return (Product("spin", [5, 5, 5], **changes),)


FAULTS = [
    (case(units=(COAL, COAL)), "participants: the name 'coal' is used twice"),
    (case(renewables=[Renewable("gas", maximum=[1, 1, 1])]), "the name 'gas' is used twice"),
    (case(units=()), "no unit or other supplier"),
    (case(demand=[60, nan, 70]), "demand is nan in period 2"),
    (case(demand=[[1, 1, 1], [1, 1, 1]]), "one row for each of 1 buses"),
    (case(demand=np.ones(169)), "give it a start date"),
    (case(demand=np.ones(24 * 8000), start=datetime.date(2030, 1, 1)), "8,000 days; the limit is 7,320"),
    (case(period_minutes=20), "must be 15, 30 or 60"),
    (case(price_floor=10, price_cap=10), "must be below price_cap"),
    (case(state=initial_state((COAL, GAS), (BATTERY,))), "level has 1 values, but the case has 0 stores"),
    (case(availability={"cole": [1, 1, 1]}), "no unit is named 'cole'"),
    (coal(bus="sytem"), "unit 'coal': unknown bus 'sytem' (did you mean 'system'?)"),
    (coal(curve=()), "its cost curve has 0 points"),
    (coal(curve=((-5, 0), (10, 10))), "minimum output is -5"),
    (coal(curve=((10, 0), (10, 10))), "must rise, but 10 follows 10"),
    (coal(curve=((0, 0), (10, 300), (20, 400))), "not convex: marginal cost falls from 30 to 10 at 10 MW"),
    (coal(curve=((0, 0), (10, inf))), "must be finite"),
    (coal(startup=((1, 100), (5, 50))), "start-up cost falls from 100 to 50"),
    (coal(startup=((5, 100), (1, 200))), "lags must rise"),
    (coal(startup=((0, -1),)), "startup_cost is -1"),
    (coal(shutdown_cost=-1), "shutdown_cost is -1"),
    (coal(ramp_up=nan), "ramp_up is nan"),
    (coal(reserve_prices={"spin": 1}), "unknown reserve product 'spin'"),
    (replace(coal(reserve_prices={"spin": -1}), products=product()), "price for 'spin' is -1"),
    (coal(power=120), "at 120 MW, outside its limits of 40 to 100"),
    (coal(must_run=True, min_down=4, hours=1), "off for only 1 h of its minimum down time of 4 h"),
    (coal(must_run=True, startup_limit=30), "it must run, but cannot start"),
    (
        coal(must_run=True, available=[100, 100, 0]),
        "period 3, but it gives at least 40 MW then, as it must run",
    ),
    (coal(power=40, hours=1, min_up=3, available=[100, 0, 0]), "minimum up time of 3 h keeps it on"),
    (coal(power=40, hours=1, min_up=1.5, available=[99, 0, 0], period_minutes=15), "in period 2"),
    (coal(power=100, ramp_down=20, available=[100, 50, 100]), "period 2, but it gives at least 60 MW"),
    (coal(power=100, ramp_down=25, available=[100, 100, 0], shutdown_limit=40), "shut-down limit keep it on"),
    (coal(available=[100, 100]), "availability has 2 values, but the case has 3 periods"),
    (case(renewables=[Renewable("w", maximum=[1, 1])]), "renewable 'w': maximum has 2 values"),
    (case(renewables=[Renewable("w", maximum=[1, 1, 1], minimum=[0, 2, 0])]), "maximum of 1 MW in period 2"),
    (case(stores=[replace(BATTERY, efficiency=85)]), "efficiency is 85"),
    (case(stores=[replace(BATTERY, final_level=16)]), "in 3 h it can fill to 15 MWh at most"),
    (
        case(stores=[BATTERY], products=product(eligible=("battery",))),
        "only units and renewables give reserve",
    ),
    (case(products=product(eligible=("wind",))), "no unit, renewable or technology is named 'wind'"),
    (case(products=product(zones=("north",))), "unknown zone 'north'"),
    (
        case(bids=[Bid("b", side="buy", quantity=[1, -1, 1], price=[9, 9, 9])]),
        "step 1: quantity is -1 in period 2",
    ),
    (case(blocks=[Block("b", side="sell", quantity=[1, 1, 1], price=9, min_ratio=2)]), "min_ratio is 2"),
    (case(clusters=[Cluster("c", ("coal", "oil"))]), "cluster 'c': no unit is named 'oil'"),
    (case(clusters=[Cluster("c", ("coal",), min_online=2)]), "needs 2 units online"),
    (case(clusters=[Cluster("c", ("coal",), min_online=1, max_output=30)]), "below the 40 MW it must give"),
    (grid(lines=(replace(LINE, reactance=0),)), "its reactance is 0"),
    (grid(lines=(replace(LINE, limit=0),)), "limit is 0; it must be above 0"),
    (grid(lines=(replace(LINE, target="system"),)), "joins bus 'system' to itself"),
    (grid(links=(Link("dc", "system", "far", inf),)), "link 'dc': limit is inf"),
    (grid(interfaces=(Interface("i", "system", "east", 5),)), "unknown zone 'east'"),
    (grid(contingencies=("b",)), "no line is named 'b'"),
    (case(units=[GAS] * 20_001), "20,001 units and other participants; the limit is 20,000"),
]


@pytest.mark.parametrize(("faulty", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_one_fault_is_one_problem(faulty, message):
    (problem,) = problems(faulty)
    assert message in problem


@pytest.mark.parametrize(
    "sound",
    [
        grid(lines=(replace(LINE, reactance=-0.1),)),
        grid(lines=()),
        coal(curve=((0, 0), (10, 100 + 1e-9), (20, 200))),
        coal(power=100 + 1e-8),
        coal(power=40, hours=1, min_up=3, available=[100, 100, 0]),
        coal(power=100, ramp_down=20, available=[80, 60, 0]),
        coal(power=100, available=[0, 0, 0]),
        case(stores=[replace(BATTERY, final_level=15)]),
    ],
)
def test_cases_at_the_edge_are_sound(sound):
    assert problems(sound) == []


@pytest.mark.parametrize(
    "harmless",
    [{"min_down": 3.5}, {"must_run": True}, {"startup": ((4, 10), (8, 10))}, {"startup": ((4, 10),)}],
)
def test_the_first_lag_is_noted_only_where_it_can_matter(harmless):
    quick = {"startup": ((4, 10), (8, 20)), "min_down": 3}
    assert any("PGLib-UC" in text for text in warnings(coal(**quick)))
    assert not any("PGLib-UC" in text for text in warnings(coal(**quick | harmless)))


def test_all_problems_come_in_one_capped_message_that_can_cross_processes():
    with pytest.raises(InputError) as caught:
        validate(case(units=[replace(GAS, name=f"g{n}", ramp_up=-1) for n in range(40)]))
    lines = str(caught.value).splitlines()
    assert (lines[0], len(lines)) == ("town: 40 problems", 27)
    assert "and 15 more" in lines[-1]
    assert str(copy.deepcopy(caught.value)) == str(caught.value)


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        (coal(startup_limit=30), "unit 'coal': the start-up limit is below minimum output"),
        (coal(startup=((4, 10), (8, 20)), min_down=2), "a quicker restart pays the hottest cost"),
        (replace(coal(must_run=True), demand=[60, 30, 70]), "40 MW is above the load of 30 MW in period 2"),
        (case(demand=[60, 80, 170]), "170 MW is above the capacity of 150 MW in period 3"),
        (coal(available=[100, 30, 100]), "80 MW is above the capacity of 50 MW in period 2"),
        (replace(grid(lines=()), demand=[[9, 9, 9], [0, 5, 0]]), "on the island of bus 'far' in period 2"),
    ],
)
def test_what_is_legal_but_odd_is_a_warning(odd, message):
    assert problems(odd) == []
    assert any(message in warning for warning in warnings(odd))


def test_a_store_that_takes_up_must_run_output_raises_no_warning():
    sound = case(units=[replace(COAL, must_run=True)], stores=[BATTERY], demand=[60, 30, 70])
    assert warnings(sound) == []
