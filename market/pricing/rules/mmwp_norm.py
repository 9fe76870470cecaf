"""Minimal make-whole payment pricing with the least Euclidean norm (`mmwp-norm`).

Among the prices that leave the least total shortfall, the rule takes those with the least sum of squares.
They are unique.
"""

import numpy as np

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.scaling import least_shortfall, nearest


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """Return the prices that minimise make-whole payments and, among those, have the least Euclidean norm.

    Args:
        recovery: whether a loss is counted over the whole auction (`day`), or in each period alone (`hour`).
    """
    origin = np.zeros_like(clearing.auction.coupling.demand)
    return nearest(clearing, least_shortfall(clearing, recovery), origin)
