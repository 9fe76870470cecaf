"""The Italian benchmark paper: the stylised market of its Appendix C."""

from collections.abc import Iterator

import numpy as np

from experiments.papers.checks import Check, Reason, agree
from market import Case, Clearing, Effort, Unit, clear, initial_state, linear_curve, price
from market.pricing.accounts import earned, offered
from market.pricing.runs.zones import zonal_market

TABLE_8 = ((50, 0.5, 2, 0.3, 200), (60, 0.25, 1, 0.5, 100), (120, 0, 0.7, 0.7, 0))


def example(first_load: float) -> Clearing:
    """The paper's ramp limits hold for total output, also in a start or a stop."""
    units = tuple(
        Unit(
            f"unit {number}",
            curve=linear_curve(least, most, cost),
            startup=((0, start),),
            ramp_up=ramp,
            ramp_down=ramp,
            startup_limit=max(ramp, least),
            shutdown_limit=max(ramp, least),
        )
        for number, (cost, least, most, ramp, start) in enumerate(TABLE_8, start=1)
    )
    state = initial_state(units, power={"unit 1": 1.8, "unit 2": 0.25})
    return clear(Case(demand=np.array([first_load, 2.6]), units=units, state=state), effort=Effort(gap=0))


def checks() -> Iterator[Check]:
    for panel, load, prices, quantities in (
        ("A", 1.9, [40, 60], [1.65, 1.95, 0.25, 0.65, 0, 0]),
        ("B", 1.69, [-20, 120], [1.69, 1.99, 0, 0, 0, 0.61]),
    ):
        day = example(load)
        place = f"Table 9{panel}"
        yield Check(place, "convex prices", [50, 60], price(day, "zonal").energy)
        yield Check(place, "convex quantities", [load, 2, 0, 0.6, 0, 0], zonal_market(day).sold)
        yield Check(place, "non-convex prices", prices, price(day, "mp").energy)
        yield Check(place, "non-convex quantities", quantities, day.schedule.power)
    yield from _redispatch(example(1.69))


def _redispatch(day: Clearing) -> Iterator[Check]:
    load = day.case.demand[0]
    market = zonal_market(day)
    nodal = price(day, "mp")
    yield Check("Table 10", "non-convex cost to serve load", 64.85, np.average(nodal.energy[0], weights=load))
    yield Check(
        "Table 10", "non-convex profits", [-118.3, 139.3, 0, 0, 0, 0], earned(day, nodal) - offered(day)
    )

    def outcome(markup: float) -> tuple[np.ndarray, np.ndarray]:
        paid = price(day, f"zonal:markup={markup}").payments
        assert paid is not None
        by_hour = paid.revenue.sum(axis=0) / load
        return np.append(by_hour, np.average(by_hour, weights=load)), (paid.revenue - offered(day)).sum(
            axis=1
        )

    cost, profit = outcome(0)
    margin = (market.price[0] - TABLE_8[0][0]) @ market.sold[0]
    forgotten = Reason(
        "Unit 1 sells 2 MWh at 60 that cost it 50. Panel A leaves that 20 out; Panel B counts it.",
        agree(profit, [margin, 0, 0]),
    )
    yield Check("Table 10A", "cost to serve load: hours, mean", [50, 74.12, 64.62], cost)
    yield Check("Table 10A", "profits", [0, 0, 0], profit, reasons=[forgotten])

    cost, profit = outcome(0.5)
    printed_cost = [50, 102.87, 82.04]
    printed_profit = [20.25, 18, 73.2]
    doubled = Reason(
        "A markup of 50% on 0.61 MWh at 120 earns unit 3 36.60. The printed 73.20 is that of 100%.",
        agree([*profit[:2], outcome(1)[1][2]], printed_profit),
    )
    summed = market.revenue.sum(axis=0) + np.array([0, sum(printed_profit)])
    added = Reason(
        "The printed cost adds the printed profits to the day-ahead payment, not the re-dispatch payments.",
        agree([*(summed / load), summed.sum() / load.sum()], printed_cost),
    )
    yield Check("Table 10B", "profits", printed_profit, profit, reasons=[doubled])
    yield Check("Table 10B", "cost to serve load: hours, mean", printed_cost, cost, reasons=[added])
