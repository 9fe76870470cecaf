"""Rewards on each unit's own scale."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv, VecEnvWrapper

from market.case.arrays import Array
from sim.learning.controlled import REWARD_SCALE

SMOOTHING = 0.02
"""The weight of the newest day in a unit's mean and variance."""

LEAST_SPREAD = 0.001 * REWARD_SCALE
"""That of the default deviation cost. Without a least spread, rounding errors would be blown up."""


class Standardised(VecEnvWrapper):
    """Each slot's reward less the mean of its own earlier ones, over their standard deviation.

    The income of one large unit swings by more than all the others could gain, and would drown their lessons
    in a shared policy. Stable-Baselines3's `VecNormalize` has one scale for all slots, so it does not help.
    """

    def __init__(self, venv: VecEnv) -> None:
        super().__init__(venv)
        self.days = 0
        self.mean = np.zeros(venv.num_envs)
        self.variance = np.zeros(venv.num_envs)

    def reset(self) -> Any:
        return self.venv.reset()

    def step_wait(self) -> tuple[Any, Array, Array, list[dict[str, Any]]]:
        observations, rewards, dones, infos = self.venv.step_wait()
        self.days += 1
        weight = max(SMOOTHING, 1 / self.days)
        surprise = rewards - self.mean
        self.mean += weight * surprise
        self.variance += weight * (surprise**2 - self.variance)
        scaled = surprise / np.sqrt(self.variance + LEAST_SPREAD**2)
        return observations, scaled.astype(np.float32), dones, infos
