"""A mixture of offers for a game in which best responses cycle.

It is a coarse correlated equilibrium: a lottery over everyone's offers, against which no player expects to
gain by any one fixed offer. Regret matching (Hart and Mas-Colell) finds the sets of offers that matter. Its
own frequencies converge slowly, so a small LP then gives those sets their best weights.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.case.offers import Offers
from market.errors import SolverError
from market.solver.highs import Solver
from sim.deviations.gains import CENT
from sim.deviations.menu import Deviation, holding
from sim.equilibrium.game import Game, Mixture

PLAYS = 300
MOST_PROFILES = 30
"""Regret matching ends after so many plays, or once it has met so many sets of offers."""

Choices = tuple[int, ...]
"""By player, the number of one of its strategies."""


def mix(game: Game, cycle: Sequence[Offers], rng: np.random.Generator) -> Mixture:
    """The players whose offers differ within `cycle` choose among those offers. All others stand."""
    (day,) = game.days
    case = day.case
    strategies: list[list[Deviation]] = []
    for player in game.players:
        own = {(d := holding(case, offers, player.units)).key: d for offers in cycle}
        strategies += [list(own.values())] * (len(own) > 1)
    profiles: dict[Choices, Offers] = {}
    gains: dict[Choices, list[Array]] = {}

    def play(choices: Choices) -> list[Array]:
        """By player, what each of its strategies would have gained."""
        if choices not in gains:
            chosen = {
                name: o
                for own, c in zip(strategies, choices, strict=True)
                for name, o in own[c].offers.items()
            }
            offers = profiles[choices] = Deviation(chosen).applied(case, cycle[0])
            gains[choices] = [np.array([day.confirm(offers, d) for d in own]) for own in strategies]
        return gains[choices]

    regrets = [np.zeros(len(own)) for own in strategies]
    for _ in range(PLAYS):
        choices = tuple(_draw(regret, rng) for regret in regrets)
        regrets = [regret + gain for regret, gain in zip(regrets, play(choices), strict=True)]
        if len(profiles) == MOST_PROFILES:
            break
    for choices, offers in profiles.items():
        if all(gain.max() <= CENT for gain in gains[choices]):
            return Mixture.pure(offers)
    weights = _least_regret([np.column_stack(own) for own in zip(*gains.values(), strict=True)])
    used = np.flatnonzero(weights > 1e-9)
    listed = list(profiles.values())
    return Mixture(tuple(listed[p] for p in used), tuple((weights[used] / weights[used].sum()).tolist()))


def _draw(regret: Array, rng: np.random.Generator) -> int:
    """A strategy, in proportion to the regret of not having played it; any, while there is none."""
    positive = regret.clip(min=0)
    return int(rng.choice(len(regret), p=positive / positive.sum() if positive.any() else None))


def _least_regret(gains: Sequence[Array]) -> Array:
    """The weights that minimise the sum of the players' best expected gains, which are strategy × profile."""
    profiles = gains[0].shape[1]
    players = len(gains)
    scale = max(np.abs(gain).max() for gain in gains)
    player_of_row = np.repeat(np.eye(players), [len(gain) for gain in gains], axis=0)
    matrix = np.block([[np.vstack(gains) / scale, -player_of_row], [np.ones(profiles), np.zeros(players)]])
    rows = len(player_of_row)
    solver = Solver(
        np.append(np.zeros(profiles), np.ones(players)),
        np.zeros(profiles + players),
        np.full(profiles + players, np.inf),
        sparse.csr_array(matrix),
        np.append(np.full(rows, -np.inf), 1.0),
        np.append(np.zeros(rows), 1.0),
    )
    if not solver.solve():
        raise SolverError("no weights were found for a mixture of offers")
    return solver.values()[:profiles]
