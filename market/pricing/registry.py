"""Rules by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from market.clearing import Clearing
from market.errors import InputError
from market.plugins import find_plugin, plugin_names
from market.pricing.prices import Prices

_PACKAGE = "market.pricing.rules"


@dataclass(frozen=True)
class Rule:
    """A pricing rule. `allocate` is for one that changes the allocation before it is priced."""

    name: str
    price: Callable[[Clearing], Prices]
    allocate: Callable[[Clearing], Clearing] | None = None


def rule_names() -> list[str]:
    return plugin_names(_PACKAGE)


@lru_cache(maxsize=64)
def find_rule(rule: str | Rule) -> Rule:
    """A built-in rule such as `mp`, one with options such as `aic:epsilon=0.01`, or `my_rule.py`."""
    if isinstance(rule, Rule):
        return rule
    module, function = find_plugin(rule, _PACKAGE, "rule", "price")
    return Rule(rule, function, getattr(module, "allocate", None))


def price(clearing: Clearing, rule: str | Rule) -> Prices:
    """The clearing's prices under a rule. The same clearing always gets the same prices."""
    found, case = find_rule(rule), clearing.case
    prices = found.price(clearing)
    shapes = case.demand.shape, (len(clearing.auction.coupling.services), case.periods)
    if not isinstance(prices, Prices) or (prices.energy.shape, prices.services.shape) != shapes:
        raise InputError(
            f"rule {found.name}: it must return Prices with energy {shapes[0]} and services {shapes[1]}"
        )
    if not (np.isfinite(prices.energy).all() and np.isfinite(prices.services).all()):
        raise InputError(f"rule {found.name}: it returned a price that is not a number")
    return prices
