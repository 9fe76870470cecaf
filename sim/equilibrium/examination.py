"""The examination of one set of offers, or of a mixture: what could the players still gain?"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from sim.deviations.evaluator import Evaluator
from sim.deviations.gains import CENT
from sim.deviations.menu import Deviation, Menu, back_to_cost
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects
from sim.deviations.shortlist import Item, is_small
from sim.equilibrium.game import Game, Mixture

BATCH = 6
"""Deviations that are screened before any is confirmed, which costs several times as much."""


class Gain(NamedTuple):
    """What a player gains by a deviation. `guess` is what it would gain if no price moved, where known."""

    amount: float
    player: Player
    deviation: Deviation
    guess: float = np.nan
    item: Item | None = None


@dataclass
class Findings:
    """What an examination found.

    Attributes:
        best: by player, its best deviation, where one pays.
        unconfirmed: the screened gains that were left when the examination stopped early.
        tried: deviations that were evaluated, or ruled out by a proof.
        cut, sampled: those that a large fleet's menu left out, and how many of these were tried all the same.
        rejected: gains that the screen showed and the market's own clearing did not.
    """

    best: dict[Player, Gain] = field(default_factory=dict)
    unconfirmed: list[Gain] = field(default_factory=list)
    tried: int = 0
    cut: int = 0
    sampled: int = 0
    rejected: int = 0

    @property
    def total(self) -> float:
        """One player's loss never offsets another's gain: only gains are kept."""
        return sum(gain.amount for gain in self.best.values())

    @property
    def largest(self) -> float:
        return max((gain.amount for gain in self.best.values()), default=0.0)

    @property
    def possible(self) -> dict[Player, Gain]:
        """By player, its best gain if all that are unconfirmed were confirmed."""
        gains = sorted([*self.unconfirmed, *self.best.values()], key=lambda gain: gain.amount)
        return {gain.player: gain for gain in gains}


@dataclass
class Experience:
    """What the examinations of earlier offers have shown. It decides what is tried first.

    Attributes:
        pool: by key, the deviations that have paid, each with what it gained when it was last tried.
        surprise: by units and entry of the menu, how much more that last gained than was guessed.
        greatest: by player, the greatest gain that any of its deviations has shown.
    """

    pool: dict[str, Gain] = field(default_factory=dict)
    surprise: dict[tuple[tuple[int, ...], int], float] = field(default_factory=dict)
    greatest: dict[Player, float] = field(default_factory=dict)

    def of(self, player: Player) -> list[Deviation]:
        return [gain.deviation for gain in self.pool.values() if gain.player == player]

    def note(self, gain: Gain, paid: bool = False) -> None:
        self.greatest[gain.player] = max(gain.amount, self.greatest.get(gain.player, 0.0))
        if gain.item is not None:
            self.surprise[gain.item.units, gain.item.entry] = gain.amount - gain.guess
        if paid or gain.deviation.key in self.pool:
            self.pool[gain.deviation.key] = Gain(gain.amount, gain.player, gain.deviation)


class _Candidate(NamedTuple):
    """Most candidates are never reached, so each is made only when its turn comes."""

    expected: float
    make: Callable[[], Gain]


class Examination:
    """Tries deviations, the most promising first, and stops as soon as the gains exceed `enough`.

    A gain counts as far as both the screen and the market's own clearing show it. That keeps players from
    chasing what is only the solver's luck.

    Args:
        experience: it is consulted, and brought up to date.
        haste: by player, a factor on its gains in deciding whose are confirmed first; by default 1.
    """

    def __init__(
        self,
        game: Game,
        mixture: Mixture,
        experience: Experience | None = None,
        enough: float = np.inf,
        haste: Mapping[Player, float] | None = None,
    ) -> None:
        self._game = game
        self._mixture = mixture
        self._experience = experience or Experience()
        self._enough = enough
        self._haste = haste or {}
        self._found = Findings()
        # By key, whether the deviation has been screened only briefly.
        self._tried: dict[str, bool] = {}
        self._rejected: set[str] = set()

    def of_menu(self, menu: Menu | None = None) -> Findings:
        """Try the pool and the `menu`, by default one made at the mixture's prices.

        While the pool is empty, all that is likely to pay is screened before anything is confirmed. If the
        examination may stop early, everything is screened briefly before anything is screened thoroughly.
        If the sample of what was cut holds a gain, the menu was cut too far, and is tried twice as widely.
        """
        game, found = self._game, self._found
        menu = menu or game.menu(self._mixture.profiles)
        prospects = game.prospects(self._mixture, menu)
        of = partial(self._from_menu, menu, prospects)
        for listed in game.shortlists(self._mixture, menu, prospects):
            if not self._experience.pool:
                self._screen(candidate.make() for candidate in of(listed.likely))
            candidates = [*self._from_pool(self._pool()), *of(listed.likely), *of(listed.long_shots)]
            if self._finds_enough_briefly(candidates) or self._finds_enough(candidates):
                return found
            before = found.total
            if self._finds_enough(of(listed.sample)):
                return found
            found.tried = len(self._tried) + listed.ruled_out
            found.cut, found.sampled = listed.cut, len(listed.sample)
            if found.total <= before:
                break
        return found

    def of_pool(self) -> Findings:
        """Try only the pool and the returns to cost."""
        case, offers = self._game.days[0].case, self._mixture.likeliest
        returns = [
            _Candidate(0.0, partial(Gain, 0.0, player, deviation))
            for player in self._game.players
            for deviation in back_to_cost(case, offers, player.units)
        ]
        self._finds_enough_briefly([*self._from_pool(self._pool()), *returns])
        return self._found

    def of_one(self, player: Player, deviations: Iterable[Deviation]) -> Gain | None:
        """The best of these deviations, if any pays."""
        self._finds_enough([_Candidate(0.0, partial(Gain, 0.0, player, each)) for each in deviations])
        return self._found.best.get(player)

    def all_confirmed(self) -> Findings:
        """Confirm the screened gains that were left when the examination stopped early."""
        self._enough = np.inf
        self._confirms_beyond(0.0)
        return self._found

    def _pool(self) -> list[Gain]:
        return list(self._experience.pool.values())

    def _from_pool(self, pool: Iterable[Gain]) -> list[_Candidate]:
        """The short search is least reliable in a small fleet, so its pool is screened thoroughly."""
        brief = not is_small(self._game.days[0].case)
        return [_Candidate(gain.amount, partial(_screened, gain, brief)) for gain in pool]

    def _from_menu(self, menu: Menu, prospects: Prospects, items: Iterable[Item]) -> list[_Candidate]:
        owner = {g: player for player in self._game.players for g in player.units}

        def candidate(item: Item) -> _Candidate:
            guess = float(prospects.gain[item.entry, list(item.units)].sum())
            return _Candidate(
                guess + self._experience.surprise.get((item.units, item.entry), 0.0),
                lambda: Gain(0.0, owner[item.units[0]], menu.deviation(*item), guess, item),
            )

        return list(map(candidate, items))

    def _finds_enough_briefly(self, candidates: Iterable[_Candidate]) -> bool:
        return self._enough < np.inf and self._finds_enough(candidates, brief=True)

    def _finds_enough(self, candidates: Iterable[_Candidate], brief: bool = False) -> bool:
        """Whether the confirmed gains come to exceed `enough`. If not, all candidates have been tried."""
        in_order = (each.make() for each in sorted(candidates, key=lambda each: -each.expected))
        new = self._new((_screened(each, brief) for each in in_order) if brief else in_order)
        while not self._confirms_beyond(self._enough):
            if not (batch := list(islice(new, BATCH))):
                return self._confirms_beyond(0.0)
            self._keep_gains(batch)
        return True

    def _screen(self, candidates: Iterable[Gain]) -> None:
        self._keep_gains(list(self._new(candidates)))

    def _new(self, candidates: Iterable[Gain]) -> Iterator[Gain]:
        for each in candidates:
            deviation = each.deviation
            was_brief = self._tried.get(deviation.key)
            is_new = was_brief is None or (was_brief and not deviation.brief)
            if is_new and self._game.changes(self._mixture, deviation):
                self._tried[deviation.key] = deviation.brief
                self._found.tried = len(self._tried)
                yield each

    def _keep_gains(self, batch: list[Gain]) -> None:
        screened = self._game.expected(
            Evaluator.screen, self._mixture.likeliest, [each.deviation for each in batch]
        )
        for each, amount in zip(batch, screened.tolist(), strict=True):
            self._experience.note(gain := each._replace(amount=amount))
            if self._beats_best(gain):
                self._found.unconfirmed.append(gain)

    def _confirms_beyond(self, possible: float) -> bool:
        """Confirm gains, the greatest first, while their sum may still exceed `possible`. Return whether it
        has come to exceed `enough`."""
        found = self._found
        while found.total <= self._enough and found.unconfirmed:
            if sum(gain.amount for gain in found.possible.values()) <= possible:
                break
            found.unconfirmed.sort(key=lambda gain: -gain.amount * self._haste.get(gain.player, 1.0))
            gain = found.unconfirmed.pop(0)
            (confirmed,) = self._game.expected(
                Evaluator.confirm, self._mixture.likeliest, [gain.deviation]
            ).tolist()
            gain = gain._replace(amount=min(gain.amount, confirmed))
            if gain.amount <= CENT:
                self._rejected.add(gain.deviation.key)
                found.rejected = len(self._rejected)
            if is_best := self._beats_best(gain):
                found.best[gain.player] = gain
                found.unconfirmed = list(filter(self._beats_best, found.unconfirmed))
            self._experience.note(gain, paid=is_best)
        return found.total > self._enough

    def _beats_best(self, gain: Gain) -> bool:
        best = self._found.best.get(gain.player)
        return gain.amount > CENT + (best.amount if best else 0.0)


def _screened(gain: Gain, brief: bool) -> Gain:
    return gain._replace(deviation=replace(gain.deviation, brief=brief))
