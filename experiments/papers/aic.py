"""Stevens, O'Neill and Papavasiliou, "Average incremental cost pricing in electricity auctions"."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from experiments.papers.checks import CENT, Check, Reason, agree
from experiments.papers.duals import is_optimal_dual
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
    initial_state,
    linear_curve,
    price,
    settle,
)
from market.pricing.accounts import earned, offered
from market.pricing.runs.binaries import relax
from market.pricing.runs.incremental import EPSILON, limit_suppliers

EXACT = Effort(gap=0)
S1 = Unit("S1", curve=linear_curve(0, 30, 10))
S2 = Unit("S2", curve=linear_curve(90, 100, 20, no_load=1000))
WHOLE = 0.5
"""The paper rounds amounts to whole euros."""


def checks() -> Iterator[Check]:
    yield from _one_hour()
    yield from _must_run()
    yield from _two_nodes()
    yield from _elastic_load()
    yield from _shut_downs()
    yield from _formulations()


def _cleared(load: float, *units: Unit) -> Clearing:
    return clear(Case(demand=np.array([load]), units=units), effort=EXACT)


def _is_aic_price(day: Clearing, printed: list[float]) -> bool:
    run = limit_suppliers(day, relax(day), EPSILON)
    return is_optimal_dual(day, run, Prices(np.array([printed]), np.zeros(0)), CENT)


def _one_hour() -> Iterator[Check]:
    day = _cleared(110, S1, S2)
    marginal = price(day, "mp")
    average = price(day, "aic")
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


def _must_run() -> Iterator[Check]:
    """S2 is held at its minimum of 90, so one MW less is S1's, and saves 10."""
    day = _cleared(110, S1, replace(S2, must_run=True))
    kept = price(day, "aic")
    dropped = price(day, "aic:minimum=no")
    below_minimum = Reason(
        "The printed price is S2's marginal cost. It is the only price if S2 may fall below its minimum "
        "(aic:minimum=no). The authors' own pricing model (B.6d) keeps the minimum, and S1 is then marginal.",
        agree(dropped.energy, 20) and agree(kept.energy, 10),
    )
    yield Check("Example 4", "aic", 20, kept.energy, reasons=[below_minimum])
    yield Check(
        "Example 4", "aic: shortfall", [0, 1000], settle(day, kept).shortfall, reasons=[below_minimum]
    )
    yield Check("Example 4", "aic:minimum=no", 20, dropped.energy)
    yield Check("Example 4", "aic:minimum=no: shortfall", [0, 1000], settle(day, dropped).shortfall)
    yield Check("Example 4", "must-run dropped", 31.11, price(day, "aic:must-run=no").energy)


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
    tie = Reason(
        "S1 breaks even at any two prices that sum to 200. The printed ones are optimal duals too.",
        _is_aic_price(day, [100, 100]),
    )
    for rule, prices, first, second in (
        ("aic", [100, 100], [0, 0], [1000, 9000]),
        ("aic:minimum=no", [100, 100], [0, 0], [1000, 9000]),
        ("mmwp:recovery=hour", [100, 50], [0, 5000], [1000, 0]),
    ):
        hourly = (offered(day) - earned(day, price(day, rule))).clip(min=0)
        reasons = [tie] if rule == "aic" else []
        yield Check("Example 6", rule, prices, price(day, rule).energy, reasons=reasons)
        yield Check(
            "Example 6", "hourly shortfall of S1, D1", first + second, hourly[[0, 2]], reasons=reasons
        )
    netted = price(day, "mmwp")
    reason = Reason(
        "The example counts shortfall hour by hour. Over both (Definition 1), other prices leave none.",
        agree(settle(day, netted).total_shortfall, 0),
    )
    yield Check("Example 6", "mmwp", [100, 50], netted.energy, reasons=[reason])


def _shut_downs() -> Iterator[Check]:
    """Example 7 is in the working paper's appendix. Option A* is `aic`, and option B frees the shut-downs."""
    units = (
        Unit("S1", curve=linear_curve(100, 200, 10, no_load=1100), startup=((0, 1000),)),
        Unit("S2", curve=linear_curve(0, 200, 80, no_load=1000), startup=((0, 1000),)),
    )
    state = initial_state(units, power={"S1": 100})
    rules = ("aic", "aic:recovery=remainder", "mp", "elmp")
    by_peak: dict[int, list[list[float]]] = {
        190: [[21.58, 10], [15.79, 17.33], [10, 10], [15.5, 15.5]],
        300: [[100, 10], [100, 17.33], [80, 10], [90, 15.5]],
    }
    for peak, printed in by_peak.items():
        day = clear(Case(demand=np.array([peak, 150]), units=units, state=state), effort=EXACT)
        for rule, prices in zip(rules, printed, strict=True):
            yield Check("Example 7", f"load {peak}, 150: {rule}", prices, price(day, rule).energy)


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
    three = price(day, "aic")
    one = price(day, "aic:binaries=1")
    yield Check("Proposition 6", "3 binaries (derived, not printed)", [34, 12], three.energy)
    yield Check("Proposition 6", "1 binary (derived, not printed)", [26, 20], one.energy)
