"""The PettingZoo environment."""

from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from agents.features import LIMIT
from market.case import Case
from market.case.arrays import Array
from market.errors import InputError
from sim.learning.controlled import ControlledMarket, no_rendering
from sim.settings import Settings


class ParallelMarketEnv(ParallelEnv):
    """A PettingZoo environment in which several generators make their offers at once.

    Its agents are the units in `settings.learners`, by default all, and go by their names. A step is one day.
    Each agent's observations, actions and rewards are as in `MarketEnv`.

    Args:
        case: the power system, as a `market.Case` or anything that `market.read_case` reads.
        settings: the pricing rule, the learners and so on; by default `Settings()`.
        days: the number of days after which an episode is truncated.
        version: 0 or 1, as in `MarketEnv`.
        render_mode: must be None, since the market draws no picture.
    """

    def __init__(
        self,
        case: Case | str = "demo",
        settings: Settings | None = None,
        days: int = 30,
        *,
        version: int = 0,
        render_mode: str | None = None,
    ) -> None:
        no_rendering(render_mode)
        self.metadata = {"name": f"unravel_v{version}", "render_modes": []}
        self.render_mode = None
        self.core = ControlledMarket(case, settings, version=version)
        self.days = days
        self.rng = np.random.default_rng()
        self.possible_agents = self.core.names
        self.agents = list[str]()
        self.observation_spaces = {name: self.core.observation_space() for name in self.possible_agents}
        self.action_spaces = {name: self.core.action_space() for name in self.possible_agents}
        self.state_space = spaces.Box(
            -LIMIT, LIMIT, (self.core.width * len(self.core.inputs_named),), np.float32
        )

    def state(self) -> Array:
        """Return all agents' observations joined into one vector, as a centralised critic takes them."""
        return self.core.inputs().ravel()

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        """Return the observation space of the unit with this name."""
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        """Return the action space of the unit with this name."""
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Array], dict[str, Any]]:
        """Start an episode, and return the first observations and empty infos, by unit name."""
        if seed is not None:
            self.rng = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        return self._by_name(self.core.start(int(self.rng.integers(2**31)))), {
            name: {} for name in self.agents
        }

    def step(self, actions: dict[str, Any]) -> tuple[Any, Any, Any, Any, Any]:
        """Run one day with an action for every agent.

        It returns the observations, rewards, terminations, truncations and infos, each by unit name. An info
        has the unit's `profit`, `uplift` and lost opportunity cost (`loc`) for the day, in money.
        """
        names = self.possible_agents
        if missing := [name for name in names if name not in actions]:
            raise InputError(f"every learner needs an action, and '{missing[0]}' has none")
        rewards, infos = self.core.play([actions[name] for name in names])
        over = self.core.market.day >= self.days
        self.agents = [] if over else self.agents
        ends = dict.fromkeys(names, False), dict.fromkeys(names, over)
        return self._by_name(self.core.inputs()), self._by_name(rewards.tolist()), *ends, self._by_name(infos)

    def _by_name(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.possible_agents, values, strict=True))
