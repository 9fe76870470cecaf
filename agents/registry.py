"""Strategies by name."""

from collections.abc import Sequence
from pathlib import Path

from agents.policy import Policy
from agents.strategy import Maker
from market.pricing.plugins import find_plugin, plugin_names

_PACKAGE = "agents.strategies"


def strategy_names() -> list[str]:
    return plugin_names(_PACKAGE)


def find_strategy(name: str, others: Sequence[str] = ()) -> Maker:
    """A built-in strategy such as `threshold:share=0.02`, a `.py` file that defines `strategy`, or the
    folder of a trained policy. The message about an unknown name lists the `others` too."""
    if name not in strategy_names() and (Path(name).is_dir() or ("/" in name and ".py" not in name)):
        return Policy.load(name)
    return find_plugin(name, _PACKAGE, "strategy", "strategy", others)[1]
