"""Rules by name."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from market.clearing import Clearing
from market.errors import InputError
from market.pricing.plugins import find_plugin, plugin_names, split_options
from market.pricing.prices import Prices

_PACKAGE = "market.pricing.rules"


@dataclass(frozen=True)
class Rule:
    """A pricing rule. `allocate` is for one that changes the allocation before it is priced."""

    name: str
    price: Callable[[Clearing], Prices]
    allocate: Callable[[Clearing], Clearing] | None = None

    def __str__(self) -> str:
        return self.name


def rule_names() -> list[str]:
    return plugin_names(_PACKAGE)


def find_rule(rule: str | Path | Rule) -> Rule:
    """A built-in rule such as `mp`, one with options such as `aic:epsilon=0.01`, or `my_rule.py`."""
    if isinstance(rule, Rule):
        return rule
    file = Path(split_options(str(rule))[0])
    try:
        source = file.read_bytes() if file.suffix == ".py" else b""
    except OSError:
        source = b""
    return _load(str(rule), source)


@lru_cache(maxsize=64)
def _load(rule: str, source: bytes) -> Rule:
    """`source` only keys the cache, so that a file is loaded again once it has been edited."""
    module, function = find_plugin(rule, _PACKAGE, "rule", "price")
    if (change := getattr(module, "allocate", None)) is None:
        return Rule(rule, function)
    options = getattr(function, "keywords", {})
    taken = inspect.signature(change).parameters
    return Rule(rule, function, partial(change, **{name: options[name] for name in options if name in taken}))


def allocate(clearing: Clearing, rule: str | Rule) -> Clearing:
    """The clearing that a rule prices. Most rules leave it as it is."""
    change = find_rule(rule).allocate
    return clearing if change is None else change(clearing)


def price(clearing: Clearing, rule: str | Rule) -> Prices:
    """The clearing's prices under a rule. The same clearing always gets the same prices."""
    found = find_rule(rule)
    case = clearing.case
    prices = found.price(clearing)
    shapes = case.demand.shape, (len(clearing.auction.coupling.services), case.periods)
    if not isinstance(prices, Prices) or (prices.energy.shape, prices.services.shape) != shapes:
        raise InputError(
            f"rule {found.name}: it must return Prices with energy {shapes[0]} and services {shapes[1]}"
        )
    if not (np.isfinite(prices.energy).all() and np.isfinite(prices.services).all()):
        raise InputError(f"rule {found.name}: it returned a price that is not a number")
    if (paid := prices.payments) is not None:
        shape = len(case.participants), case.periods
        if (paid.revenue.shape, paid.rent.shape) != (shape, shape[1:]) or not np.isfinite(
            paid.revenue + paid.rent
        ).all():
            raise InputError(f"rule {found.name}: its payments must be numbers, participant × period {shape}")
    return prices
