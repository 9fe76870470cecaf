"""What a strategy is."""

from collections.abc import Callable

import numpy as np

from agents.actions import ActionSet, Choice, action_of, action_set
from agents.observation import Observation


class Strategy:
    """How one unit chooses its offer. Options are keyword-only parameters of a subclass's `__init__`.

    Draw random numbers from `self.rng` alone, so that a seed repeats the run. `self.action_set.choices`
    are the modes and actions on the market's grid.
    """

    action_set = action_set()

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def use_action_set(self, actions: ActionSet) -> None:
        """Called before the first day. A strategy that does not suit them raises `InputError`."""
        self.action_set = actions

    def choose(self, seen: Observation, learning: bool) -> Choice:
        """A `Mode`, or an `Action` of a kind that the market allows.

        `learning` is False on the days on which a trained strategy is evaluated.
        """
        raise NotImplementedError

    def learn(self, seen: Observation, mode: Choice, reward: float) -> None:
        """`mode` is what it chose. `reward` is the day's gain as `Settings.reward` defines it, net of the
        deviation cost, as a share of `seen.scale`."""


class Fixed(Strategy):
    """Always takes its `choice`."""

    choice: Choice

    def use_action_set(self, actions: ActionSet) -> None:
        actions.require(action_of(self.choice), "a fixed strategy")
        super().use_action_set(actions)

    def choose(self, seen: Observation, learning: bool) -> Choice:
        return self.choice


Maker = Callable[[np.random.Generator], Strategy]


def learns(strategy: object) -> bool:
    """Whether it is a strategy that defines `learn`, and so is trained before it is evaluated."""
    return (
        hasattr(strategy, "choose") and getattr(type(strategy), "learn", Strategy.learn) is not Strategy.learn
    )
