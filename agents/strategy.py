"""What a strategy is."""

from collections.abc import Callable

import numpy as np

from agents.observation import Observation
from market.case.offers import Mode


class Strategy:
    """How one unit chooses its mode. Options are keyword-only parameters of a subclass's `__init__`.

    Draw random numbers from `self.rng` alone, so that a seed repeats the run.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def choose(self, seen: Observation, learning: bool) -> Mode:
        """`learning` is False on the days on which a trained strategy is evaluated."""
        raise NotImplementedError

    def learn(self, seen: Observation, mode: Mode, reward: float) -> None:
        """`reward` is the day's gain as `Settings.reward` defines it, net of friction, over `seen.scale`."""


Maker = Callable[[np.random.Generator], Strategy]


def learns(strategy: Strategy) -> bool:
    return type(strategy).learn is not Strategy.learn
