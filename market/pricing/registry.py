"""Find a pricing rule by its name, and apply it."""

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
    """A pricing rule as an object, which can be passed wherever the name of a rule can.

    Attributes:
        name: the name by which results and messages refer to it.
        price: a function that takes a `Clearing` and returns its `Prices`.
        allocate: for a rule that changes the allocation before pricing it, a function that takes a `Clearing`
            and returns the changed one.
    """

    name: str
    price: Callable[[Clearing], Prices]
    allocate: Callable[[Clearing], Clearing] | None = None

    def __str__(self) -> str:
        return self.name


def rule_names() -> list[str]:
    return plugin_names(_PACKAGE)


def find_rule(rule: str | Path | Rule) -> Rule:
    """Return the rule named by text such as `mp`, `aic:epsilon=0.01` or `my_rule.py`."""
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
    """Return the clearing that a rule prices and settles.

    Most rules return `clearing` unchanged. The European rule (`european`) rejects the offers that would make
    a loss, and `lip1:polish=yes` drops units that are not needed. For such a rule, pass the result to both
    `price` and `settle`.

    Args:
        clearing: the result of `clear`.
        rule: the rule, as in `price`.
    """
    change = find_rule(rule).allocate
    return clearing if change is None else change(clearing)


def price(clearing: Clearing, rule: str | Rule) -> Prices:
    """Return the prices of a cleared auction under a pricing rule.

    A rule sees the offers, and never the true costs. The same clearing always gets the same prices.

    Args:
        clearing: the result of `clear`, or of `allocate` if the rule changes the allocation.
        rule: the name of a built-in rule, the path of a Python file that defines `price`, or a `Rule`.
            Options follow a name or a path after colons, as in `aic:epsilon=0.01:minimum=no`.

    The built-in rules are:

    - `mp`: marginal pricing.
    - `chp`: convex hull pricing.
    - `elmp`: extended locational marginal pricing, from the linear relaxation.
    - `fast-start` and `aelmp`: fast-start pricing, and MISO's approximate extended pricing.
    - `aic`: average incremental cost pricing. `lip1` and `lip2` are its one-pass variants.
    - `mmwp`, `mmwp-norm` and `mmwp-elmp`: the prices that minimise make-whole payments.
    - `pay-as-bid`: everyone is paid its own offer.
    - `european`: marginal pricing, with no offer accepted at a loss.
    - `zonal`: zonal prices, followed by re-dispatch.

    Raises:
        InputError: if the rule or an option is unknown, or the rule returns prices that do not fit the case.
        SolverError: if the rule's pricing run fails.
    """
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
