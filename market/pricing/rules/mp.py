"""Marginal pricing (LMP, IP pricing): the duals of the dispatch, with the commitment fixed.

Tie-break: of all optimal duals, the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices, prices_from_duals


def price(clearing: Clearing) -> Prices:
    return prices_from_duals(clearing.auction, clearing.solution.rows, clearing.solution.duals)
