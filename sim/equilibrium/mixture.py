"""A mixture of offers for a game in which best responses cycle.

It is a coarse correlated equilibrium: a lottery over everyone's offers, against which no player expects to
gain by any one fixed offer. A small LP weights the sets of offers in the cycle so that no known deviation
pays. The menu is then examined against that lottery, whatever pays joins the LP, and so on.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.case.offers import Offers
from market.errors import SolverError
from market.solver.highs import Solver
from sim.deviations.menu import Menu
from sim.deviations.players import Player
from sim.deviations.shortlist import is_tiny
from sim.equilibrium.examination import Examination, Experience, Findings, Gain
from sim.equilibrium.game import Game, Mixture

ROOM = 0.5
"""Known deviations may use up this share of the tolerance before another set of offers joins the lottery."""


class _AgainstLottery(Examination):
    """A deviation has to be tried against every set of offers in the lottery, so this saves where it can.

    The screen alone measures a gain, which can only overstate it. The part of the pool that the lottery does
    not use is tried last. And outside a tiny auction, a deviation is left once it has lost more than it could
    win back against the remaining sets, even if it there matched its player's greatest gain so far.
    """

    def of_menu(self, menu: Menu | None = None) -> Findings:
        self._left: set[str] = set()
        found = super().of_menu(menu)
        if found.total <= self._enough:
            ruled_out = found.tried - len(self._tried)
            self._finds_enough(self._from_pool(super()._pool()))
            found.tried = len(self._tried) + ruled_out
        return replace(found, tried=found.tried - len(self._left), cut=found.cut + len(self._left))

    def _pool(self) -> list[Gain]:
        pure = [Mixture.pure(offers) for offers in self._mixture.profiles]
        changes = self._game.changes
        return [gain for gain in super()._pool() if not all(changes(one, gain.deviation) for one in pure)]

    def _keep_gains(self, batch: list[Gain]) -> None:
        for each in batch:
            self._experience.note(gain := each._replace(amount=self._expected(each)))
            if self._beats_best(gain):
                self._found.best[gain.player] = gain

    def _expected(self, candidate: Gain) -> float:
        (day,) = self._game.days
        greatest = max(self._experience.greatest.get(candidate.player, 0.0), self._enough)
        total, rest = 0.0, 1.0
        for offers, weight in sorted(zip(*self._mixture, strict=True), key=lambda pair: -pair[1]):
            if total + rest * greatest < 0 and not is_tiny(day.case):
                self._left.add(candidate.deviation.key)
                return total / (1 - rest)
            total += weight * day.screen(offers, candidate.deviation)
            rest -= weight
        self._left.discard(candidate.deviation.key)
        return total


class _Gains:
    """What the deviations that are known to matter gain against each of the `profiles`."""

    def __init__(self, game: Game, profiles: Sequence[Offers]) -> None:
        (self._day,) = game.days
        self._profiles = profiles
        self._rows: dict[Player, dict[tuple[str, bool], list[float]]] = {}

    def add(self, gain: Gain) -> bool:
        """False if that deviation is known already."""
        deviation = gain.deviation
        own = self._rows.setdefault(gain.player, {})
        if is_new := (key := (deviation.key, deviation.brief)) not in own:
            own[key] = [self._day.screen(offers, deviation) for offers in self._profiles]
        return is_new

    def against(self, used: Sequence[int]) -> list[Array]:
        """By player, deviation × each `used` profile."""
        return [np.array(list(own.values()))[:, used] for own in self._rows.values()]


def find_mixture(
    game: Game, profiles: Sequence[Offers], experience: Experience, tolerance: float
) -> tuple[Mixture, Findings] | None:
    """A lottery over some of the `profiles` against which the gains sum to at most `tolerance`, if any.

    Every deviation must be screened against each profile in the lottery. So it begins with the first alone,
    and takes in no more than it needs. The menu is made once, at the median prices of them all.
    """
    menu = game.menu(profiles)
    gains = _Gains(game, profiles)
    used, weights = [0], np.ones(1)
    while True:
        drawn = np.flatnonzero(weights > 1e-9)
        chances = weights[drawn] / weights[drawn].sum()
        mixture = Mixture(tuple(profiles[used[i]] for i in drawn), tuple(chances.tolist()))
        found = _AgainstLottery(game, mixture, experience, tolerance).of_menu(menu)
        if found.total <= tolerance:
            # Each of the profiles alone is known to be no equilibrium.
            return (mixture, found) if len(drawn) > 1 else None
        if not sum(map(gains.add, found.best.values())):
            return None
        left, weights = _best_weights(gains.against(used), tolerance)
        while left > ROOM * tolerance and len(used) < len(profiles):
            wider = ([*used, other] for other in range(len(profiles)) if other not in used)
            used = min(wider, key=lambda each: _best_weights(gains.against(each), tolerance)[0])
            left, weights = _best_weights(gains.against(used), tolerance)
        if left > tolerance:
            return None


def _best_weights(gains: Sequence[Array], tolerance: float) -> tuple[float, Array]:
    """The sum of the players' best expected gains, and the weights that keep it low.

    Weights at which deviations lose, and do not just break even, are likelier to stand up to those that are
    not yet known. So a loss counts in their favour, unless that takes the gains beyond the `tolerance`.
    """
    for margin in (tolerance, 0.0):
        weights = _least_gains(gains, margin)
        left = sum(max(float((own @ weights).max()), 0.0) for own in gains)
        if left <= ROOM * tolerance:
            break
    return left, weights


def _least_gains(gains: Sequence[Array], margin: float) -> Array:
    """The weights that minimise the sum of the players' best expected gains, each at least −`margin`."""
    profiles = gains[0].shape[1]
    players = len(gains)
    scale = max(np.abs(gain).max() for gain in gains) or 1.0
    player_of_row = np.repeat(np.eye(players), [len(gain) for gain in gains], axis=0)
    matrix = np.block([[np.vstack(gains) / scale, -player_of_row], [np.ones(profiles), np.zeros(players)]])
    rows = len(player_of_row)
    solver = Solver(
        np.append(np.zeros(profiles), np.ones(players)),
        np.append(np.zeros(profiles), np.full(players, -margin / scale)),
        np.full(profiles + players, np.inf),
        sparse.csr_array(matrix),
        np.append(np.full(rows, -np.inf), 1.0),
        np.append(np.zeros(rows), 1.0),
    )
    if not solver.solve():
        raise SolverError("no weights were found for a mixture of offers")
    return solver.values()[:profiles]
