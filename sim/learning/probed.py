"""Training without disturbing the market that is learned about.

Every learner plays its policy's likeliest mode, as in evaluation. The slots only ask what one unit would
have gained in another mode, so no unit's reward holds another's exploration.
"""

from collections.abc import Callable, Sequence

import numpy as np

from agents.features import ALL_FEATURES, features
from agents.observation import Observation
from market.case.arrays import Array
from market.case.offers import Mode
from sim.learning.steered import REWARD_SCALE, SteeredMarket

PROBES = 16
"""Units asked about on a day. Most answers take no solver, and the others a fraction of a day's clearing."""

KEEN = 6.0
"""A unit with LOC to win, or one that has left the economic offer, is asked this many times as often."""


class ProbedMarket(SteeredMarket):
    """`standing` gives the likeliest mode for each row of inputs; set it before the first day."""

    inputs_named = ALL_FEATURES
    standing: Callable[[Array], Array]

    @property
    def width(self) -> int:
        return min(len(self.slots), PROBES)

    def start(self, seed: int) -> Array:
        self.rng = np.random.default_rng([seed, 13])
        return super().start(seed)

    def inputs(self) -> Array:
        """Draws the next day's units."""
        observations = self.market.observations[self.slots]
        self.everyone = np.ascontiguousarray(features(observations, self.inputs_named))
        seen = Observation(*observations.T)
        keen = (seen.mean_loc - seen.last_uplift > self.settings.friction * seen.scale) | (seen.last_mode > 0)
        weight = np.where(keen, KEEN, 1.0)
        self.probed = np.sort(
            self.rng.choice(len(weight), self.width, replace=False, p=weight / weight.sum())
        )
        return self.everyone[self.probed]

    def play(self, actions: Sequence[int] | Array) -> tuple[Array, list[dict[str, float]]]:
        for strategy, mode in zip(self.steered, self.standing(self.everyone), strict=True):
            strategy.mode = Mode(int(mode))
        self.market.step()
        units = [self.slots[slot] for slot in self.probed]
        modes = [int(action) for action in actions]
        rewards = self.market.what_if.over_economic(units, modes)
        self.tried = list(zip(units, modes, rewards.tolist(), strict=True))
        return REWARD_SCALE * rewards, [{} for _ in units]
