"""The interface that every strategy implements."""

from collections.abc import Callable

import numpy as np

from agents.actions import ActionSet, Choice, action_of, action_set
from agents.observation import Observation


class Strategy:
    """The base class of a rule by which one unit chooses its offer each day.

    A subclass defines `choose`, and also `learn` if it learns from its rewards. Each unit gets an instance of
    its own. The keyword-only parameters of the subclass's `__init__` are its options, which a user sets as in
    `threshold:share=0.02`.

    Attributes:
        rng: the unit's random generator. Draw all random numbers from it, so that a seed repeats the run.
        action_set: the actions that the market allows. `action_set.choices` lists their modes and actions,
            with the economic offer first.
    """

    action_set = action_set()

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def use_action_set(self, actions: ActionSet) -> None:
        """Receive the actions that the market allows. This is called once, before the first day.

        A strategy that cannot work with these actions should raise `InputError`.
        """
        self.action_set = actions

    def choose(self, seen: Observation, learning: bool) -> Choice:
        """Return today's offer: a `Mode`, or an `Action` of a kind that the market allows.

        A unit that self-commits or self-schedules does so with the schedule that maximises its profit at its
        own price forecast.

        Args:
            seen: what the unit knows today.
            learning: false on the days on which a trained strategy is evaluated, when it should not explore.
        """
        raise NotImplementedError

    def learn(self, seen: Observation, mode: Choice, reward: float) -> None:
        """Learn from the result of one day. By default this does nothing.

        Args:
            seen: the observation on which the unit chose.
            mode: the `Mode` or `Action` that it chose.
            reward: the day's gain as `Settings.reward` defines it, less the deviation cost, as a share of
                `seen.scale`.
        """


class Fixed(Strategy):
    """A strategy that makes the same `choice` every day."""

    choice: Choice

    def use_action_set(self, actions: ActionSet) -> None:
        actions.require(action_of(self.choice), "a strategy that makes the same offer every day")
        super().use_action_set(actions)

    def choose(self, seen: Observation, learning: bool) -> Choice:
        return self.choice


Maker = Callable[[np.random.Generator], Strategy]


def learns(strategy: object) -> bool:
    """Whether it is a strategy that defines `learn`, and so is trained before it is evaluated."""
    return (
        hasattr(strategy, "choose") and getattr(type(strategy), "learn", Strategy.learn) is not Strategy.learn
    )
