"""Self-schedules when its observed LOC is high."""

import numpy as np

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class Threshold(Strategy):
    """Self-schedules if yesterday's LOC, less any uplift, was above `share` of a day at full output.

    A self-scheduler has little LOC, so it offers at cost again the next day, and finds out afresh.
    """

    def __init__(self, rng: np.random.Generator, *, share: float = 0.005) -> None:
        super().__init__(rng)
        self.share = share

    def choose(self, seen: Observation, learning: bool) -> Mode:
        unpaid = seen.last_loc - seen.last_uplift
        return Mode.SELF_SCHEDULE if unpaid > self.share * seen.scale else Mode.ECONOMIC


strategy = Threshold
