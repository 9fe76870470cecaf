"""Minimal make-whole pricing (Madani and Papavasiliou, §II.B): the duals of the scaling LP.

Tie-break: of all prices with the least total shortfall, the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.scaling import cheapest, least_shortfall


def price(clearing: Clearing, *, recovery: str = "day") -> Prices:
    """`recovery` says whether shortfall is counted over the whole `day`, or in each `hour` apart."""
    return cheapest(clearing, least_shortfall(clearing, recovery))
