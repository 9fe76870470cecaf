"""Minimal make-whole payment pricing nearest to the extended prices (`mmwp-elmp`), which is MMWP** in
Stevens, O'Neill and Papavasiliou.

Among the prices that leave the least total shortfall, the rule takes those at the least Euclidean distance
from the prices of `elmp`. That point is unique, so the only tie-break is the one within `elmp`.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.rules import elmp
from market.pricing.runs.scaling import least_shortfall, nearest


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """Return the prices that minimise make-whole payments and, among those, are nearest to `elmp`'s.

    Args:
        recovery: whether a loss is counted over the whole auction (`day`), or in each period alone (`hour`).
    """
    return nearest(
        clearing, least_shortfall(clearing, recovery), elmp.price(clearing).of_positions(clearing.case)
    )
