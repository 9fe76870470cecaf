"""What each unit or firm would add to its income on a mean day, net of friction, by offering otherwise.

A deviation is chosen on the first half of the days and measured on the second, since the best of many on
the same days would be biased upward. What is found is a lower bound: only these deviations are tried.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.actions import ActionSet, action_set
from market.case import Case
from market.case.arrays import Array
from sim.auctioneer import Auctioneer
from sim.equilibrium.deviations import PLAN_OPTIONS, Conduct, Deviation, Option, Trial
from sim.equilibrium.gains import CENT, TRIED_IN_FULL, counted_on, interval
from sim.record import Record
from sim.settings import Settings

QUANTILES = (0.5, 0.75)
"""Beside always, an option is tried on the days whose plan promises more than these of the unit's days."""

FIRST_DAYS = 2
"""In a large fleet, a markup or withholding is tried beyond so many days only while its sum is a gain."""


class Player(NamedTuple):
    """A unit under its own name or, with `Settings.portfolio`, a firm under the owner's."""

    name: str
    units: tuple[int, ...]
    is_firm: bool


@dataclass(frozen=True, eq=False)
class Regret:
    """Each player's chosen deviation, or None. `gain` and `placebo` are by day of measurement and player."""

    players: tuple[Player, ...]
    deviations: tuple[Deviation | None, ...]
    days: tuple[int, ...]
    gain: Array
    placebo: Array

    def interval(self) -> tuple[Array, Array, Array]:
        """By player, the mean gain and the ends of its 95% t-interval over days, which are NaN with one day.
        None is below 0, which a player can have by doing as it did."""
        mean, low, high = interval(self.gain)
        return mean.clip(min=0), low.clip(min=0), high.clip(min=0)


class _Scored(NamedTuple):
    gain: float
    deviation: Deviation


def measure_regret(auctioneer: Auctioneer, records: Sequence[Record], settings: Settings) -> Regret:
    """A single day serves both to choose and to measure."""
    days = [Trial(auctioneer, record, settings) for record in records]
    half = len(days) // 2
    choosing = days[:half] or days
    actions = action_set(settings.actions)
    players = _players(records[0].case, settings.portfolio)
    alone = _best_alone(choosing, actions)
    deviations = tuple(_best_together(choosing, actions, player, alone) for player in players)

    chosen = {p: deviation for p, deviation in enumerate(deviations) if deviation is not None}
    gain, placebo = np.zeros((2, len(days) - half, len(players)))
    for d, day in enumerate(days[half:]):
        found = day.gains(list(chosen.values()), placebo=True)
        gain[d, list(chosen)], placebo[d, list(chosen)] = found.T
    return Regret(players, deviations, tuple(record.day for record in records[half:]), gain, placebo)


def _players(case: Case, portfolio: bool) -> tuple[Player, ...]:
    alone = {unit.name for unit in case.units if not unit.owner}
    units: dict[tuple[str, bool], list[int]] = {}
    for g, unit in enumerate(case.units):
        is_firm = portfolio and bool(unit.owner)
        name = unit.owner + " (firm)" * (unit.owner in alone) if is_firm else unit.name
        units.setdefault((name, is_firm), []).append(g)
    return tuple(Player(name, tuple(own), is_firm) for (name, is_firm), own in units.items())


def _best_alone(days: Sequence[Trial], actions: ActionSet) -> dict[int, _Scored]:
    """By unit, its best deviation, if any gains."""
    promise = np.array([day.promise for day in days])
    units = promise.shape[1]
    thresholds = np.vstack([np.full(units, -np.inf), np.quantile(promise, QUANTILES, axis=0)])
    acts = promise > thresholds[:, None, :]

    asked = [Conduct(g) for g in range(units)]
    if actions.has_plans:
        asked += _plans_worth_trying(days, acts)
    gains = dict(zip(asked, _gains(days, [Deviation((conduct,)) for conduct in asked]).T, strict=True))
    gains |= _gains_by_claims(days, actions)

    best: dict[int, _Scored] = {}
    for conduct, by_day in gains.items():
        g = conduct.unit
        for above, when in zip(thresholds[:, g].tolist(), acts[:, :, g], strict=True):
            gain = counted_on(np.where(when, by_day, gains[Conduct(g)]))
            if gain > (best[g].gain if g in best else CENT) + 1e-9:
                best[g] = _Scored(gain, Deviation((conduct._replace(above=above),)))
    return best


def _plans_worth_trying(days: Sequence[Trial], acts: Array) -> Iterator[Conduct]:
    """In a large fleet, only those that would pay at the days' posted prices."""
    self_schedules = np.any([day.record.offers.mode for day in days], axis=0)
    for option in PLAN_OPTIONS:
        guess = np.array([day.at_posted_prices(option) for day in days])
        worth_trying = (acts * guess).mean(axis=1).max(axis=0) > CENT
        worth_trying |= (len(self_schedules) <= TRIED_IN_FULL) | (
            self_schedules & (option == PLAN_OPTIONS[0])
        )
        yield from (Conduct(g, option) for g in np.flatnonzero(worth_trying).tolist())


def _gains_by_claims(days: Sequence[Trial], actions: ActionSet) -> dict[Conduct, Array]:
    """In a large fleet a unit tries each grid on its own, and the steps next to its last offer."""
    offers = days[-1].record.offers
    small = len(offers.mode) <= TRIED_IN_FULL
    gains: dict[Conduct, list[float]] = {
        Conduct(g, Option(action)): []
        for g in range(len(offers.mode))
        for action in actions.misstatements
        if small
        or not (action.markup and action.fixed_markup)
        or action in actions.steps_from(offers.action(g))
    }
    for number, day in enumerate(days if gains else (), 1):
        found = day.gains([Deviation((conduct,)) for conduct in gains])[:, 0]
        for by_day, gain in zip(gains.values(), found.tolist(), strict=True):
            by_day.append(gain)
        if number >= FIRST_DAYS and not small:
            gains = {conduct: by_day for conduct, by_day in gains.items() if sum(by_day) > 0}
    return {conduct: np.array(by_day) for conduct, by_day in gains.items()}


def _best_together(
    days: Sequence[Trial], actions: ActionSet, player: Player, alone: dict[int, _Scored]
) -> Deviation | None:
    """A firm may change one unit, every unit as would pay alone, or all of them to one action."""
    scored = [alone[g] for g in player.units if g in alone]
    if len(player.units) > 1:
        options = [Option(), *map(Option, actions.misstatements)]
        options += PLAN_OPTIONS * actions.has_plans
        joint = [Deviation(tuple(Conduct(g, option) for g in player.units)) for option in options]
        joint += [Deviation(tuple(own.deviation.conducts[0] for own in scored))] * (len(scored) > 1)
        scored += map(_Scored, map(counted_on, _gains(days, joint).T), joint)
    best = max(scored, key=lambda own: own.gain, default=None)
    return best.deviation if best is not None and best.gain > CENT else None


def _gains(days: Sequence[Trial], deviations: Sequence[Deviation]) -> Array:
    """By day and deviation."""
    return np.array([day.gains(deviations)[:, 0] for day in days])
