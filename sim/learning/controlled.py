"""The core of every environment and of all training: a market with units that are controlled from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from agents.actions import Choice, action_set
from agents.features import ADDED_FEATURES, FEATURES, LIMIT, TAG_FEATURES, features
from agents.population import assign
from market.case import Case
from market.case.arrays import Array
from market.errors import InputError
from market.readers import read_case
from sim.auctions.cache import Journal
from sim.bidders.external import External
from sim.bidders.population import Trader
from sim.model import Market
from sim.settings import Settings

REWARD_SCALE = 20.0
"""A gain of 5% of a day's turnover is a reward of 1."""

Lesson = tuple[int, Choice, float]
"""A unit, what it chose, and its reward as a share of its turnover."""


def learners_of(case: Case, settings: Settings) -> list[int]:
    if not (learners := list(assign(case, "external", settings.learners, 0))):
        raise InputError(f"{case.name}: there is no unit that could learn")
    return learners


def no_rendering(render_mode: str | None) -> None:
    if render_mode is not None:
        raise InputError(f"the market draws no picture, so render_mode must be None, not {render_mode!r}")


class ControlledMarket:
    """The units `slots` (by default `settings.learners`) are controlled from outside, and `others` follow
    their strategies.

    Args:
        version: of the environments. Version 1 has more inputs and more plans than version 0, and rewards a
            unit's own profit unless `settings` ask for the counterfactual.

    Attributes:
        inputs_named, choices: what the numbers of an observation, and the actions, stand for.
        lessons: those of the slots on the last day.
    """

    def __init__(
        self,
        case: Case | str,
        settings: Settings | None,
        slots: Sequence[int] | None = None,
        others: Mapping[int, Trader] | None = None,
        held_out: int = 0,
        journal: Journal | None = None,
        version: int = 0,
    ) -> None:
        if version not in (0, 1):
            raise InputError(f"the environments have the versions 0 and 1, not {version!r}")
        self.case = case if isinstance(case, Case) else read_case(case)
        self.settings = settings or Settings()
        self.action_set = action_set(self.settings.actions)
        self.others = others or {}
        self.held_out = held_out
        self.journal = journal
        self.slots = learners_of(self.case, self.settings) if slots is None else list(slots)
        self.names = [self.case.units[g].name for g in self.slots]
        self.inputs_named = FEATURES
        self.choices: tuple[Choice, ...] = self.action_set.choices
        if version == 1:
            self.inputs_named += ADDED_FEATURES + TAG_FEATURES * (len(self.slots) > 1)
            self.choices = self.action_set.with_other_plans
            if self.settings.reward == "benchmark":
                self.settings = replace(self.settings, reward="profit")
        self.caller = External()
        self.lessons: list[Lesson] = []
        self._market: Market | None = None

    @property
    def market(self) -> Market:
        if self._market is None:
            raise ResetNeeded("call the environment's reset() before its first step")
        return self._market

    @property
    def width(self) -> int:
        """How many actions a day takes."""
        return len(self.slots)

    def observation_space(self) -> spaces.Box:
        return spaces.Box(-LIMIT, LIMIT, (len(self.inputs_named),), np.float32)

    def action_space(self) -> spaces.Discrete:
        return spaces.Discrete(len(self.choices))

    def start(self, seed: int) -> Array:
        self._market = Market(
            self.case,
            {**self.others, **dict.fromkeys(self.slots, self.caller)},
            self.settings,
            seed,
            training=True,
            held_out=self.held_out,
            journal=self.journal,
            collect=False,
        )
        return self.inputs()

    def inputs(self) -> Array:
        return np.ascontiguousarray(features(self.market.observations[self.slots], self.inputs_named))

    def play(self, actions: Sequence[Any] | Array) -> tuple[Array, list[dict[str, float]]]:
        """One day. Returns each slot's reward, and its profit, uplift and LOC in money."""
        choices = self._meant(actions)
        self._step(choices)
        assert self.market.last_day is not None
        outcome = self.market.last_day.outcome
        infos = [
            {name: float(getattr(outcome, name)[g]) for name in ("profit", "uplift", "loc")}
            for g in self.slots
        ]
        rewards = self.market.rewards[self.slots]
        self.lessons = list(zip(self.slots, choices, rewards.tolist(), strict=True))
        return REWARD_SCALE * rewards, infos

    def _step(self, choices: Sequence[Choice]) -> None:
        self.caller.actions = dict(zip(self.names, choices, strict=True))
        self.market.step()

    def _meant(self, actions: Sequence[Any] | Array) -> list[Choice]:
        numbers = range(len(self.choices))
        choices = []
        for action in map(np.asarray, actions):
            if action.size != 1 or action.item() not in numbers:
                raise InputError(
                    f"an action is a whole number from 0 to {numbers[-1]}, not {action.tolist()!r}"
                )
            choices.append(self.choices[int(action.item())])
        return choices
