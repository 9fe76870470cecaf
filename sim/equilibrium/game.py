"""The players of a day, and the gains that count for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from agents.actions import ActionSet
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from sim.deviations.evaluator import Evaluator
from sim.deviations.gains import CENT, counted_on
from sim.deviations.menu import Deviation, Menu
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects
from sim.deviations.shortlist import Item, Shortlist, shortlist
from sim.knowledge import net_load_of

BATCH = 8
"""Deviations that are screened together. Only a player's best of them need be confirmed."""


class Mixture(NamedTuple):
    """Sets of everyone's offers, each with its probability. A single set is a pure profile."""

    profiles: tuple[Offers, ...]
    weights: tuple[float, ...]

    @classmethod
    def pure(cls, offers: Offers) -> "Mixture":
        return cls((offers,), (1.0,))

    @property
    def likeliest(self) -> Offers:
        return self.profiles[int(np.argmax(self.weights))]


class Gain(NamedTuple):
    amount: float
    deviation: Deviation


@dataclass
class Findings:
    """What an examination of the menus found.

    Attributes:
        best: by player, its best deviation, where one pays.
        tried: deviations that were evaluated, or ruled out by a proof.
        cut, sampled: those that a large fleet's menu left out, and how many of these were tried all the same.
        rejected: gains that the screen showed and the market's own clearing did not.
    """

    best: dict[Player, Gain] = field(default_factory=dict)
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


Pool = Mapping[Player, Sequence[Deviation]]
"""By player, the deviations that have paid at some offers."""


@dataclass(frozen=True, eq=False)
class Game:
    """Attributes:
    days: the day as the players know it, or several that their forecast allows, the likeliest first.
    seed: of the sample of a large fleet's menu.
    keeping_claims: units that today neither begin, change nor end a markup or withholding.
    """

    days: Sequence[Evaluator]
    players: Sequence[Player]
    actions: ActionSet
    seed: int
    keeping_claims: frozenset[int] = frozenset()

    def best_of(
        self, mixture: Mixture, player: Player, deviations: Sequence[Deviation], least: float
    ) -> Gain | None:
        """The deviation that gains most, if any gains more than `least`."""
        found = Findings()
        self._try(mixture, [(player, deviation) for deviation in deviations], found, least)
        return found.best.get(player)

    def examine(self, mixture: Mixture, pool: Pool, enough: float = np.inf) -> Findings:
        """Try the `pool`, and a menu made at the mixture's prices. It stops once the gains exceed `enough`,
        but while the pool is empty it first tries all that is likely to pay, so as to fill the pool at once.

        If the sample of what was cut holds a gain, the menu was cut too far, and is tried twice as widely.
        """
        found = Findings()
        menu = self.menu(mixture)
        owner = {g: player for player in self.players for g in player.units}
        known: set[str] = set()

        def attempt(deviations: Sequence[tuple[Player, Deviation]]) -> None:
            new = {d.key: (player, d) for player, d in deviations if self._changes(mixture, d)}
            self._try(mixture, [pair for key, pair in new.items() if key not in known], found)
            known.update(new)

        def of(items: Sequence[Item]) -> list[tuple[Player, Deviation]]:
            return [(owner[item.units[0]], menu.deviation(*item)) for item in items]

        attempt([(player, deviation) for player in self.players for deviation in pool.get(player, ())])
        for listed in self.shortlists(mixture, menu):
            attempt([] if pool else of(listed.likely))
            for items in _batches([*listed.likely, *listed.long_shots]):
                if found.total > enough:
                    return found
                attempt(of(items))
            before = found.total
            attempt(of(listed.sample))
            found.tried = len(known) + listed.ruled_out
            found.cut, found.sampled = listed.cut, len(listed.sample)
            if found.total <= before:
                break
        return found

    def menu(self, mixture: Mixture) -> Menu:
        """At the median prices, which one day's spike cannot sway."""
        first = self.days[0]
        prices = [
            day.priced(offers).prices.of_positions(day.case)
            for day in self.days
            for offers in mixture.profiles
        ]
        net_load = net_load_of(first.case, first.day.reference.periods)
        return Menu(first.case, mixture.likeliest, self.actions, np.median(prices, axis=0), net_load)

    def shortlists(self, mixture: Mixture, menu: Menu) -> Iterator[Shortlist]:
        """Ever wider ones."""
        prospects = Prospects.of_several(
            [day.prospects(offers, menu) for day in self.days for offers in mixture.profiles]
        )
        if self.keeping_claims:
            keeps = np.isin(np.arange(len(menu.case.units)), list(self.keeping_claims))
            claims = np.array([entry.action in self.actions.grid for entry in menu.entries])[:, None]
            free = ~(keeps & (claims | mixture.likeliest.misstates))
            prospects = prospects._replace(distinct=prospects.distinct & free, open=prospects.open & free)
        rng = np.random.default_rng([self.seed, int(fingerprint(mixture.profiles)[:8], 16)])
        breadth = 1
        while True:
            yield shortlist(menu.case, menu.entries, prospects, self.players, rng, breadth)
            breadth *= 2

    def _changes(self, mixture: Mixture, deviation: Deviation) -> bool:
        case = self.days[0].case
        return any(deviation.applied(case, offers).differing(offers).any() for offers in mixture.profiles)

    def _try(
        self,
        mixture: Mixture,
        deviations: Sequence[tuple[Player, Deviation]],
        found: Findings,
        least: float = CENT,
    ) -> None:
        """A gain counts as far as both the screen and the market's own clearing show it. That keeps players
        from chasing what is only the solver's luck."""
        screened = self._expected(Evaluator.screen, mixture, [deviation for _, deviation in deviations])
        for number in np.argsort(-screened, kind="stable").tolist():
            player, deviation = deviations[number]
            to_beat = found.best[player].amount + CENT if player in found.best else least
            if screened[number] > to_beat:
                gain = min(screened[number], self._expected(Evaluator.confirm, mixture, [deviation])[0])
                found.rejected += bool(gain <= CENT)
                if gain > to_beat:
                    found.best[player] = Gain(float(gain), deviation)

    def _expected(
        self,
        gain: Callable[[Evaluator, Offers, Deviation], float],
        mixture: Mixture,
        deviations: Sequence[Deviation],
    ) -> Array:
        """By deviation, its mean over the mixture. Over several days it is what can be counted on, and a
        deviation is dropped as soon as its sum over them is no gain."""
        by_day = np.zeros((len(self.days), len(deviations)))
        alive = np.arange(len(deviations))
        for gains, day in zip(by_day, self.days, strict=True):
            for offers, weight in zip(*mixture, strict=True):
                gains[alive] += [weight * gain(day, offers, deviations[number]) for number in alive.tolist()]
            alive = alive[by_day[:, alive].sum(axis=0) > 0]
        expected = np.zeros(len(deviations))
        expected[alive] = [counted_on(by_day[:, number]) for number in alive]
        return expected


def _batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    return (items[first : first + BATCH] for first in range(0, len(items), BATCH))
