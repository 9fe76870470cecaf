"""The strategy `threshold`: a unit self-schedules after a day with a high lost opportunity cost (LOC)."""

import numpy as np

from agents.actions import Choice
from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class Threshold(Strategy):
    """Self-schedules if yesterday's lost opportunity cost (LOC), less any uplift, was above a threshold.

    A unit that self-schedules has little LOC, so it usually offers at cost again the next day, and measures
    its LOC afresh. If the market does not allow self-scheduling, it takes the first action that is allowed
    other than the economic offer.

    Args:
        share: the threshold, as a share of what a day at full output would earn at a typical price (0.005 is
            0.5%).
    """

    def __init__(self, rng: np.random.Generator, *, share: float = 0.005) -> None:
        super().__init__(rng)
        self.share = share

    def choose(self, seen: Observation, learning: bool) -> Choice:
        if seen.last_loc - seen.last_uplift <= self.share * seen.scale:
            return Mode.ECONOMIC
        choices = self.action_set.choices
        return Mode.SELF_SCHEDULE if Mode.SELF_SCHEDULE in choices else choices[1]


strategy = Threshold
