"""Training without disturbing the market that is learned about.

Every learner plays its policy's likeliest action, as in evaluation. The slots only ask what one unit would
have gained by another, so no unit's reward holds another's exploration.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from agents.features import FEATURES, TAG_FEATURES
from agents.observation import Observation
from market.case.arrays import Array
from sim.learning.controlled import REWARD_SCALE, ControlledMarket

SAMPLES = 64
"""Units asked about on a day. Most answers take no solver, and the others a fraction of a day's clearing.
Prices jump, so a unit needs some fifty answers to tell a gain from luck."""

KEEN = 6.0
"""A unit is asked this many times as often if it has LOC to win, has left the economic offer, or has sales to
mark up or withhold."""


class SampledMarket(ControlledMarket):
    """`standing` gives the likeliest action for each row of inputs; set it before the first day."""

    standing: Callable[[Array], Array]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.inputs_named = FEATURES + TAG_FEATURES

    @property
    def width(self) -> int:
        return min(len(self.slots), SAMPLES)

    def start(self, seed: int) -> Array:
        self.rng = np.random.default_rng([seed, 13])
        return super().start(seed)

    def inputs(self) -> Array:
        """Draws the next day's units. The draw goes by the facts, whatever the units are shown of them."""
        self.everyone = super().inputs()
        seen = Observation(*self.market.outlook.facts[self.slots].T)
        keen = np.greater(seen.mean_loc - seen.last_uplift, self.settings.friction * seen.scale)
        if self.market.record is not None:
            keen |= self.market.record.offers.deviates[self.slots]
        if self.action_set.grid:
            keen |= seen.last_load_factor > 0
        weight = np.where(keen, KEEN, 1.0)
        self.sampled = np.sort(
            self.rng.choice(len(weight), self.width, replace=False, p=weight / weight.sum())
        )
        return self.everyone[self.sampled]

    def play(self, actions: Sequence[Any] | Array) -> tuple[Array, list[dict[str, float]]]:
        self._step(self._meant(self.standing(self.everyone)))
        units = [self.slots[slot] for slot in self.sampled]
        meant = self._meant(actions)
        rewards = self.market.what_if.of_trying(units, meant)
        self.lessons = list(zip(units, meant, rewards.tolist(), strict=True))
        return REWARD_SCALE * rewards, [{} for _ in units]
