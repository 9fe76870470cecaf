"""Pay-as-bid (Madani and Papavasiliou, §IV): sellers get their offers, and buyers pay their bids.

Nobody is paid the posted prices. They are `mp`'s, for reference and for the agents' forecasts.
"""

from dataclasses import replace

from market.clearing import Clearing
from market.pricing.accounts import offered
from market.pricing.prices import Payments, Prices
from market.pricing.run import marginal_prices


def price(clearing: Clearing) -> Prices:
    payments = Payments(offered(clearing), clearing.schedule.link_cost(clearing.case), posted=False)
    return replace(marginal_prices(clearing), payments=payments)
