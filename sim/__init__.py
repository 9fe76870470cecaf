"""Simulate a market over consecutive days, with generators that choose their own offers.

`Market` is the simulation, a Mesa model, and `Settings` says how it is run. `MarketEnv`, `ParallelMarketEnv`
and `MarketVecEnv` offer it to reinforcement learning libraries. Importing this package registers the
Gymnasium environments `Unravel-v0` and `Unravel-v1`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from sim.settings import Settings

if TYPE_CHECKING:
    from sim.learning.gymnasium_env import MarketEnv
    from sim.learning.pettingzoo_env import ParallelMarketEnv
    from sim.learning.vector_env import MarketVecEnv
    from sim.model import Market

__all__ = ["Market", "MarketEnv", "MarketVecEnv", "ParallelMarketEnv", "Settings"]

# On demand, because the vector environment loads torch.
_MODULES = {
    "Market": "sim.model",
    "MarketEnv": "sim.learning.gymnasium_env",
    "MarketVecEnv": "sim.learning.vector_env",
    "ParallelMarketEnv": "sim.learning.pettingzoo_env",
}

gymnasium.register("Unravel-v0", entry_point="sim.learning.gymnasium_env:MarketEnv")
gymnasium.register("Unravel-v1", entry_point="sim.learning.gymnasium_env:MarketEnv", kwargs={"version": 1})


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sim' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)
