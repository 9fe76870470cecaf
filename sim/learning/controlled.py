"""What the three environments share: a market in which some units take their actions from outside."""

from collections.abc import Mapping, Sequence

import numpy as np
from gymnasium import spaces

from agents.actions import ActionSet, action_set
from agents.features import FEATURES, LIMIT, features
from agents.population import assign
from market.case import Case
from market.case.arrays import Array
from market.case.offers import Action
from market.errors import InputError
from market.readers import read_case
from sim.auctions.cache import Journal
from sim.bidders.external import External
from sim.bidders.population import Trader
from sim.model import Market
from sim.settings import Settings

REWARD_SCALE = 20.0
"""A gain of 5% of a day's turnover is a reward of 1."""


def observation_space(inputs: Sequence[str] = FEATURES) -> spaces.Box:
    return spaces.Box(-LIMIT, LIMIT, (len(inputs),), np.float32)


def action_space(actions: ActionSet) -> spaces.Discrete:
    return spaces.Discrete(len(actions.choices))


class ControlledMarket:
    """The units `slots` (by default `settings.learners`) are controlled from outside, and `others` follow
    their strategies."""

    inputs_named = FEATURES

    def __init__(
        self,
        case: Case | str,
        settings: Settings | None,
        slots: Sequence[int] | None = None,
        others: Mapping[int, Trader] | None = None,
        held_out: int = 0,
        journal: Journal | None = None,
    ) -> None:
        self.case = case if isinstance(case, Case) else read_case(case)
        self.settings = settings or Settings()
        self.action_set = action_set(self.settings.actions)
        self.others = others or {}
        self.held_out = held_out
        self.journal = journal
        self.slots = list(
            assign(self.case, "external", self.settings.learners, 0) if slots is None else slots
        )
        if not self.slots:
            raise InputError(f"{self.case.name}: there is no unit that could learn")
        self.names = [self.case.units[g].name for g in self.slots]
        self.caller = External()

    @property
    def width(self) -> int:
        """How many actions a day takes."""
        return len(self.slots)

    def start(self, seed: int) -> Array:
        population = {**self.others, **dict.fromkeys(self.slots, self.caller)}
        self.market = Market(
            self.case,
            population,
            self.settings,
            seed,
            training=True,
            held_out=self.held_out,
            journal=self.journal,
        )
        return self.inputs()

    def inputs(self) -> Array:
        return np.ascontiguousarray(features(self.market.observations[self.slots]))

    def play(self, actions: Sequence[int] | Array) -> tuple[Array, list[dict[str, float]]]:
        """One day. Returns each slot's reward, and its profit, uplift and LOC in money.

        `tried` then has each slot's unit, action and unscaled reward.
        """
        self._step(actions)
        assert self.market.record is not None
        outcome = self.market.record.outcome
        infos = [
            {name: float(getattr(outcome, name)[g]) for name in ("profit", "uplift", "loc")}
            for g in self.slots
        ]
        rewards = self.market.rewards[self.slots]
        self.tried = list(zip(self.slots, self._meant(actions), rewards.tolist(), strict=True))
        return REWARD_SCALE * rewards, infos

    def _step(self, actions: Sequence[int] | Array) -> None:
        self.caller.actions = dict(zip(self.names, self._meant(actions), strict=True))
        self.market.step()

    def _meant(self, actions: Sequence[int] | Array) -> list[Action]:
        choices = self.action_set.choices
        if wrong := [action for action in actions if not 0 <= int(action) < len(choices)]:
            raise InputError(f"an action is a number from 0 to {len(choices) - 1}, not {wrong[0]}")
        return [Action.of(choices[int(action)]) for action in actions]
