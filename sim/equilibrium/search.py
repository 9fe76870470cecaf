"""The search for an equilibrium of a day's game.

In each round the present offers are examined until the gains exceed the tolerance, and then a player moves.
So only the last round goes through the whole menu. Deviations that have paid stay in a pool beside the menu,
which is made anew at each round's prices (a double oracle).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from sim.deviations.shortlist import is_tiny
from sim.equilibrium.examination import Examination, Experience, Findings
from sim.equilibrium.game import Game, Mixture
from sim.equilibrium.mixture import find_mixture
from sim.equilibrium.moves import Moves, random_order

DETOURS = 2
"""A cycle can owe itself to the order of play, so this many others are tried before a mixture."""

SECOND_THOUGHTS = 6
TINY_SECOND_THOUGHTS = 20
"""Plans follow the prices, so responses can cycle without ever repeating exactly. They are taken to cycle
once players have moved again so many times."""

FIRST_PROFILES = 8
MOST_PROFILES = 16
"""A mixture is first sought among so many sets of offers. If there is none, the responses go on for twice as
long, and twice as many sets are tried. Only a tiny auction goes beyond the most."""


@dataclass(frozen=True, eq=False)
class Ending:
    """Attributes:
    mixture: where the search ended.
    findings: what the whole menu then still holds.
    rounds: how often offers were changed on the way.
    """

    mixture: Mixture
    findings: Findings
    rounds: int


class _Visit(NamedTuple):
    """Offers, and how many deviations they withstood before enough of them paid."""

    offers: Offers
    withstood: int


def find_equilibrium(
    game: Game,
    opening: Offers,
    experience: Experience,
    tolerance: float,
    rounds: int,
    rng: np.random.Generator,
    known: Findings | None = None,
) -> Ending:
    """From the `opening` offers until the players' gains sum to at most `tolerance`, or `rounds` run out.

    If they run out, it ends at the offers that withstood the most deviations. `known` is an examination of
    the opening offers, if one has been made.
    """
    (day,) = game.days
    patience = TINY_SECOND_THOUGHTS if is_tiny(day.case) else SECOND_THOUGHTS
    most = rounds if is_tiny(day.case) else MOST_PROFILES
    offers, moves = opening, Moves(day)
    cycle: dict[str, _Visit] = {}
    repeats = attempts = 0
    for done in range(rounds):
        found = known or Examination(game, Mixture.pure(offers), experience, tolerance, moves.haste).of_menu()
        known = None
        if found.total <= tolerance:
            return Ending(Mixture.pure(offers), found, done)
        if moves.second_thoughts:
            cycle[fingerprint(offers)] = _Visit(offers, found.tried)
        offers = moves.after(offers, found)
        if fingerprint(offers) in cycle:
            repeats += 1
            moves.haste = random_order(game.players, rng)
            offers = list(cycle.values())[rng.integers(len(cycle))].offers
        if repeats > DETOURS or moves.second_thoughts > patience * 2**attempts:
            profiles = _firmest_first(cycle)[: min(FIRST_PROFILES * 2**attempts, most)]
            if mixed := find_mixture(game, profiles, experience, tolerance):
                return Ending(*mixed, done + 1)
            repeats, attempts = 0, attempts + 1
    last = Mixture.pure(next(iter(_firmest_first(cycle)), offers))
    return Ending(last, Examination(game, last, experience).of_menu(), rounds)


def _firmest_first(cycle: Mapping[str, _Visit]) -> list[Offers]:
    return [visit.offers for visit in sorted(cycle.values(), key=lambda visit: -visit.withstood)]


def in_another_order(
    game: Game,
    opening: Offers,
    experience: Experience,
    tolerance: float,
    rounds: int,
    rng: np.random.Generator,
) -> Offers | None:
    """Where the players come to rest in a random order of play, if they do within the `rounds`. They choose
    only from the pool and their returns to cost."""
    offers, moves = opening, Moves(game.days[0], random_order(game.players, rng))
    for _ in range(rounds):
        found = Examination(game, Mixture.pure(offers), experience, tolerance, moves.haste).of_pool()
        if found.total <= tolerance:
            return offers
        offers = moves.after(offers, found)
    return None
