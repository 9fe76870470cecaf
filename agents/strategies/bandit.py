"""An independent learner for each unit, on its smoothed profits."""

from collections import Counter, defaultdict

import numpy as np

from agents.actions import Choice
from agents.observation import Observation
from agents.strategy import Strategy
from market.errors import InputError

INDIFFERENT = 1e-6
"""An action must beat the economic offer by this share of a day's turnover to be preferred."""


class Bandit(Strategy):
    """Takes the action whose smoothed reward is highest or, with probability `explore`, any.

    An action's first rewards are averaged; later ones enter with the weight `smoothing`.
    """

    def __init__(self, rng: np.random.Generator, *, explore: float = 0.15, smoothing: float = 0.05) -> None:
        super().__init__(rng)
        for name, value in (("explore", explore), ("smoothing", smoothing)):
            if not 0 <= value <= 1:
                raise InputError(f"strategy bandit: {name} must be from 0 to 1 (0.15 is 15%), not {value}")
        self.explore = explore
        self.smoothing = smoothing
        self.value = defaultdict[Choice, float](float)
        self.tries = Counter[Choice]()

    def choose(self, seen: Observation, learning: bool) -> Choice:
        choices = self.action_set.choices
        if learning and self.rng.random() < self.explore:
            return choices[int(self.rng.integers(len(choices)))]
        tried = [number for number, choice in enumerate(choices) if self.tries[choice] or not number]
        return choices[max(tried, key=lambda number: self.value[choices[number]] - INDIFFERENT * number)]

    def learn(self, seen: Observation, mode: Choice, reward: float) -> None:
        self.tries[mode] += 1
        self.value[mode] += max(self.smoothing, 1 / self.tries[mode]) * (reward - self.value[mode])


strategy = Bandit
