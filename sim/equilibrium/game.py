"""The players of a day, their menus, and what a deviation gains against a set of offers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.actions import ActionSet
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from sim.deviations.evaluator import Evaluator
from sim.deviations.gains import counted_on
from sim.deviations.menu import Deviation, Menu
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects
from sim.deviations.shortlist import Shortlist, shortlist
from sim.knowledge import net_load_of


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

    def menu(self, profiles: Sequence[Offers]) -> Menu:
        """At the median prices, which one day's spike cannot sway."""
        first = self.days[0]
        prices = [
            day.priced(offers).prices.of_positions(day.case) for day in self.days for offers in profiles
        ]
        net_load = net_load_of(first.case, first.day.reference.periods)
        return Menu(first.case, profiles[0], self.actions, np.median(prices, axis=0), net_load)

    def prospects(self, mixture: Mixture, menu: Menu) -> Prospects:
        prospects = Prospects.of_several(
            [
                Prospects.expected(
                    [day.prospects(offers, menu) for offers in mixture.profiles], mixture.weights
                )
                for day in self.days
            ]
        )
        if self.keeping_claims:
            keeps = np.isin(np.arange(len(menu.case.units)), list(self.keeping_claims))
            claims = np.array([entry.action in self.actions.grid for entry in menu.entries])[:, None]
            free = ~(keeps & (claims | mixture.likeliest.misstates))
            prospects = prospects._replace(distinct=prospects.distinct & free, open=prospects.open & free)
        return prospects

    def shortlists(self, mixture: Mixture, menu: Menu, prospects: Prospects) -> Iterator[Shortlist]:
        """Ever wider ones."""
        rng = np.random.default_rng([self.seed, int(fingerprint(mixture.profiles)[:8], 16)])
        breadth = 1
        while True:
            yield shortlist(
                menu.case, menu.entries, prospects, self.players, rng, breadth, len(mixture.profiles) > 1
            )
            breadth *= 2

    def changes(self, mixture: Mixture, deviation: Deviation) -> bool:
        case = self.days[0].case
        return any(deviation.applied(case, offers).differing(offers).any() for offers in mixture.profiles)

    def expected(
        self,
        gain: Callable[[Evaluator, Offers, Deviation], float],
        offers: Offers,
        deviations: Sequence[Deviation],
    ) -> Array:
        """By deviation, its gain against these offers. Over several days it is what can be counted on, and a
        deviation is dropped as soon as its sum over them is no gain."""
        by_day = np.zeros((len(self.days), len(deviations)))
        alive = np.arange(len(deviations))
        for gains, day in zip(by_day, self.days, strict=True):
            gains[alive] = [gain(day, offers, deviations[number]) for number in alive.tolist()]
            alive = alive[by_day[:, alive].sum(axis=0) > 0]
        expected = by_day.sum(axis=0)
        expected[alive] = [counted_on(by_day[:, number]) for number in alive]
        return expected
