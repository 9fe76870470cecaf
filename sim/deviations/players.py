"""Who decides on whose offer, and whose income it counts as its own."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from market.case import Case
from market.case.arrays import Array


class Player(NamedTuple):
    """A unit under its own name, or a firm under its owner's. `units` are those whose offers it chooses."""

    name: str
    units: tuple[int, ...]
    is_firm: bool


class Ownership:
    """With `portfolio`, the participants of one owner are a firm. Otherwise each stands alone.

    Attributes:
        owner: by participant, a number that it shares with those whose income it counts as its own.
    """

    def __init__(self, case: Case, portfolio: bool) -> None:
        self._units = case.units
        self._portfolio = portfolio
        keys = [(p.owner, "") if p.owner and portfolio else ("", p.name) for p in case.participants]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.owner = np.array([numbers[key] for key in keys], dtype=int)

    @property
    def stands_alone(self) -> Array:
        """By unit: no other participant's income counts as its own."""
        return (np.bincount(self.owner) == 1)[self.owner[: len(self._units)]]

    def accounts_of(self, unit: int) -> Array:
        """By participant: whether this unit's owner counts its income."""
        return self.owner == self.owner[unit]

    def pooled(self, amounts: Array) -> Array:
        """By unit, its owner's sum of `amounts`, which are by participant or by unit."""
        return np.bincount(self.owner[: len(amounts)], amounts)[self.owner[: len(self._units)]]

    def players(self, movers: Iterable[int] | None = None) -> tuple[Player, ...]:
        """Those who choose the offers of the units `movers`, by default of all."""
        alone = {unit.name for unit in self._units if not unit.owner}
        units: dict[tuple[str, bool], list[int]] = {}
        for g in range(len(self._units)) if movers is None else sorted(movers):
            unit = self._units[g]
            is_firm = self._portfolio and bool(unit.owner)
            name = unit.owner + " (firm)" * (unit.owner in alone) if is_firm else unit.name
            units.setdefault((name, is_firm), []).append(g)
        return tuple(Player(name, tuple(own), is_firm) for (name, is_firm), own in units.items())
