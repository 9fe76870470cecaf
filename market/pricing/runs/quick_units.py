"""Which units count as fast-start units, and how their start-up costs are spread over the periods."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.fleet import by_period_of, fleet_of
from market.case.participants import Unit
from market.case.schedule import start_costs
from market.clearing import Clearing
from market.errors import InputError

SPREADS = ("minimum-run", "run", "first")


@dataclass(frozen=True)
class Terms:
    """The options of a fast-start `rule`. The module `rules.fast_start` describes them."""

    rule: str
    start_minutes: float
    run_minutes: float
    offline: bool
    spread: str

    def __post_init__(self) -> None:
        for option, minutes in (("start-minutes", self.start_minutes), ("run-minutes", self.run_minutes)):
            if not minutes >= 0:
                raise InputError(f"rule {self.rule}: {option} must be at least 0, or inf, not {minutes:g}")
        if self.spread not in SPREADS:
            raise InputError(f"rule {self.rule}: spread must be minimum-run, run or first, not {self.spread}")

    def admits(self, unit: Unit) -> bool:
        """Whether it is a fast-start unit. A must-run unit never is, since the operator does not commit
        it."""
        if unit.must_run:
            return False
        if unit.fast_start is not None:
            return bool(unit.fast_start)
        # Times are in hours, in which ten minutes are typed as 0.167.
        starts = round(60 * unit.start_time) <= self.start_minutes
        return starts and round(60 * unit.min_up) <= self.run_minutes


@dataclass(frozen=True, eq=False)
class QuickUnits:
    """The fast-start units of one auction.

    Attributes:
        admitted: for each unit, whether it is a fast-start unit.
        running, standing_by: unit × period, whether it is treated as one while it is on, and while it is off.
        start: unit × period, the part of the offered start-up cost that the period bears.
    """

    admitted: Array
    running: Array
    standing_by: Array
    start: Array


def quick_units(clearing: Clearing, terms: Terms) -> QuickUnits:
    """Find the fast-start units. A unit is not one in the periods in which it self-commits or must run."""
    on = clearing.schedule.on
    admitted = np.array([terms.admits(unit) for unit in clearing.case.units], dtype=bool)
    # A unit that is convex as offered has nothing to relax.
    admitted &= ~clearing.auction.convex
    takes_part = admitted[:, None] & ~_self_committed(clearing)
    could_start, next_start = _possible_starts(clearing)
    if terms.spread != "first":
        next_start = next_start / clearing.auction.limits.min_up[:, None]
    return QuickUnits(
        admitted=admitted,
        running=takes_part & on,
        standing_by=takes_part & ~on & could_start & terms.offline,
        start=np.where(on, _cleared_starts(clearing, admitted, terms.spread), next_start),
    )


def _self_committed(clearing: Clearing) -> Array:
    return clearing.offers.on | by_period_of(clearing.case).must_run


def _cleared_starts(clearing: Clearing, admitted: Array, spread: str) -> Array:
    """Spread the cost of each cleared start over its periods, unit × period.

    A run in which the unit has committed itself bears no start-up cost, as it would have started anyway.
    """
    auction = clearing.auction
    on = clearing.schedule.on
    cost = start_costs(auction.limits, auction.costs, on, np.arange(len(on)))
    committed = _self_committed(clearing)
    borne = np.zeros(on.shape)
    for g, first in np.argwhere((cost > 0) & admitted[:, None]):
        length = int(np.append(on[g, first:], False).argmin())
        if not committed[g, first : first + length].any():
            periods = {"minimum-run": auction.limits.min_up[g], "run": length, "first": 1}[spread]
            borne[g, first : first + periods] = cost[g, first] / periods
    return borne


def _possible_starts(clearing: Clearing) -> tuple[Array, Array]:
    """For each unit and period, whether it could start after its cleared schedule so far, and its offer for
    that start."""
    case = clearing.case
    limits = clearing.auction.limits
    period = np.arange(case.periods)
    was_on = np.column_stack([limits.was_on, clearing.schedule.on[:, :-1]])
    off_since = np.maximum.accumulate(np.where(was_on, period, -1), axis=1)
    has_run = off_since >= 0
    offline = np.where(has_run, period - off_since, period + limits.was_off[:, None])
    # For a unit that has not run yet, `may_on` holds the minimum down time.
    rested = ~has_run | (offline * case.period_hours >= fleet_of(case).down_hours[:, None] - 1e-9)
    until = limits.hot_until[:, :, None]
    category = ((until > 0) & (offline[:, None] >= until)).sum(axis=1)
    cost = np.take_along_axis(clearing.auction.costs.start, category[:, None], axis=1)[:, 0]
    return limits.may_on & (limits.start_cap >= 0) & rested, cost
