"""Which deviations of a menu are evaluated. On a small market that is all that no proof rules out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market.case import Case
from market.case.participants import Unit
from sim.deviations.gains import CENT
from sim.deviations.menu import BACK_TO_COST, Entry
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects

SMALL_FLEET = 30
TINY_AUCTION = 300
"""The whole menu is tried on a fleet of at most so many units, or so many units × periods."""

KEPT = 40
UNITS_FOR_ONE_MORE = 8
"""Of each kind of action a larger fleet keeps this many long shots, and one more for every so many units."""

SAMPLED = 0.25
"""The size of the sample of what was cut, as a share of what was kept."""


class Item(NamedTuple):
    """The `units` of one player all take the menu's entry of that number, as in `Menu.deviation`."""

    units: tuple[int, ...]
    entry: int
    brief: bool = False


@dataclass(frozen=True)
class Shortlist:
    """Attributes:
    likely: the returns to cost, and what would pay if no price moved, the most first.
    long_shots: what pays only by moving a price, the likeliest first.
    sample: drawn at random from the long shots that were `cut`.
    ruled_out: how many deviations a proof rules out.
    """

    likely: list[Item]
    long_shots: list[Item]
    sample: list[Item]
    ruled_out: int
    cut: int

    @property
    def items(self) -> list[Item]:
        return [*self.likely, *self.long_shots, *self.sample]


class _LongShot(NamedTuple):
    """It would break even if the mean price rose by `rise`. `moved` is as in `Prospects`."""

    item: Item
    rise: float
    moved: float


def is_tiny(case: Case) -> bool:
    return len(case.units) * case.periods <= TINY_AUCTION


def is_small(case: Case) -> bool:
    return len(case.units) <= SMALL_FLEET or is_tiny(case)


def shortlist(
    case: Case,
    entries: Sequence[Entry],
    prospects: Prospects,
    players: Sequence[Player],
    rng: np.random.Generator,
    breadth: int = 1,
    is_lottery: bool = False,
) -> Shortlist:
    """`breadth` multiplies the number of long shots that a large fleet keeps.

    Against a lottery over offers, each deviation costs several times as much, and one lucky price counts for
    less. So half as many long shots are kept, and a small fleet's menu is cut too.
    """
    movers = np.isin(np.arange(len(case.units)), [g for player in players for g in player.units])
    likely: list[tuple[float, Item]] = []
    by_kind: dict[tuple[str, ...], list[_LongShot]] = {}
    for item in _open_items(case, prospects, players):
        units, entry = list(item.units), item.entry
        own = prospects.open[entry, units]
        gain, moved = (array[entry, units][own].sum() for array in (prospects.gain, prospects.moved))
        if entry == BACK_TO_COST or gain > CENT:
            likely.append((-np.inf if entry == BACK_TO_COST else -gain, item))
        else:
            sold = max(prospects.sold[entry, units].max(), 1e-9)
            long_shot = _LongShot(item._replace(brief=True), -min(gain, 0.0) / sold, moved + 1e-3 * sold)
            by_kind.setdefault(entries[entry].action.kinds, []).append(long_shot)
    is_whole = is_tiny(case) if is_lottery else is_small(case)
    most = None if is_whole else breadth * (KEPT + len(case.units) // UNITS_FOR_ONE_MORE) // (1 + is_lottery)
    kept, cut = list[Item](), list[Item]()
    for ranked in map(_ranked, by_kind.values()):
        kept += _brief_but_the_first(ranked) if is_whole else ranked[:most]
        cut += ranked[most:] if most else []
    drawn = rng.permutation(len(cut))[: int(SAMPLED * len(kept))]
    ruled_out = int((prospects.distinct & ~prospects.open)[:, movers].sum())
    in_order = _brief_but_the_first([item for _, item in sorted(likely)])
    return Shortlist(in_order, kept, [cut[i] for i in drawn], ruled_out, len(cut))


def _open_items(case: Case, prospects: Prospects, players: Sequence[Player]) -> Iterator[Item]:
    """A firm also tries each entry for its dearest two, four, eight and so on, and for all its units at once:
    alone, one would lose sales to the others."""
    for player in players:
        for entry, unit in np.argwhere(prospects.open[:, list(player.units)]).tolist():
            yield Item((player.units[unit],), entry)
        dearest_first = sorted(player.units, key=lambda g: -_average_cost(case.units[g]))
        for entry, distinct in enumerate(prospects.distinct if len(player.units) > 1 else ()):
            taking = [g for g in dearest_first if prospects.open[entry, g]]
            sizes = [2**power for power in range(1, len(taking).bit_length()) if 2**power < len(player.units)]
            yield from (Item(tuple(sorted(taking[:size])), entry) for size in sizes)
            if distinct[list(player.units)].any():
                yield Item(player.units, entry)


def _average_cost(unit: Unit) -> float:
    return unit.curve[-1][1] / (unit.maximum or 1.0)


def _ranked(long_shots: Sequence[_LongShot]) -> list[Item]:
    """The likeliest first: those that need a small rise in the price, and move much output. How far a price
    follows the output is not known, so two guesses at that take turns."""
    rankings = (sorted(long_shots, key=lambda shot: shot.rise / shot.moved**power) for power in (0.5, 1.5))
    return list(dict.fromkeys(shot.item for pair in zip(*rankings, strict=True) for shot in pair))


def _brief_but_the_first(items: Sequence[Item]) -> list[Item]:
    """A unit's entries of one kind are much alike, so only the best of them is screened thoroughly."""
    first = {item.units: item for item in reversed(items) if item.entry != BACK_TO_COST}
    return [item._replace(brief=item.entry != BACK_TO_COST and first[item.units] != item) for item in items]
