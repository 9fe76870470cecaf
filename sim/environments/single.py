"""The Gymnasium environment."""

from typing import Any

import gymnasium

from market.arrays import Array
from market.case import Case
from market.errors import InputError
from sim.environments.core import SteeredMarket, action_space, observation_space
from sim.settings import Settings


class MarketEnv(gymnasium.Env[Array, Any]):
    """One `learner` among truthful units; by default the middle one by average cost.

    An episode is cut off after `days`. The next starts from the case's initial state, with new noise.
    """

    def __init__(
        self,
        case: Case | str = "demo",
        learner: str | None = None,
        settings: Settings | None = None,
        days: int = 30,
    ) -> None:
        self.core, self.days = SteeredMarket(case, settings), days
        units = self.core.case.units
        by_cost = sorted(self.core.slots, key=lambda g: units[g].curve[-1][1] / (units[g].maximum or 1))
        slots = (
            [by_cost[len(by_cost) // 2]]
            if learner is None
            else [g for g, u in enumerate(units) if u.name == learner]
        )
        if not slots:
            raise InputError(f"{self.core.case.name}: no unit is named '{learner}'")
        self.core = SteeredMarket(self.core.case, settings, slots)
        self.observation_space, self.action_space = observation_space(), action_space()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        return self.core.start(int(self.np_random.integers(2**31)))[0], {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        rewards, infos = self.core.play([action])
        return self.core.inputs()[0], float(rewards[0]), False, self.core.market.day >= self.days, infos[0]
