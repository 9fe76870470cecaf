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
    """A Gymnasium environment in which one generator learns to bid, while all others offer at cost.

    A step is one day. An action is a whole number: 0 offers at cost, and by default 1 self-commits and 2
    self-schedules. The reward is the gain that `Settings.reward` names, as a share of the unit's daily
    turnover, times 20. `docs/learning.md` lists the observations and the further actions.

    Args:
        case: the power system, as a `market.Case` or anything that `market.read_case` reads.
        learner: the name of the unit that learns; by default the one with the median average cost.
        settings: the pricing rule, the noise and so on; by default `Settings()`.
        days: the number of days after which an episode is truncated. The next starts from the case's initial
            state, with new noise.
        version: 0 for `Unravel-v0`, or 1 for `Unravel-v1`. Version 1 has more observations and actions, and
            rewards the learner's own profit unless `Settings.reward` is "counterfactual".
        render_mode: must be None, since the market draws no picture.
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
        """Start an episode, and return its first observation and an empty info. `options` is not used."""
        super().reset(seed=seed)
        return self.core.start(int(self.np_random.integers(2**31)))[0], {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """Run one day, and return the observation, the reward, `terminated`, `truncated` and the info.

        `terminated` is always false. The info has the unit's `profit`, `uplift` and lost opportunity cost
        (`loc`) for the day, in money.
        """
        rewards, infos = self.core.play([action])
        return self.core.inputs()[0], float(rewards[0]), False, self.core.market.day >= self.days, infos[0]
