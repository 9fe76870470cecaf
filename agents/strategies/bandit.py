"""An independent learner for each unit, on its smoothed profits."""

import numpy as np

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode
from market.errors import InputError

INDIFFERENT = 1e-6
"""A mode must beat the economic offer by this share of a day's turnover to be preferred."""


class Bandit(Strategy):
    """Takes the mode whose smoothed reward is highest or, with probability `explore`, any mode.

    A mode's first rewards are averaged; later ones enter with the weight `smoothing`.
    """

    def __init__(self, rng: np.random.Generator, *, explore: float = 0.15, smoothing: float = 0.05) -> None:
        super().__init__(rng)
        for name, value in (("explore", explore), ("smoothing", smoothing)):
            if not 0 <= value <= 1:
                raise InputError(f"strategy bandit: {name} must be from 0 to 1 (0.15 is 15%), not {value}")
        self.explore = explore
        self.smoothing = smoothing
        self.value = [0.0] * len(Mode)
        self.tries = [0] * len(Mode)

    def choose(self, seen: Observation, learning: bool) -> Mode:
        if learning and self.rng.random() < self.explore:
            return Mode(int(self.rng.integers(len(Mode))))
        tried = [mode for mode in Mode if self.tries[mode] or mode == Mode.ECONOMIC]
        return max(tried, key=lambda mode: self.value[mode] - INDIFFERENT * mode)

    def learn(self, seen: Observation, mode: Mode, reward: float) -> None:
        self.tries[mode] += 1
        self.value[mode] += max(self.smoothing, 1 / self.tries[mode]) * (reward - self.value[mode])


strategy = Bandit
