"""How far a day's LOC moves with choices that the paper and we have each made in our own way."""

from dataclasses import dataclass, replace

import numpy as np

from experiments.papers.duals import extreme_duals
from experiments.papers.ferc.days import prices_under
from experiments.papers.ferc.loose import loose_aic
from experiments.papers.ferc.schedules import near_optimal
from market import Clearing, Prices, price, settle
from market.case.arrays import Array
from market.pricing.runs.binaries import relax
from market.pricing.runs.incremental import EPSILON, limit_suppliers
from market.settlement.standing import may_stay_off

RULES = ("mp", "aic", "aic, loose")


@dataclass(frozen=True, eq=False)
class Spread:
    """Attributes:
    cost, shortfall: by near-optimal schedule. The shortfall is `mp`'s.
    loc: for each of `RULES`, by schedule.
    choices: `aic`'s LOC on the first schedule, with one choice changed at a time.
    """

    name: str
    cost: Array
    shortfall: Array
    loc: dict[str, Array]
    choices: dict[str, float]


def spread_of(day: Clearing, draws: int) -> Spread:
    schedules = near_optimal(day, draws)
    free = may_stay_off(day.case)
    return Spread(
        name=day.case.name,
        cost=np.array([other.cost for other in schedules]),
        shortfall=np.array([settle(other, price(other, "mp")).shortfall[free].sum() for other in schedules]),
        loc={rule: np.array([_loc(s, prices_under(s, rule)) for s in schedules]) for rule in RULES},
        choices=_choices(day),
    )


def _choices(day: Clearing) -> dict[str, float]:
    ours = price(day, "aic")
    tied = [_loc(day, each) for each in extreme_duals(day, limit_suppliers(day, relax(day), EPSILON))]
    energy = np.hstack([price(day, "mp").energy[:, :1], ours.energy[:, 1:]])
    loc = _loc(day, ours)
    return {
        "aic": loc,
        "no tie-break": tied[0],
        "ties, least": min(loc, *tied),
        "ties, most": max(loc, *tied),
        **{f"ε={size}": _loc(day, price(day, f"aic:epsilon={size}")) for size in (0, 0.0001, 0.01)},
        "hour 1 as mp": _loc(day, replace(ours, energy=energy)),
        "B": _loc(day, price(day, "aic:recovery=remainder")),
        "B, loose": _loc(day, loose_aic(day, free=("stop",))),
    }


def _loc(day: Clearing, prices: Prices) -> float:
    return settle(day, prices).total_loc
