"""Convex hull pricing (Gribik, Hogan and Pope): the prices with the least total LOC.

They come from column generation on the exact kernel, and `distance` proves how near to that least they are.
Tie-break: the first optimal duals that the search reaches from the merit order. It starts from nothing
else, so the prices depend on the case and the offers alone, not on the schedule or the gap.
"""

from dataclasses import replace

from market.clearing import Clearing
from market.pricing.prices import Prices, prices_from_duals


def price(clearing: Clearing) -> Prices:
    hull = clearing.convex_hull
    prices = prices_from_duals(clearing.auction, hull.rows, hull.duals, hull.distance)
    return replace(prices, supplied=hull.supplied, unused=hull.commitment.max(axis=1, initial=0) < 1e-9)
