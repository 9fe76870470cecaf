"""The search for an equilibrium of a day's game, by a double oracle.

Players respond to one another with a fixed pool of deviations until none moves. Then the whole menu is made
again at the new prices, whatever pays joins the pool, and they respond again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from sim.deviations.gains import CENT
from sim.deviations.menu import Deviation, back_to_cost
from sim.deviations.players import Player
from sim.equilibrium.game import Findings, Game, Mixture, Pool
from sim.equilibrium.mixture import mix

MOST_PASSES = 12
"""Over the players, with one pool. Responses that go on for longer are treated as a cycle."""

OTHER_ORDERS = 2
"""A cycle can owe itself to the order of play, so this many others are tried before a mixture."""

WORTH_A_MOVE = 0.25
"""A player moves for this share of the tolerance, and for less only when no greater gain is left. Any move
can change the commitment, and with it everyone's gains."""


class Path(NamedTuple):
    """Where responses came to rest or, if they did not, the `profiles` through which they cycle."""

    profiles: tuple[Offers, ...]
    at_rest: bool


@dataclass(frozen=True, eq=False)
class Ending:
    """Attributes:
    mixture: where the search ended.
    findings: what the whole menu then still holds.
    pool: the deviations that paid on the way.
    rounds: how often the pool grew.
    """

    mixture: Mixture
    findings: Findings
    pool: Pool
    rounds: int


def find_equilibrium(
    game: Game, opening: Offers, tolerance: float, rounds: int, rng: np.random.Generator
) -> Ending:
    """From the `opening` offers until the players' gains sum to at most `tolerance`, or `rounds` run out."""
    pool: dict[Player, list[Deviation]] = {}
    mixture = Mixture.pure(opening)
    order = shuffled(game.players, rng)
    for done in range(rounds):
        found = game.examine(mixture, pool, enough=tolerance)
        if found.total <= tolerance:
            return Ending(mixture, found, pool, done)
        extend(pool, found)
        least = max(min(WORTH_A_MOVE * tolerance, found.largest / 2), CENT)
        mixture = _settle(game, pool, mixture, found, order, least, rng)
    return Ending(mixture, game.examine(mixture, pool), pool, rounds)


def extend(pool: dict[Player, list[Deviation]], found: Findings) -> None:
    for player, (_, deviation) in found.best.items():
        own = pool.setdefault(player, [])
        if all(deviation.key != other.key for other in own):
            own.append(deviation)


def shuffled(players: Sequence[Player], rng: np.random.Generator) -> list[Player]:
    return [players[number] for number in rng.permutation(len(players))]


def respond(game: Game, pool: Pool, offers: Offers, order: Sequence[Player], least: float = CENT) -> Path:
    """In turn, each player takes the best of its pool and its returns to cost, until none gains more than
    `least`."""
    case = game.days[0].case
    movers = [player for player in order if player in pool]
    visited = [offers]
    seen: dict[tuple[str, int], int] = {}
    content = 0
    for turn in range(MOST_PASSES * len(movers)):
        player = movers[turn % len(movers)]
        options = [*back_to_cost(case, offers, player.units), *pool[player]]
        if (best := game.best_of(Mixture.pure(offers), player, options, least)) is None:
            if (content := content + 1) == len(movers):
                break
            continue
        offers = best.deviation.applied(case, offers)
        content = 0
        visited.append(offers)
        if (first := seen.setdefault((fingerprint(offers), turn % len(movers)), len(visited))) < len(visited):
            return Path(tuple(visited[first:]), at_rest=False)
    at_rest = content == len(movers)
    return Path((offers,) if at_rest else tuple(visited[-len(movers) - 1 :]), at_rest)


def _settle(
    game: Game,
    pool: Pool,
    last: Mixture,
    found: Findings,
    order: Sequence[Player],
    least: float,
    rng: np.random.Generator,
) -> Mixture:
    """An equilibrium of the game that the pool spans: a pure one if responses find it, and else a mixture.

    `found` is what pays against the `last` mixture.
    """
    path = respond(game, pool, last.likeliest, order, least)
    for _ in range(OTHER_ORDERS):
        if not path.at_rest:
            path = respond(
                game, pool, path.profiles[rng.integers(len(path.profiles))], shuffled(order, rng), least
            )
    if path.at_rest:
        return Mixture.pure(path.profiles[0])
    profiles = list(path.profiles)
    if len(last.profiles) > 1:
        case = game.days[0].case
        profiles += [*last.profiles, *(d.applied(case, last.likeliest) for _, d in found.best.values())]
    return mix(game, profiles, rng)
