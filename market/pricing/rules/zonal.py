"""A convex zonal market, then pay-as-bid re-dispatch to the nodal schedule (Italian benchmark paper, C.3).

The posted prices are the zones'. Reserve has no price: it is bought as offered, in the re-dispatch.
Tie-break: of all optimal duals of the zonal market, the least sum of |price| × demand.
"""

import numpy as np

from market.clearing import Clearing
from market.errors import InputError
from market.pricing.prices import Payments, Prices
from market.pricing.runs.zones import zonal_market


def price(clearing: Clearing, *, markup: float = 0.0) -> Prices:
    """`markup` is the share by which participants ask more to go up, and pay less to go down."""
    if not 0 <= markup < np.inf:
        raise InputError(f"rule zonal: markup must be at least 0 (0.5 is 50%), not {markup}")
    market = zonal_market(clearing)
    services = np.zeros((len(clearing.auction.coupling.services), clearing.case.periods))
    payments = Payments(market.revenue + market.redispatch(markup), market.rent)
    return Prices(market.price, services, payments=payments)
