"""Marginal pricing (LMP, IP pricing): the duals of the dispatch, with the commitment fixed.

Tie-break: of all optimal duals, the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.run import marginal_prices


def price(clearing: Clearing) -> Prices:
    return marginal_prices(clearing)
