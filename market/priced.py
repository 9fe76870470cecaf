"""A clearing under one rule: its allocation, prices and books."""

from dataclasses import dataclass

from market.arrays import Array
from market.clearing import Clearing
from market.pricing import Prices, Rule, allocate, price
from market.settlement import Settlement, Uplift, settle


@dataclass(frozen=True, eq=False)
class Priced:
    """`clearing` is the one that was handed in, unless the rule changes the allocation."""

    clearing: Clearing
    prices: Prices
    books: Settlement


def price_and_settle(
    clearing: Clearing, rule: Rule, uplift: Uplift, periods: int | None = None, inherited: Array | None = None
) -> Priced:
    """`periods` and `inherited` are as in `settle`."""
    clearing = allocate(clearing, rule)
    prices = price(clearing, rule)
    return Priced(clearing, prices, settle(clearing, prices, uplift, periods, inherited))
