"""Who moves next, of the players who are known to gain."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from market.case.offers import Offers
from sim.deviations.evaluator import Evaluator
from sim.deviations.players import Player
from sim.deviations.shortlist import is_tiny
from sim.equilibrium.examination import Findings, Gain

AS_GUESSED = 0.3
"""A gain that is within this share of the gain at fixed prices has hardly moved them."""

JOINT_MOVES = 3
"""The most joint moves that a player takes part in. They can overshoot, and must not do so for ever."""


class Moves:
    """The player with the greatest gain moves, or all price takers at once if together they gain more. Each
    move costs a clearing, and a fleet can have dozens of price takers.

    Attributes:
        haste: by player, a factor on its gain in that comparison, which sets the order of play; by default 1.
        second_thoughts: how often a player that had already moved has moved again, alone.
    """

    def __init__(self, day: Evaluator, haste: Mapping[Player, float] | None = None) -> None:
        self.haste = haste or {}
        self.second_thoughts = 0
        self._day = day
        self._moved: set[Player] = set()
        self._joint_moves = Counter[Player]()

    def after(self, offers: Offers, found: Findings) -> Offers:
        """The next offers, given what was `found` to pay against these."""
        movers = [max(found.best.values(), key=self._urgency)]
        takers = [gain for gain in found.possible.values() if self._takes_prices(offers, gain)]
        if len(takers) > 1 and sum(map(self._urgency, takers)) > self._urgency(movers[0]):
            movers = takers
            self._joint_moves.update(gain.player for gain in takers)
        else:
            self.second_thoughts += movers[0].player in self._moved
            self._moved.add(movers[0].player)
        for gain in movers:
            offers = gain.deviation.applied(self._day.case, offers)
        return offers

    def _urgency(self, gain: Gain) -> float:
        return gain.amount * self.haste.get(gain.player, 1.0)

    def _takes_prices(self, offers: Offers, gain: Gain) -> bool:
        """Whether it only plans output for hours in which it runs anyway, and hardly moves a price."""
        day = self._day
        if is_tiny(day.case) or self._joint_moves[gain.player] == JOINT_MOVES:
            return False
        after = gain.deviation.applied(day.case, offers)
        changed = after.differing(offers)
        return bool(
            abs(gain.amount - gain.guess) <= AS_GUESSED * gain.amount
            and after.mode[changed].all()
            and (after.on <= day.priced(offers).clearing.schedule.on)[changed].all()
        )


def random_order(players: Sequence[Player], rng: np.random.Generator) -> dict[Player, float]:
    """Factors of `haste` that differ so widely that any player who gains may move first."""
    return dict(zip(players, rng.lognormal(0, 2, len(players)).tolist(), strict=True))
