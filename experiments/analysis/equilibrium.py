"""How far each outcome is from an equilibrium: by its days' certificates, or by the units' regret."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.measures import CENT
from experiments.results.columns import ARM, KEYS, benchmark_keys
from experiments.results.reader import Tables
from market.case.arrays import Array
from sim.auctions.certificate import EQUILIBRIUM, MIXED, NOT_AN_EQUILIBRIUM
from sim.bidders.population import is_certified
from sim.deviations.gains import interval

LEFT_AT_MOST = 0.1
"""The share of the truthful market's regret that an outcome at equilibrium may leave."""

NEGLIGIBLE = 1e-4
"""Regret that is surely below this share of production cost counts as none: a tenth of the usual gap."""

LEAST_DAYS = 8
"""Where days differ, deviations must be chosen on so many, over all seeds, before their absence means
anything. A gain that arises on a third of the days is then missed less than once in twenty times."""

ONCE_TRIED_IN_FULL = 10
"""Results of formats 2 and 3 tried every unit's plan only in a fleet of at most so many units."""

CERTIFIED_SHARE = 0.9
"""An outcome whose days have certificates is at equilibrium if at least this share of them is."""

AT_EQUILIBRIUM = "at equilibrium"
NOT_AT_EQUILIBRIUM = "not at equilibrium"
UNDECIDED = "undecided"
UNTESTED = "untested"


@dataclass(frozen=True)
class Distance:
    """What the units that may move could still gain, summed over them, in money per day.

    Attributes:
        low, high: the ends of its interval; NaN with one day.
        placebo: the gain that the solver's noise alone would show.
        truthful: that of the same units in the truthful market; NaN if the run that measures it failed.
        worst_share: of that, the most that any seed leaves; NaN if the truthful market has none.
    """

    regret: float
    low: float
    high: float
    placebo: float
    truthful: float
    worst_share: float
    status: str


def distances(results: Tables) -> dict[tuple[Any, ...], Distance]:
    """By the values of `ARM`. A truthful market's is over all its units."""
    return _by_certificate(results) | _by_regret(results)


def _by_certificate(results: Tables) -> dict[tuple[Any, ...], Distance]:
    """A certificate speaks only of those who play the equilibrium, and so not of a mixed population."""
    certificates = results.table("certificate")
    if not len(certificates):
        return {}
    found = {}
    for keys, own in certificates[certificates["agents"].map(is_certified)].groupby(list(ARM), sort=False):
        status = UNTESTED
        if own["verdict"].isin([EQUILIBRIUM, MIXED]).mean() >= CERTIFIED_SHARE:
            status = AT_EQUILIBRIUM
        elif (own["verdict"] == NOT_AN_EQUILIBRIUM).any():
            status = NOT_AT_EQUILIBRIUM
        left, before = (own.set_index(["seed", "day"])[name] for name in ("total_gain", "truthful_gain"))
        mean, low, high = (float(end.clip(0)) for end in _interval(left))
        found[keys] = Distance(mean, low, high, 0.0, float(before.mean()), _worst_share(left, before), status)
    return found


def _by_regret(results: Tables) -> dict[tuple[Any, ...], Distance]:
    days = results.table("regret_days")
    if not len(days):
        return {}
    arms = dict(iter(days.groupby(list(ARM), sort=False)))
    players = dict(iter(results.table("regret").query("learner").groupby(list(ARM), sort=False)))
    costs = results.days.groupby(list(ARM))["true_cost"].mean()
    found = {}
    for keys, own in players.items():
        named = dict(zip(ARM, keys, strict=True))
        movers = own[["seed", "participant"]].drop_duplicates()
        left = arms[keys].merge(movers)
        before = arms.get(tuple(benchmark_keys(named).values()), left[:0]).merge(movers)
        unseen = _unseen(results, named, own)
        found[keys] = distance(_daily(left), _daily(before), abs(costs[keys]), unseen)
    return found


def has_gained(rows: pd.DataFrame) -> pd.Series:
    """For rows of `regret_days`: whether that player's deviation gained on the mean day. Any other player
    would keep its offer, so its loss must not offset their gains."""
    return rows.groupby([*KEYS, "participant"])["gain"].transform("mean") > 0


def _daily(rows: pd.DataFrame) -> pd.DataFrame:
    counted = rows[["gain", "placebo"]].where(has_gained(rows), 0.0, axis=0)
    return counted.groupby([rows["seed"], rows["day"]]).sum()


def _unseen(results: Tables, keys: dict[str, Any], players: pd.DataFrame) -> float:
    """The regret that the days were too few to find or to rule out; infinite if they rule out nothing.

    An earlier release does not say what it tried. Its search counts only on a small fleet, on which it tried
    all of its plans, and only if it found a gain on the truthful days.
    """
    if "tried" not in players:
        is_small = results.manifest["cases"][keys["case"]]["units"] <= ONCE_TRIED_IN_FULL
        found_a_gain = results.table("regret", ["regret"], **benchmark_keys(keys))["regret"].sum() > CENT
        players = players.assign(tried=int(is_small and found_a_gain), possible=0.0)
    if not players["tried"].any():
        return np.inf
    days_differ = keys["noise"] > 0 or (results.manifest["cases"][keys["case"]]["calendar_days"] or 0) > 1
    runs = len(players) / players["participant"].nunique()
    if days_differ and runs * (results.manifest["settings"]["regret_days"] // 2) < LEAST_DAYS:
        return np.inf
    # A deviation that paid where it was chosen, and not where it was measured, may yet pay.
    lost = (players["deviation"] != "none") & (players["regret"] <= 0)
    return float((players["possible"] + players["high"].fillna(np.inf).where(lost, 0.0)).sum() / runs)


def distance(own: pd.DataFrame, truthful: pd.DataFrame, cost: float, unseen: float = 0.0) -> Distance:
    """From the `gain` and `placebo` of each side by `seed`, or by seed and day."""
    regret, low, high = (float(end.clip(0)) for end in _interval(own["gain"]))
    before = float(np.maximum(truthful["gain"].mean(), 0))
    placebo = abs(float(own["placebo"].mean()))

    def is_small(more: float) -> bool:
        """Days too few or too noisy to show any regret do not show that there is none: NaN is not small."""
        negligible = high + more <= max(placebo, NEGLIGIBLE * cost, CENT)
        return negligible or (regret + more <= LEFT_AT_MOST * before and high + more < before)

    if is_small(0.0):
        status = AT_EQUILIBRIUM if is_small(unseen) else UNTESTED
    elif _interval(own["gain"] - own["placebo"])[1] > CENT and regret > LEFT_AT_MOST * before:
        status = NOT_AT_EQUILIBRIUM
    else:
        status = UNTESTED if np.isinf(unseen) else UNDECIDED
    return Distance(regret, low, high, placebo, before, _worst_share(own["gain"], truthful["gain"]), status)


def _worst_share(left: pd.Series, before: pd.Series) -> float:
    left, before = (gains.groupby("seed").mean().clip(lower=0) for gains in (left, before))
    return float((left / before.where(before > CENT)).max())


def _interval(daily: pd.Series) -> tuple[Array, Array, Array]:
    """Across seeds; with one, across its days, and so for that seed's agents only."""
    by_seed = daily.groupby("seed").mean()
    return interval((by_seed if len(by_seed) > 1 else daily).to_numpy())
