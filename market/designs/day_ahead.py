"""A clearing under one rule: its allocation, prices and books."""

from dataclasses import dataclass

from market.case.arrays import Array
from market.clearing import Clearing
from market.pricing import Prices, Rule, allocate, price
from market.settlement import Settlement, Uplift, settle


@dataclass(frozen=True, eq=False)
class Priced:
    """`clearing` is the one that was handed in, unless the rule changes the allocation."""

    clearing: Clearing
    prices: Prices
    books: Settlement


@dataclass(frozen=True, eq=False)
class Terms:
    """How a day is priced and settled. `periods` and `inherited` are as in `settle`."""

    rule: Rule
    uplift: Uplift
    periods: int | None = None
    inherited: Array | None = None


def price_and_settle(clearing: Clearing, terms: Terms) -> Priced:
    clearing = allocate(clearing, terms.rule)
    prices = price(clearing, terms.rule)
    books = settle(clearing, prices, terms.uplift, terms.periods, terms.inherited)
    return Priced(clearing, prices, books)
