"""How far each outcome is from an equilibrium, from the units' regret on the days of measurement."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.measures import CENT
from experiments.analysis.statistics import interval
from experiments.results.columns import ARM, benchmark_keys
from experiments.results.reader import Tables
from market.case.arrays import Array

LEFT_AT_MOST = 0.1
"""The share of the truthful market's regret that an outcome at equilibrium may leave."""

NEGLIGIBLE = 1e-4
"""Regret that is surely below this share of production cost counts as none: a tenth of the usual gap."""

AT_EQUILIBRIUM = "at equilibrium"
NOT_AT_EQUILIBRIUM = "not at equilibrium"
UNDECIDED = "undecided"


@dataclass(frozen=True)
class Distance:
    """Regret summed over the units that may move, in money per day.

    Attributes:
        low, high: the ends of its interval; NaN with one day.
        truthful: that of the same units in the benchmark; NaN if the run that measures it failed.
        worst_share: of that, the most that any seed leaves; NaN if the benchmark has none.
    """

    regret: float
    low: float
    high: float
    placebo: float
    truthful: float
    worst_share: float
    status: str


def distances(results: Tables) -> dict[tuple[Any, ...], Distance]:
    """By the values of `ARM`. A benchmark's is over all its units."""
    days = results.table("regret_days")
    if not len(days):
        return {}
    arms = dict(iter(days.groupby(list(ARM), sort=False)))
    costs = results.days.groupby(list(ARM))["true_cost"].mean()
    found = {}
    for keys, own in arms.items():
        benchmark = arms.get(tuple(benchmark_keys(dict(zip(ARM, keys, strict=True))).values()), own[:0])
        movers = own.loc[own["learner"], ["seed", "day", "participant"]]
        if len(movers):
            found[keys] = distance(
                _daily(own.merge(movers)), _daily(benchmark.merge(movers)), abs(costs[keys])
            )
    return found


def _daily(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(["seed", "day"])[["gain", "placebo"]].sum()


def distance(own: pd.DataFrame, truthful: pd.DataFrame, cost: float) -> Distance:
    """From the `gain` and `placebo` of each side by `seed`, or by seed and day."""
    regret, low, high = (float(end.clip(0)) for end in _interval(own["gain"]))
    before = float(np.maximum(truthful["gain"].mean(), 0))
    placebo = abs(float(own["placebo"].mean()))
    # Days too few or too noisy to show any regret do not show that there is none. NaN passes no test.
    if high <= max(placebo, NEGLIGIBLE * cost, CENT) or (regret <= LEFT_AT_MOST * before and high < before):
        status = AT_EQUILIBRIUM
    elif _interval(own["gain"] - own["placebo"])[1] > CENT and regret > LEFT_AT_MOST * before:
        status = NOT_AT_EQUILIBRIUM
    else:
        status = UNDECIDED
    left, by_seed = (side["gain"].groupby("seed").mean().clip(lower=0) for side in (own, truthful))
    return Distance(
        regret, low, high, placebo, before, float((left / by_seed.where(by_seed > CENT)).max()), status
    )


def _interval(daily: pd.Series) -> tuple[Array, Array, Array]:
    """Across seeds; with one, across its days, and so for that seed's agents only."""
    by_seed = daily.groupby("seed").mean()
    return interval((by_seed if len(by_seed) > 1 else daily).to_numpy())
