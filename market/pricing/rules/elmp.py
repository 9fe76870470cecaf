"""Extended LMP: the duals of the formulation's LP relaxation.

Tie-break: of all optimal duals, the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.run import prices_of_run


def price(clearing: Clearing) -> Prices:
    return prices_of_run(clearing, clearing.auction.program)
