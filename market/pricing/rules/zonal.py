"""Zonal pricing with re-dispatch (`zonal`), as in Appendix C.3 of the Italian benchmark paper.

A zonal market without commitment decisions sets one price in each zone. Participants are then re-dispatched
to the nodal schedule, and are paid as bid for the change. Reserve has no price: it is bought at its offer in
the re-dispatch. If several duals of the zonal market are optimal, the rule takes those with the least sum of
|price| × demand.
"""

import numpy as np

from market.clearing import Clearing
from market.errors import InputError
from market.pricing.prices import Payments, Prices
from market.pricing.runs.zones import zonal_market


def price(clearing: Clearing, *, markup: float = 0.0) -> Prices:
    """Return the zonal prices, with payments that include the re-dispatch.

    Args:
        markup: the share (0.5 is 50%) by which participants ask more than their offer to be re-dispatched
            upwards, and pay back less than their offer to be re-dispatched downwards.
    """
    if not 0 <= markup < np.inf:
        raise InputError(f"rule zonal: markup must be at least 0 (0.5 is 50%), not {markup}")
    market = zonal_market(clearing)
    services = np.zeros((len(clearing.auction.coupling.services), clearing.case.periods))
    payments = Payments(market.revenue + market.redispatch(markup), market.rent)
    return Prices(market.price, services, payments=payments)
