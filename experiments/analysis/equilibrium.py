"""How far each outcome is from an equilibrium, from the units' regret on the days of measurement."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.measures import CENT
from experiments.analysis.statistics import interval
from experiments.results.columns import ARM, benchmark_keys
from experiments.results.reader import Tables

LEFT_AT_MOST = 0.1
"""The share of the truthful market's regret that an outcome at equilibrium may leave."""

NEGLIGIBLE = 1e-4
"""Regret that is surely below this share of production cost counts as none: a tenth of the usual gap."""

AT_EQUILIBRIUM = "at equilibrium"
NOT_AT_EQUILIBRIUM = "not at equilibrium"
UNDECIDED = "undecided"


@dataclass(frozen=True)
class Distance:
    """Regret summed over the units that may move, in money per day. Days are the unit of replication.

    Attributes:
        low, high: the ends of its interval; NaN with one day.
        truthful: that of the same units in the benchmark.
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
        benchmark = arms.get(tuple(benchmark_keys(dict(zip(ARM, keys, strict=True))).values()))
        if benchmark is not None:
            movers = own.loc[own["learner"], ["seed", "day", "participant"]]
            if len(truthful := benchmark.merge(movers)):
                found[keys] = _distance(_daily(own.merge(movers)), _daily(truthful), abs(costs[keys]))
    return found


def _daily(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(["seed", "day"])[["gain", "placebo"]].sum()


def _distance(own: pd.DataFrame, truthful: pd.DataFrame, cost: float) -> Distance:
    regret, low, high = (float(np.clip(end, 0, None)) for end in interval(own["gain"].to_numpy()))
    before = max(float(truthful["gain"].mean()), 0.0)
    most = regret if np.isnan(high) else high
    floor = max(np.nanmax(np.abs(interval(own["placebo"].to_numpy()))), NEGLIGIBLE * cost, CENT)
    # Days too few or too noisy to show any regret do not show that there is none.
    if most <= floor or (regret <= LEFT_AT_MOST * before and most < before):
        status = AT_EQUILIBRIUM
    else:
        status = NOT_AT_EQUILIBRIUM if _above_placebo(own) else UNDECIDED
    left, by_seed = (side["gain"].groupby("seed").mean().clip(lower=0) for side in (own, truthful))
    worst = (left / by_seed.where(by_seed > CENT)).max()
    return Distance(regret, low, high, abs(float(own["placebo"].mean())), before, float(worst), status)


def _above_placebo(daily: pd.DataFrame) -> bool:
    mean, low, _ = interval((daily["gain"] - daily["placebo"]).to_numpy())
    return bool((mean if np.isnan(low) else low) > CENT)
