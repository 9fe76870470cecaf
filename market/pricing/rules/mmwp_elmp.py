"""Minimal make-whole pricing nearest to `elmp` (MMWP** in Stevens, O'Neill and Papavasiliou).

Of the prices with the least total shortfall, those at the least Euclidean distance from `elmp`'s. They are
unique, so the only tie-break is `elmp`'s own.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.rules import elmp
from market.pricing.runs.scaling import least_shortfall, nearest


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """`recovery` is as in `mmwp`."""
    return nearest(
        clearing, least_shortfall(clearing, recovery), elmp.price(clearing).of_positions(clearing.case)
    )
