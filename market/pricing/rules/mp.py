"""Marginal pricing (`mp`), also called locational marginal pricing (LMP) or integer programming pricing.

The prices are the duals of the dispatch with the commitment fixed. They do not include start-up and no-load
costs, so units can be left with losses. If several duals are optimal, the rule takes those with the least sum
of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.run import marginal_prices


def price(clearing: Clearing) -> Prices:
    """Return the marginal prices of the dispatch, with the commitment fixed. The rule has no options."""
    return marginal_prices(clearing)
