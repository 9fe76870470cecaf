"""Minimal make-whole payment pricing (`mmwp`), after Madani and Papavasiliou (§II.B).

These prices leave the least total shortfall, which is the sum of the participants' losses. They are the duals
of a linear program in which each participant's cleared schedule may be scaled by a factor from 0 to 1. Many
prices leave the same shortfall, and the rule takes those with the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.scaling import cheapest, least_shortfall


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """Return the prices that minimise make-whole payments and, among those, the sum of |price| × demand.

    Args:
        recovery: whether a loss is counted over the whole auction (`day`), or in each period alone (`hour`).
    """
    return cheapest(clearing, least_shortfall(clearing, recovery))
