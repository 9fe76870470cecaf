"""O'Neill, Chen and Whitman, "One-pass average incremental cost pricing": Table 4.1 and Appendix C."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from experiments.papers import one_pass_cases as cases
from experiments.papers.checks import CENT, Check, Reason, agree
from experiments.papers.duals import is_optimal_dual
from market import Case, Clearing, Effort, Prices, allocate, clear, price, settle
from market.clearing.dispatch import dispatch
from market.pricing.runs.columns import fixed_commitment
from market.pricing.runs.one_pass import everyones_run, losers_run
from market.settlement.standing import fixed_cost_allocation, standings

Numbers = Sequence[float]
EPSILON = 1e-4
TENTH = 0.051
"""Half the last digit of the prices in Table 3.1."""


def checks() -> Iterator[Check]:
    for part in (_polishing, _ramping, _ramping_with_reserves, _two_steps, _peak, _network, _two_loads):
        yield from part()


def _cleared(case: Case) -> Clearing:
    return clear(case, effort=Effort(gap=0))


def _outcome(place: str, day: Clearing, power: Numbers, cost: Numbers, surplus: float) -> Iterator[Check]:
    yield Check(place, "dispatch", power, day.schedule.power)
    yield Check(place, "avoidable cost", cost, settle(day, price(day, "mp")).cost[: len(cost)])
    yield Check(place, "market surplus", surplus, -day.solution.objective)


def _priced(
    place: str, day: Clearing, rule: str, printed: Numbers, profit: Numbers = (), rounding: float = CENT
) -> Iterator[Check]:
    """`printed` holds the energy prices, then those of reserve."""
    periods = day.case.periods
    ours = price(day, rule)
    theirs = Prices(np.array(printed[:periods]), np.array(printed[periods:]))
    run = losers_run if rule.startswith("lip1") else everyones_run
    program = fixed_commitment(day) if rule == "mp" else run(day, 0 if "epsilon=0" in rule else EPSILON)
    reasons = [
        Reason(
            "The duals are not unique, and the printed ones are optimal too: trading at them saves nothing.",
            is_optimal_dual(day, program, theirs, rounding),
        ),
        Reason(
            "The printed prices are optimal duals at ε = 0. They differ from ours in how ε breaks that tie.",
            rule != "mp" and is_optimal_dual(day, run(day, 0), theirs, rounding),
        ),
    ]
    yield Check(place, rule, printed, np.append(ours.energy, ours.services), rounding, reasons)
    if len(profit):
        slack = rounding * (day.schedule.power.sum(axis=1).max() + periods)
        follows = agree(profit, settle(day, theirs).profit[: len(profit)], slack)
        reason = Reason("These are the profits at the printed prices.", follows)
        yield Check(place, f"{rule}: profit", profit, settle(day, ours).profit[: len(profit)], 0.02, [reason])


def _polishing() -> Iterator[Check]:
    best = _cleared(cases.suboptimal())
    both = dispatch(best.auction, best.solution.rows, np.ones((2, 1), dtype=bool))
    assert both is not None
    day = replace(best, solution=both)
    yield Check("Table 4.1", "suboptimal dispatch", [70, 20], day.schedule.power)
    for rule, printed in (("mp", 0), ("lip1", 0), ("lip2", 55)):
        yield Check("Table 4.1", rule, printed, price(day, rule).energy)
    better = allocate(day, "lip1:polish=yes")
    yield Check("Table 4.1", "polished dispatch", [90, 0], better.schedule.power)
    yield Check("Table 4.1", "polished: mp", 0, price(better, "mp").energy)


def _ramping() -> Iterator[Check]:
    place = "Example 1"
    day = _cleared(cases.three_periods(26))
    yield from _outcome(place, day, [95, 75, 100, 0, 25, 30], [2700, 3810], 285_990)
    yield from _priced(place, day, "mp", [10, 10, 90], [8000, -860])
    for rule in ("lip1", "lip2"):
        yield from _priced(place, day, rule, [10, 10, 118.67], [10_866.67, 0])
        yield from _priced(place, day, f"{rule}:epsilon=0", [10, 10, 900], [89_000, 23_440])
    day = _cleared(cases.three_periods(26, entrant=118.66))
    yield from _outcome("Table 1.5", day, [95, 100, 100, 0, 0, 26, 0, 0, 4], [2950, 2330, 474.64], 286_745.36)
    yield from _priced("Table 1.5", day, "mp", [10, 10, 118.66], [10_866, 755.16, 0])
    entered = [
        _cleared(cases.three_periods(26, entrant=cost)).schedule.power[2].sum() for cost in (307.4, 307.6)
    ]
    yield Check(place, "Gen3's MWh at 307.4 and 307.6", [4, 0], entered)

    place = "Example 2"
    day = _cleared(cases.three_periods(23))
    yield from _outcome(place, day, [75, 75, 100, 20, 25, 30], [2500, 4840], 285_160)
    yield from _priced(place, day, "mp", [10, 10, 130], [12_000, -490])
    for rule in ("lip1", "lip2"):
        yield from _priced(place, day, rule, [10, 10, 146.33], [13_633.33, 0])
    yield from _priced(place, day, "lip1:epsilon=0", [10, 10, 900], [89_000, 22_610])
    yield from _priced(place, day, "lip2:epsilon=0", [900, 50, 50], [73_750, 15_910])


def _ramping_with_reserves() -> Iterator[Check]:
    place = "Example 3"
    day = _cleared(cases.three_periods(26, reserves=True))
    yield from _outcome(place, day, [95, 75, 100, 0, 25, 30], [2702, 3811.5], 285_986.5)
    yield from _priced(place, day, "mp", [10, 10, 90, 1, 1, 1.5], [8000, -860])
    for rule in ("lip1", "lip2", "lip1:epsilon=0", "lip2:epsilon=0"):
        profit = () if rule == "lip2" else [10_774.19, 0]
        yield from _priced(place, day, rule, [10, 10, 117.7, 1, 1, 29.24], profit, TENTH)
    yield from _priced(f"{place}, alt", day, "lip2", [10, 10, 118.7, 1, 1, 1.5], [10_866.67, 0], TENTH)

    place = "Example 4"
    day = _cleared(cases.three_periods(23, reserves=True))
    yield from _outcome(place, day, [75, 75, 100, 20, 25, 30], [2502, 4841.5], 285_156.5)
    yield from _priced(place, day, "mp", [10, 10, 130, 1, 1, 1.5], [12_000, -490])
    yield from _priced(place, day, "lip1", [10, 10, 145.8, 1, 1, 17.3], [13_580.64, 0], TENTH)
    yield from _priced(place, day, "lip2", [10, 10, 146.33, 1, 1, 1.5], [13_633.33, 0])
    for rule in ("lip1:epsilon=0", "lip2:epsilon=0"):
        yield from _priced(place, day, rule, [10, 10, 900, 1, 1, 1.5], [89_000, 22_610])


def _two_steps() -> Iterator[Check]:
    power = [85, 95, 60, 50, 40, 55, 70, 30, 30, 30]
    rest = [4.5, 4.5, 4.5]
    place = "Example 5"
    day = _cleared(cases.five_periods())
    yield from _outcome(place, day, power, [2635, 885], 486_980)
    yield from _priced(place, day, "mp", [9, 10, *rest], [-245, 715])
    for rule in ("lip1", "lip2", "lip1:epsilon=0"):
        yield from _priced(place, day, rule, [9, 12.58, *rest], [0, 895.53])
    yield from _priced(place, day, "lip2:epsilon=0", [9.5, 12.13, *rest], [0, 891.71])
    kinds = standings(day, settle(day, price(day, "lip1")))
    yield Check(
        place, "Gen1 incremental, Gen2 infra-incremental", True, kinds == ["incremental", "infra-incremental"]
    )

    place = "Example 6"
    day = _cleared(cases.five_periods(reserves=True))
    yield from _outcome(place, day, power, [2640, 885], 486_975)
    yield from _priced(place, day, "mp", [9, 10, *rest, 1, 1, 1, 1, 1], [-245, 715])
    yield from _priced(place, day, "lip1", [9, 12.55, *rest, 1, 3.55, 1, 1, 1], [0, 893.65])
    yield from _priced(place, day, "lip2", [9, 11.97, 5, 5, 4.5, 1.5, 2.47, 1.5, 1.5, 1], [0, 882.81])
    yield from _priced(place, day, "lip1:epsilon=0", [9, 12.55, *rest, 1.5, 3.05, 1, 1, 1], [0, 893.65])
    yield from _priced(place, day, "lip2:epsilon=0", [12.41, 9.5, *rest, 3.91, 1, 1, 1, 1], [0, 867.38])


def _peak() -> Iterator[Check]:
    place = "Example 7"
    day = _cleared(cases.peak())
    yield from _outcome(place, day, [10, 20, 150, 180, 200, 250, 250, 250, 250, 0], [5600, 55_120], 1_343_280)
    yield from _priced(place, day, "mp", [10] * 5, [0, -45_120])
    for rule in ("lip1", "lip1:epsilon=0"):
        yield from _priced(place, day, rule, [10, 10, 10, 190.48, 10], [32_486.4, 0])
    allocation = fixed_cost_allocation(day, price(day, "lip1"))[1]
    yield Check(
        "Table 7.5", "Gen2's fixed cost by period", [-10_775, -10_775, -10_775, 34_345, 0], allocation
    )
    yield from _priced("Table 7.9", _cleared(cases.peak(load=[299] * 5)), "lip1", [10] * 5, [0, 0, 1_330_550])
    for place, cost, profit in (("Table 7.10", 190.48, 108_288), ("Table 7.11", 206.16, 117_696)):
        yield from _priced(
            place, _cleared(cases.peak(cost)), "lip1", [10, 10, cost, cost, 10], [profit, 0, 0]
        )
    yield Check("Example 7", "Gen3's MWh at 206.18", 0, _cleared(cases.peak(206.18)).schedule.power[2].sum())


def _network() -> Iterator[Check]:
    yield Check("Example 8", "dispatch", [50, 140, 140], _cleared(cases.three_buses(10)).schedule.power)
    for place, cost, rules, printed, flowgate, profit in (
        ("Table 8.3", 10, ["mp"], [20, 80, 50], 90, [500, -1200, -500]),
        ("Table 8.4", 10, ["lip1", "lip2"], [18.57, 88.57, 53.57], 105, [428.57, 0, 0]),
        ("Table 8.5", 19, ["lip1"], [19, 88.57, 53.79], 104.36, [0, 0, 30]),
    ):
        day = _cleared(cases.three_buses(cost))
        for rule in rules:
            prices = price(day, rule)
            yield Check(place, rule, printed, prices.energy)
            yield Check(place, f"{rule}: flowgate", flowgate, [gate[2] for gate in prices.flowgates])
            yield Check(place, f"{rule}: profit", profit, settle(day, prices).profit)


def _two_loads() -> Iterator[Check]:
    place = "Example 9"
    day = _cleared(cases.two_loads())
    yield from _outcome(place, day, [95, 50], [1150, 1090], 24_075)
    yield from _priced(place, day, "mp", [21], [845, -40, 23_270, 0])
    yield from _priced(place, day, "lip2", [21.8], [921, 0, 23_166, -12])
    books = settle(day, price(day, "lip2"), "ramsey")
    paid = ((books.revenue + books.uplift) / books.energy)[2:]
    yield Check(place, "Ramsey-Boiteux prices of L1, L2", [21.8923, 21], paid, 1e-4)
