"""Best responses in turn, from a fixed pool of deviations, until nobody moves or the offers cycle."""

from collections.abc import Sequence
from typing import NamedTuple

from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from sim.deviations.menu import back_to_cost
from sim.deviations.players import Player
from sim.equilibrium.examination import Examination, Experience
from sim.equilibrium.game import Game, Mixture

MOST_PASSES = 12
"""Over the players, with one pool. Responses that go on for longer are treated as a cycle."""


class Path(NamedTuple):
    """Where responses came to rest or, if they did not, the `profiles` through which they cycle."""

    profiles: tuple[Offers, ...]
    at_rest: bool


def respond(game: Game, experience: Experience, offers: Offers, order: Sequence[Player]) -> Path:
    """In turn, each player takes the best of its pool and its returns to cost, until none gains."""
    case = game.days[0].case
    movers = [player for player in order if experience.of(player)]
    visited = [offers]
    seen: dict[tuple[str, int], int] = {}
    content = 0
    for turn in range(MOST_PASSES * len(movers)):
        player = movers[turn % len(movers)]
        options = [*back_to_cost(case, offers, player.units), *experience.of(player)]
        if (best := Examination(game, Mixture.pure(offers)).of_one(player, options)) is None:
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
