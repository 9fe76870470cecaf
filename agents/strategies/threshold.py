"""Self-schedules when its observed LOC is high."""

import numpy as np

from agents.actions import Choice
from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class Threshold(Strategy):
    """Self-schedules if yesterday's LOC, less any uplift, was above `share` of a day at full output.

    A self-scheduler has little LOC, so it offers at cost again the next day, and finds out afresh. Where
    it may not self-schedule, it takes the first of the other actions.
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
