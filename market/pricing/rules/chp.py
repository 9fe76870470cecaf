"""Convex hull pricing (`chp`), after Gribik, Hogan and Pope.

These are the prices that leave the least total lost opportunity cost (LOC). They are computed by column
generation on each unit's exact best response, and `Prices.distance` is a proven limit on how far their LOC is
above the least possible.

If several prices are optimal, the rule takes the first that its search reaches from the merit order. The
search has no other starting point, so the prices depend only on the case and the offers, and not on the
cleared schedule or the optimality gap.
"""

from dataclasses import replace

from market.clearing import Clearing
from market.pricing.prices import Prices, prices_from_duals


def price(clearing: Clearing) -> Prices:
    """Return the prices with the least total lost opportunity cost. The rule has no options."""
    hull = clearing.convex_hull
    prices = prices_from_duals(clearing.auction, hull.rows, hull.duals, hull.distance)
    return replace(prices, supplied=hull.supplied, unused=hull.commitment.max(axis=1, initial=0) < 1e-9)
