"""Pay-as-bid pricing (`pay-as-bid`), as in Madani and Papavasiliou (§IV).

Sellers are paid their offers, and buyers pay their bids. The rule also posts the marginal prices, for
comparison and for the agents' forecasts, but nobody is paid them.
"""

from dataclasses import replace

from market.clearing import Clearing
from market.pricing.accounts import offered
from market.pricing.prices import Payments, Prices
from market.pricing.run import marginal_prices


def price(clearing: Clearing) -> Prices:
    """Return each participant's offer as its payment, beside the marginal prices. The rule has no options."""
    payments = Payments(offered(clearing), clearing.schedule.link_cost(clearing.case), posted=False)
    return replace(marginal_prices(clearing), payments=payments)
