"""The PettingZoo environment."""

from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from market.case import Case
from market.case.arrays import Array
from sim.learning.controlled import ControlledMarket, action_space, observation_space
from sim.settings import Settings


class ParallelMarketEnv(ParallelEnv):
    """All of `settings.learners` act at once, by unit name. An episode is cut off after `days`."""

    def __init__(self, case: Case | str = "demo", settings: Settings | None = None, days: int = 30) -> None:
        self.metadata = {"name": "unravel_v0", "render_modes": []}
        self.render_mode = None
        self.core = ControlledMarket(case, settings)
        self.days = days
        self.rng = np.random.default_rng()
        self.possible_agents = self.core.names
        self.agents = list[str]()
        self.observation_spaces = {name: observation_space() for name in self.possible_agents}
        self.action_spaces = {name: action_space(self.core.action_set) for name in self.possible_agents}

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Array], dict[str, Any]]:
        if seed is not None:
            self.rng = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        return self._by_name(self.core.start(int(self.rng.integers(2**31)))), {
            name: {} for name in self.agents
        }

    def step(self, actions: dict[str, Any]) -> tuple[Any, Any, Any, Any, Any]:
        names = self.possible_agents
        rewards, infos = self.core.play([actions[name] for name in names])
        over = self.core.market.day >= self.days
        self.agents = [] if over else self.agents
        ends = dict.fromkeys(names, False), dict.fromkeys(names, over)
        return self._by_name(self.core.inputs()), self._by_name(rewards.tolist()), *ends, self._by_name(infos)

    def _by_name(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.possible_agents, values, strict=True))
