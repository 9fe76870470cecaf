"""Minimal make-whole pricing with the least Euclidean norm. These prices are unique."""

import numpy as np

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.scaling import least_shortfall, nearest


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """`recovery` is as in `mmwp`."""
    origin = np.zeros_like(clearing.auction.coupling.demand)
    return nearest(clearing, least_shortfall(clearing, recovery), origin)
