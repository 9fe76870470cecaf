"""What each unit or firm would add to its income on a mean day by offering otherwise, if it knew no more
than it did. The deviation cost is taken off.

A deviation is chosen on the first half of the days and measured on the second, since the best of many on
the same days would be biased upward. What is found is a lower bound: only the menu is tried.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agents.actions import ActionSet
from market.case.arrays import Array
from sim.deviations.evaluator import Evaluator
from sim.deviations.gains import CENT, counted_on, interval, standard_error
from sim.deviations.menu import BACK_TO_COST, Deviation, Entry, Menu
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects
from sim.deviations.shortlist import Item, Shortlist, shortlist
from sim.record import Record

QUANTILES = (0.5, 0.75)
"""Beside always, an entry is tried on the days whose plan promises more than these of the unit's days."""

FIRST_DAYS = 3
"""A long shot is tried beyond so many days only if it gains on one of them."""


class Habit(NamedTuple):
    """The `unit` takes the menu's `entry` if its plan promises more than `above`, and else offers at cost."""

    unit: int
    entry: int
    above: float = -np.inf


@dataclass(frozen=True)
class Change:
    """The new habits of one unit, or of some of a firm's."""

    habits: tuple[Habit, ...]
    entries: tuple[Entry, ...]

    @property
    def kind(self) -> str:
        kinds = {kind for habit in self.habits for kind in self.entries[habit.entry].action.kinds}
        return "several" if len(kinds) > 1 else next(iter(kinds), "back to cost")

    def label(self, names: Sequence[str] | None = None) -> str:
        """With the units' `names`, as a firm's."""
        alike: dict[str, list[int]] = {}
        for unit, entry, above in self.habits:
            when = f" when its plan promises more than {above:,.0f}" if np.isfinite(above) else ""
            alike.setdefault(self.entries[entry].label + when, []).append(unit)
        if names is None:
            return next(iter(alike))
        return "; ".join(f"{', '.join(names[g] for g in units)}: {label}" for label, units in alike.items())


@dataclass(frozen=True, eq=False)
class Regret:
    """Attributes:
    deviations: each player's chosen change, or None.
    gain, placebo: by day of measurement and player.
    tried: by player, the entries that were evaluated or ruled out by a proof.
    possible: by player, the mean gain that the days of choice leave possible for a change that gained on
        some of them. It is 0 where a change was chosen.
    """

    players: tuple[Player, ...]
    deviations: tuple[Change | None, ...]
    days: tuple[int, ...]
    gain: Array
    placebo: Array
    tried: Array
    possible: Array

    def interval(self) -> tuple[Array, Array, Array]:
        """By player, the mean gain and the ends of its 95% t-interval over days, which are NaN with one day.
        None is below 0, which a player can have by doing as it did."""
        mean, low, high = interval(self.gain)
        return mean.clip(min=0), low.clip(min=0), high.clip(min=0)


class Trial:
    """One day, on which changes are tried against the rivals' offers as they were. Its menu is made at the
    units' own price forecast."""

    def __init__(self, evaluator: Evaluator, record: Record, actions: ActionSet) -> None:
        self.evaluator = evaluator
        self.record = record
        outlook = record.before.knowledge.outlook(record.case, record.forecast)
        self.menu = Menu(
            record.case, record.offers, actions, outlook.price, record.forecast[: record.auction.periods]
        )
        self.promise = outlook.plans.profit

    def prospects(self) -> Prospects:
        return self.evaluator.prospects(self.record.offers, self.menu, journaled=True)

    def gains(self, changes: Sequence[Sequence[Habit]], placebo: bool = False, brief: bool = False) -> Array:
        """For each: its gain, and the `placebo` if that is asked for."""
        deviations = [replace(self._deviation(habits), brief=brief) for habits in changes]
        return self.evaluator.screen_all(self.record.offers, deviations, placebo)

    def _deviation(self, habits: Sequence[Habit]) -> Deviation:
        taken = [((g,), entry if self.promise[g] > above else BACK_TO_COST) for g, entry, above in habits]
        return Deviation({name: o for item in taken for name, o in self.menu.deviation(*item).offers.items()})


class _Candidate(NamedTuple):
    habits: tuple[Habit, ...]
    by_day: Array


