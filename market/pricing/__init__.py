"""From a cleared auction to prices. Each rule is one module in `rules`."""

from market.pricing.prices import Prices
from market.pricing.registry import Rule, find_rule, price, rule_names

__all__ = ["Prices", "Rule", "find_rule", "price", "rule_names"]
