"""Which deviations of a menu are evaluated. On a small market that is all that no proof rules out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market.case import Case
from market.case.arrays import Array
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
    long_shot: bool = False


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


def is_tiny(case: Case) -> bool:
    return len(case.units) * case.periods <= TINY_AUCTION


def shortlist(
    case: Case,
    entries: Sequence[Entry],
    prospects: Prospects,
    players: Sequence[Player],
    rng: np.random.Generator,
    breadth: int = 1,
) -> Shortlist:
    """`breadth` multiplies the number of long shots that a large fleet keeps."""
    movers = np.isin(np.arange(len(case.units)), [g for player in players for g in player.units])
    likely: list[tuple[float, Item]] = []
    by_kind: dict[tuple[str, ...], list[tuple[float, Item]]] = {}
    for item in _open_items(prospects, players):
        units, entry = list(item.units), item.entry
        own = prospects.open[entry, units]
        gain, moved = (array[entry, units][own].sum() for array in (prospects.gain, prospects.moved))
        if entry == BACK_TO_COST or gain > CENT:
            likely.append((-np.inf if entry == BACK_TO_COST else -gain, item))
        else:
            odds = _odds_against(gain, moved, prospects.sold[entry, units].max())
            by_kind.setdefault(entries[entry].action.kinds, []).append((odds, item._replace(long_shot=True)))
    is_small = len(case.units) <= SMALL_FLEET or is_tiny(case)
    most = None if is_small else breadth * (KEPT + len(case.units) // UNITS_FOR_ONE_MORE)
    kept, cut = list[Item](), list[Item]()
    for ranked in map(sorted, by_kind.values()):
        kept += [item for _, item in ranked[:most]]
        cut += [item for _, item in ranked[most:]] if most else []
    drawn = rng.permutation(len(cut))[: int(SAMPLED * len(kept))]
    ruled_out = int((prospects.distinct & ~prospects.open)[:, movers].sum())
    return Shortlist([item for _, item in sorted(likely)], kept, [cut[i] for i in drawn], ruled_out, len(cut))


def _open_items(prospects: Prospects, players: Sequence[Player]) -> Iterator[Item]:
    """A firm also tries each entry for all its units at once: alone, one would lose sales to the others."""
    for player in players:
        for entry, unit in np.argwhere(prospects.open[:, list(player.units)]).tolist():
            yield Item((player.units[unit],), entry)
        if len(player.units) > 1:
            distinct: Array = prospects.distinct[:, list(player.units)]
            yield from (Item(player.units, entry) for entry in np.flatnonzero(distinct.any(axis=1)).tolist())


def _odds_against(gain: float, moved: float, sold: float) -> float:
    """The rise in the mean price that would cover a deviation's loss, over how far it moves the market."""
    return -min(gain, 0.0) / max(sold, 1e-9) / np.sqrt(moved + 1e-3 * sold + 1e-9)
