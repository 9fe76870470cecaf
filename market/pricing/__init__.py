"""From a cleared auction to prices. Each rule is one module in `rules`."""

from market.pricing.prices import Payments, Prices
from market.pricing.registry import Rule, allocate, find_rule, price, rule_names
from market.pricing.sets import price_with_sets

__all__ = ["Payments", "Prices", "Rule", "allocate", "find_rule", "price", "price_with_sets", "rule_names"]
