"""The Stable-Baselines3 vector environment, whose slots are the generators of one market."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from market.case import Case
from market.case.arrays import Array
from sim.learning.controlled import ControlledMarket
from sim.settings import Settings


class MarketVecEnv(VecEnv):
    """A Stable-Baselines3 vector environment, in which the generators of one market share a policy.

    Each of its sub-environments is one of the units in `settings.learners`, by default all. A step is one
    day, and gives one sample for each of them. Observations, actions and rewards are as in `MarketEnv`.

    The market never ends: an episode is truncated every `days`, and the next continues from where it stopped.
    With the reward "profit", the next episode starts from days with offers at cost instead, as evaluation
    does. Otherwise a policy would learn to keep a high price going, and forget how it first brought that
    about.

    Args:
        case: the power system, as a `market.Case` or anything that `market.read_case` reads.
        settings: the pricing rule, the learners and so on; by default `Settings()`.
        seed: the seed of the days that the first `reset()` starts.
        days: the number of days in an episode.
        version: 0 or 1, as in `MarketEnv`.
    """

    def __init__(
        self,
        case: Case | str | ControlledMarket = "demo",
        settings: Settings | None = None,
        seed: int = 0,
        days: int = 30,
        *,
        version: int = 0,
    ) -> None:
        self.core = (
            case if isinstance(case, ControlledMarket) else ControlledMarket(case, settings, version=version)
        )
        self.days = days
        self.render_mode = None
        super().__init__(self.core.width, self.core.observation_space(), self.core.action_space())
        self.seed(seed)

    def reset(self) -> Array:
        """Start the market again, and return the observations, with a row for each learner.

        The first call, and the first after `seed()`, starts the days of that seed. Each later call starts
        other days.
        """
        seed = self._seeds[0]
        self._reset_seeds()
        if seed is None:
            return self.core.start(int(self._later_seeds.integers(2**31)))
        self._later_seeds: np.random.Generator = np.random.default_rng(seed)
        return self.core.start(seed)

    def step_async(self, actions: Array) -> None:
        """Take one action for each learner, which `step_wait` then plays."""
        self.actions = actions

    def step_wait(self) -> tuple[Array, Array, Array, list[dict[str, Any]]]:
        """Run one day, and return each learner's observation, reward, end-of-episode flag and info."""
        rewards, plain = self.core.play(self.actions)
        inputs = self.core.inputs()
        over = self.core.market.day % self.days == 0
        infos: list[dict[str, Any]] = [{**info, "TimeLimit.truncated": over} for info in plain]
        for info, last in zip(infos if over else (), inputs, strict=False):
            info["terminal_observation"] = last
        if over and not self.core.market.follows_benchmark:
            self.core.market.start_afresh()
            inputs = self.core.inputs()
        return inputs, rewards.astype(np.float32), np.full(self.num_envs, over), infos

    def close(self) -> None:
        """Do nothing, since the environment holds no resource that must be released."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        return [getattr(self, method_name)(*args, **kwargs)] * len(list(self._get_indices(indices)))

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