def measure_regret(days: Sequence[Trial], players: Sequence[Player]) -> Regret:
    """A single day serves both to choose and to measure."""
    half = len(days) // 2
    choosing = days[:half] or days
    menu = days[0].menu
    prospects = Prospects.of_several([day.prospects() for day in choosing])
    listed = shortlist(menu.case, menu.entries, prospects, players, np.random.default_rng(0))
    number = {g: p for p, player in enumerate(players) for g in player.units}
    candidates: list[list[_Candidate]] = [[] for _ in players]
    for candidate in _candidates(choosing, listed):
        candidates[number[candidate.habits[0].unit]].append(candidate)
    chosen = {p: habits for p, own in enumerate(candidates) if (habits := _best(choosing, own))}

    gain, placebo = np.zeros((2, len(days) - half, len(players)))
    for d, day in enumerate(days[half:]):
        gain[d, list(chosen)], placebo[d, list(chosen)] = day.gains(list(chosen.values()), placebo=True).T
    proven = (prospects.distinct & ~prospects.open).sum(axis=0)
    evaluated = np.bincount([number[item.units[0]] for item in listed.items], minlength=len(players))
    return Regret(
        players=tuple(players),
        deviations=tuple(
            Change(chosen[p], menu.entries) if p in chosen else None for p in range(len(players))
        ),
        days=tuple(day.record.day for day in days[half:]),
        gain=gain,
        placebo=placebo,
        tried=evaluated + [proven[list(player.units)].sum() for player in players],
        possible=np.array([0.0 if p in chosen else _possible(own) for p, own in enumerate(candidates)]),
    )


def _candidates(days: Sequence[Trial], listed: Shortlist) -> Iterator[_Candidate]:
    """Each item of the list as a habit of every day and, for a single unit, of its more promising days."""
    gains = _gains_by_day(days, listed)
    promise = np.array([day.promise for day in days])
    thresholds = np.quantile(promise, QUANTILES, axis=0)
    for item, by_day in gains.items():
        yield _Candidate(_always(item), by_day)
        if len(item.units) == 1 and item.entry != BACK_TO_COST:
            (g,) = item.units
            at_cost = gains.get(Item(item.units, BACK_TO_COST), 0.0)
            for above in thresholds[:, g].tolist():
                yield _Candidate(
                    (Habit(g, item.entry, above),), np.where(promise[:, g] > above, by_day, at_cost)
                )


def _gains_by_day(days: Sequence[Trial], listed: Shortlist) -> dict[Item, Array]:
    gains: dict[Item, list[float]] = {item: [] for item in listed.items}
    for number, day in enumerate(days):
        if number == FIRST_DAYS:
            gains = {
                item: by_day for item, by_day in gains.items() if item in listed.likely or max(by_day) > CENT
            }
        for brief in (False, True):
            items = [item for item in gains if item.brief == brief]
            found = day.gains(list(map(_always, items)), brief=brief)[:, 0]
            for item, gain in zip(items, found, strict=True):
                gains[item].append(gain)
    return {item: np.array(by_day) for item, by_day in gains.items()}


def _always(item: Item) -> tuple[Habit, ...]:
    return tuple(Habit(g, item.entry) for g in item.units)


def _best(days: Sequence[Trial], candidates: Sequence[_Candidate]) -> tuple[Habit, ...]:
    """Of one player's, or none if none gains. A firm may also change every unit as would pay alone."""
    paying = [candidate for candidate in candidates if counted_on(candidate.by_day) > CENT]
    paying.sort(key=lambda candidate: -round(counted_on(candidate.by_day), 6))
    alone = {habits[0].unit: habits[0] for habits, _ in reversed(paying) if len(habits) == 1}
    if len(alone) > 1:
        together = tuple(alone.values())
        if counted_on([day.gains([together])[0, 0] for day in days]) > counted_on(paying[0].by_day) + CENT:
            return together
    return paying[0].habits if paying else ()


def _possible(candidates: Sequence[_Candidate]) -> float:
    gained = [by_day for _, by_day in candidates if by_day.max() > CENT]
    return max([0.0, *(by_day.mean() + standard_error(by_day) for by_day in gained)])
