"""The strategy `bandit`: each unit learns independently, from nothing but its own rewards."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from agents.actions import Choice
from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode
from market.errors import InputError

INDIFFERENT = 1e-6
"""The share of `Observation.scale` by which an action must beat the economic offer to be preferred."""


@dataclass
class _Rewards:
    """One action's rewards so far: their total `weight`, their `mean`, and the sum of squared deviations."""

    weight: float = 0.0
    mean: float = 0.0
    squares: float = 0.0

    def age(self, kept: float) -> None:
        self.weight *= kept
        self.squares *= kept

    def add(self, reward: float) -> None:
        surprise = reward - self.mean
        self.weight += 1
        self.mean += surprise / self.weight
        self.squares += surprise * (reward - self.mean)


class Bandit(Strategy):
    """A multi-armed bandit: it usually takes the action with the best mean reward, and sometimes a random
    one.

    It leaves the offer at cost only for an action whose mean reward is higher by more than its standard
    error, since a few lucky days would otherwise decide.

    Args:
        explore: the probability of a random action on the first day of learning (0.15 is 15%).
        smoothing: the share of its weight that every past reward loses each day. Old rewards must fade,
            because the rivals are learning too.
        halving: the number of days after which the probability of a random action has fallen to a half. It is
            a third after twice as many days, and so on. It must fall, because each unit's exploration is
            noise in the rewards of the others.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        *,
        explore: float = 0.15,
        smoothing: float = 0.01,
        halving: float = 200,
    ) -> None:
        super().__init__(rng)
        for name, value in (("explore", explore), ("smoothing", smoothing)):
            if not 0 <= value <= 1:
                raise InputError(f"strategy bandit: {name} must be from 0 to 1 (0.15 is 15%), not {value}")
        if not halving > 0:
            raise InputError(f"strategy bandit: halving must be a number of days above 0, not {halving}")
        self.explore = explore
        self.smoothing = smoothing
        self.halving = halving
        self.days = 0
        self.rewards: dict[Choice, _Rewards] = {Mode.ECONOMIC: _Rewards()}

    def choose(self, seen: Observation, learning: bool) -> Choice:
        choices = self.action_set.with_other_plans
        if learning and self.rng.random() < self.explore / (1 + self.days / self.halving):
            return choices[int(self.rng.integers(len(choices)))]
        known = self.rewards.values()
        variance = sum(own.squares for own in known) / max(sum(own.weight for own in known), 1.0)
        worth = {choices[0]: self.rewards[Mode.ECONOMIC].mean}
        for number, choice in enumerate(choices[1:], 1):
            if (own := self.rewards.get(choice)) and own.weight:
                worth[choice] = own.mean - sqrt(max(variance, 0.0) / own.weight) - INDIFFERENT * number
        return max(worth, key=worth.__getitem__)

    def learn(self, seen: Observation, mode: Choice, reward: float) -> None:
        self.days += 1
        for own in self.rewards.values():
            own.age(1 - self.smoothing)
        self.rewards.setdefault(mode, _Rewards()).add(reward)


strategy = Bandit
