"""What a strategy is, and how one is found by name."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from agents.observation import Observation
from market.offers import Mode
from market.plugins import find_plugin, plugin_names

_PACKAGE = "agents.strategies"


class Strategy:
    """How one unit chooses its mode. Options are keyword-only parameters of a subclass's `__init__`.

    Draw random numbers from `self.rng` alone, so that a seed repeats the run.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def choose(self, seen: Observation, learning: bool) -> Mode:
        """`learning` is False on the days on which a trained strategy is evaluated."""
        raise NotImplementedError

    def learn(self, seen: Observation, mode: Mode, reward: float) -> None:
        """`reward` is the day's profit with uplift, less the benchmark's, over `seen.scale`."""


Maker = Callable[[np.random.Generator], Strategy]


def learns(strategy: Strategy) -> bool:
    return type(strategy).learn is not Strategy.learn


def strategy_names() -> list[str]:
    return plugin_names(_PACKAGE)


def find_strategy(name: str) -> Maker:
    """A built-in strategy such as `threshold:share=0.02`, a `.py` file that defines `strategy`, or the
    folder of a trained policy."""
    if name not in strategy_names() and (Path(name).is_dir() or ("/" in name and ".py" not in name)):
        from agents.policy import Policy

        return Policy.load(name)
    return find_plugin(name, _PACKAGE, "strategy", "strategy")[1]
