"""The checker must catch each kind of broken limit."""

from dataclasses import replace

import numpy as np
import pytest

from market import (
    Bid,
    Block,
    Case,
    Cluster,
    Line,
    Network,
    Product,
    Renewable,
    Store,
    Unit,
    clear,
    initial_state,
    linear_curve,
    violations,
)

UNIT = Unit("a", bus="x", curve=linear_curve(10, 100, 5))
CASE = Case(
    demand=[[0, 0, 0, 0], [50, 0, 20, 70]],
    units=[UNIT],
    network=Network(buses=("x", "y"), lines=(Line("one", "x", "y", 1), Line("two", "x", "y", 1))),
    products=[Product("spin", [0, 0, 5, 0])],
    renewables=[Renewable("wind", bus="y", maximum=[0, 0, 0, 10])],
    stores=[Store("lake", bus="y", discharge_limit=5, charge_limit=5, capacity=5, efficiency=0.5)],
    bids=[Bid("import", bus="y", side="sell", quantity=[5] * 4, price=[99] * 4)],
    blocks=[Block("block", bus="y", side="sell", quantity=[0] * 4, price=99, min_ratio=0.5)],
)


@pytest.fixture(scope="module")
def schedule():
    schedule = clear(CASE).schedule
    assert schedule.power[0] == pytest.approx([50, 0, 20, 60])
    return schedule


def unit(**changes):
    return {"units": [replace(UNIT, **changes)]}


def lines(contingencies=(), **limits):
    return {
        "network": replace(
            CASE.network,
            lines=tuple(replace(k, **limits) for k in CASE.network.lines),
            contingencies=contingencies,
        )
    }


@pytest.mark.parametrize(
    ("stricter", "message"),
    [
        (unit(must_run=True), "period 2: is off but must run"),
        (unit(min_up=2), "period 2: stops within its minimum up time"),
        (unit(min_down=2), "period 3: starts within its minimum down time"),
        (
            unit(min_down=5) | {"state": initial_state([UNIT], CASE.stores, hours={"a": 4})},
            "period 1: starts within",
        ),
        (
            unit(curve=linear_curve(25, 100, 5)),
            "period 3: output, less downward reserve, is below minimum by 5",
        ),
        (unit(startup_limit=45), "period 1: exceeds its start-up limit by 5"),
        (unit(shutdown_limit=45), "period 2: stops from above its shut-down limit by 5"),
        (unit(ramp_up=30, startup_ignores_ramp=True), "period 4: ramps up too fast by 10"),
        (unit(ramp_down=30), "period 2: ramps down too fast by 10"),
        (
            {"availability": {"a": [100, 100, 22, 100]}},
            "period 3: output and reserve exceed what is available by 3",
        ),
        ({"products": [Product("spin", [0, 0, 6, 0])]}, "spin, period 3: falls short by 1"),
        ({"products": [Product("spin", [0] * 4, eligible=("wind",))]}, "breaks its limit on reserve spin"),
        (
            unit(ramp_up=60) | {"products": [Product("spin", [0] * 4, response_minutes=4)]},
            "cannot deliver spin in time by 1",
        ),
        ({"clusters": [Cluster("c", ("a",), min_online=1)]}, "period 2: has too few units online"),
        ({"clusters": [Cluster("c", ("a",), max_output=55)]}, "period 4: is above its maximum output by 5"),
        (
            {"renewables": [Renewable("wind", bus="y", maximum=[0, 0, 0, 9])]},
            "wind, period 4: output and reserve exceed",
        ),
        ({"stores": [replace(CASE.stores[0], final_level=2)]}, "period 4: ends below its final level by 2"),
        ({"demand": CASE.demand + 1}, "period 1: supply and demand differ by 2"),
        (lines(limit=28), "line one, period 4: is overloaded by 2"),
        (lines(("two",), limit=55), "line one, period 4: is overloaded after losing two by 5"),
    ],
)
def test_a_stricter_case_refuses_the_schedule(schedule, stricter, message):
    assert violations(CASE, schedule) == []
    assert any(message in found for found in violations(replace(CASE, **stricter), schedule))


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("bid_steps", 6, "outside its steps"),
        ("block_ratio", 0.3, "ratio of 0.3"),
        ("level", 1, "does not follow"),
        ("power", np.nan, "unit a"),
    ],
)
def test_a_spoilt_schedule_is_refused(schedule, field, value, message):
    spoilt = replace(schedule, **{field: np.full_like(getattr(schedule, field), value)})
    assert any(message in found for found in violations(CASE, spoilt))
