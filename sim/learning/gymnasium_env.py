"""The Gymnasium environment."""

from typing import Any

import gymnasium

from market.case import Case
from market.case.arrays import Array
from market.errors import InputError
from market.readers import read_case
from market.validation.messages import suggestion
from sim.learning.controlled import ControlledMarket, learners_of, no_rendering
from sim.settings import Settings


def _slots(case: Case, learner: str | None, settings: Settings) -> list[int]:
    names = [unit.name for unit in case.units]
    if learner is None:
        learners = learners_of(case, settings)
        by_cost = sorted(learners, key=lambda g: case.units[g].curve[-1][1] / (case.units[g].maximum or 1))
        return by_cost[len(by_cost) // 2 :][:1]
    if learner not in names:
        raise InputError(f"{case.name}: no unit is named '{learner}'{suggestion(learner, names)}")
    return [names.index(learner)]


class MarketEnv(gymnasium.Env[Array, Any]):
    """One `learner` among truthful units; by default the middle one by average cost.

    An episode is cut off after `days`. The next starts from the case's initial state, with new noise.
    `version` 1, which is `Unravel-v1`, has more inputs and plans, and rewards the learner's own profit.
    """

    def __init__(
        self,
        case: Case | str = "demo",
        learner: str | None = None,
        settings: Settings | None = None,
        days: int = 30,
        *,
        version: int = 0,
        render_mode: str | None = None,
    ) -> None:
        no_rendering(render_mode)
        case = case if isinstance(case, Case) else read_case(case)
        settings = settings or Settings()
        self.core = ControlledMarket(case, settings, _slots(case, learner, settings), version=version)
        self.days = days
        self.observation_space = self.core.observation_space()
        self.action_space = self.core.action_space()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        return self.core.start(int(self.np_random.integers(2**31)))[0], {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        rewards, infos = self.core.play([action])
        return self.core.inputs()[0], float(rewards[0]), False, self.core.market.day >= self.days, infos[0]
