"""Stevens, O'Neill and Papavasiliou, "Average incremental cost pricing in electricity auctions"."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.papers.checks import Check, Reason, agree
from market import (
    Bid,
    Case,
    Clearing,
    Effort,
    Line,
    Network,
    Prices,
    Unit,
    clear,
    linear_curve,
    price,
    settle,
)
from market.pricing.accounts import earned, offered

EXACT = Effort(gap=0)
S1 = Unit("S1", curve=linear_curve(0, 30, 10))
S2 = Unit("S2", curve=linear_curve(90, 100, 20, no_load=1000))
WHOLE = 0.5
"""The paper rounds amounts to whole euros."""


def checks() -> Iterator[Check]:
    yield from _one_hour()
    yield from _two_nodes()
    yield from _elastic_load()
    yield from _formulations()


def _cleared(load: float, *units: Unit) -> Clearing:
    return clear(Case(demand=np.array([load]), units=units), effort=EXACT)


def _one_hour() -> Iterator[Check]:
    day = _cleared(110, S1, S2)
    marginal, average = price(day, "mp"), price(day, "aic")
    yield Check("Example 1", "dispatch", [20, 90], day.schedule.power)
    yield Check("Example 1", "mp", 10, marginal.energy)
    yield Check("Example 1", "mp: shortfall", [0, 1900], settle(day, marginal).shortfall)
    yield Check("Example 1", "mp: LOC", [0, 1900], settle(day, marginal).loc)
    yield Check("Example 1", "aic: LOC", [211, 111], settle(day, average).loc, WHOLE)
    full = _cleared(130, S1, S2)
    yield Check("Example 1", "load 130: chp", 30, price(full, "chp").energy)
    yield Check("Example 1", "load 130: LOC", 0, settle(full, price(full, "chp")).total_loc)
    yield Check("Example 3", "aic", 31.11, average.energy)
    yield Check("Example 3", "aic: shortfall", 0, settle(day, average).total_shortfall)
    yield Check("Example 3", "binaries relaxed, output free", 30, price(day, "elmp").energy)
    forced = _cleared(110, S1, replace(S2, must_run=True))
    yield Check("Example 4", "aic", 20, price(forced, "aic").energy)
    yield Check("Example 4", "aic: shortfall", [0, 1000], settle(forced, price(forced, "aic")).shortfall)
    yield Check("Example 4", "must-run dropped", 31.11, price(forced, "aic:must-run=no").energy)


def _two_nodes() -> Iterator[Check]:
    units = (
        Unit("GA", bus="A", curve=linear_curve(0, 350, 20)),
        Unit("GB1", bus="B", curve=linear_curve(900, 1000, 10)),
        Unit("GB2", bus="B", curve=linear_curve(25, 200, 25), startup=((0, 1000),)),
    )
    network = Network(("A", "B"), (Line("AB", "A", "B", 0.1, 200),))
    day = clear(Case(demand=np.array([[250], [150]]), units=units, network=network), effort=EXACT)
    given = Prices(np.array([[20.0], [10.0]]), np.zeros(0))
    yield Check("Example 2", "network LOC", 3000, settle(day, given).network_loc)
    yield Check("Example 5", "dispatch", [350, 0, 50], day.schedule.power)
    for rule, prices, loc in (("chp", [20, 10], 3000), ("aic", [45, 45], 0), ("mp", [25, 25], 0)):
        yield Check("Example 5", rule, prices, price(day, rule).energy)
        yield Check("Example 5", f"{rule}: network LOC", loc, settle(day, price(day, rule)).network_loc)


def _elastic_load() -> Iterator[Check]:
    """The inelastic load is what the dispatch leaves. S1 runs in both hours or neither, or it would not be
    cleared in the second."""
    units = (
        Unit("S1", curve=linear_curve(100, 100, 100), min_up=2),
        Unit("S2", curve=linear_curve(0, 100, 10)),
    )
    bid = Bid("D1", side="buy", quantity=np.array([20, 180]), price=np.array([50, 50]))
    case = Case(demand=np.array([80, 20]), units=units, bids=(bid,), availability={"S2": np.array([0, 100])})
    day = clear(case, effort=EXACT)
    yield Check("Example 6", "S1, S2, D1", [100, 100, 0, 100, -20, -180], day.schedule.injection(case))
    for rule, prices, first, second in (
        ("aic", [100, 100], [0, 0], [1000, 9000]),
        ("mmwp:recovery=hour", [100, 50], [0, 5000], [1000, 0]),
    ):
        hourly = (offered(day) - earned(day, price(day, rule))).clip(min=0)
        yield Check("Example 6", rule, prices, price(day, rule).energy)
        yield Check("Example 6", "hourly shortfall of S1, D1", first + second, hourly[[0, 2]])
    netted = price(day, "mmwp")
    reason = Reason(
        "The example counts shortfall hour by hour. Over both (Definition 1), other prices leave none.",
        agree(settle(day, netted).total_shortfall, 0),
    )
    yield Check("Example 6", "mmwp", [100, 50], netted.energy, reasons=[reason])


def _formulations() -> Iterator[Check]:
    """The paper's own example is in its online appendix; this one is ours.

    A block of 50 MW runs for two hours, at 12 per MWh, 400 per hour and 300 to start: 2,300 in all. With
    three binaries it scales as a whole, so any two prices that sum to 46 will do, and the tie-break keeps
    the peak hour's at 12. With one binary it can drop the peak hour alone, which must then pay 20.
    """
    units = (
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("block", curve=linear_curve(50, 60, 12, no_load=400), startup=((0, 300),)),
    )
    day = clear(Case(demand=np.array([110, 130]), units=units), effort=EXACT)
    three, one = price(day, "aic"), price(day, "aic:binaries=1")
    yield Check("Proposition 6", "3 binaries (derived, not printed)", [34, 12], three.energy)
    yield Check("Proposition 6", "1 binary (derived, not printed)", [26, 20], one.energy)
