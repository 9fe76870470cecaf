"""Fast-start pricing (`fast-start`), which lets the fixed costs of fast-start units set the price.

In the pricing run a fast-start unit may be dispatched from 0 MW. Its start-up and no-load costs are divided
by its maximum output, and added to every step of its offer. All other commitments are fixed, as in marginal
pricing. If several duals are optimal, the rule takes those with the least sum of |price| × demand.
"""

import numpy as np

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.from_zero import average_at_minimum, prices_from_zero
from market.pricing.runs.quick_units import Terms, quick_units


def price(
    clearing: Clearing,
    *,
    start_minutes: float = 60.0,
    run_minutes: float = 60.0,
    offline: bool = False,
    spread: str = "minimum-run",
) -> Prices:
    """Return the fast-start prices. The defaults are PJM's.

    Args:
        start_minutes, run_minutes: the longest start time and the longest minimum up time, in minutes, of a
            fast-start unit. A unit's own `fast_start` flag overrides both.
        offline: whether fast-start units that are off may also set the price.
        spread: the periods over which a start-up cost is spread: the unit's minimum up time (`minimum-run`),
            its whole cleared run (`run`), or the first period alone (`first`).
    """
    quick = quick_units(clearing, Terms("fast-start", start_minutes, run_minutes, offline, spread))
    # The no-load cost is what the first marginal cost leaves of the cost at minimum, and is never negative.
    below_minimum = np.minimum(clearing.auction.costs.slope[:, 0], average_at_minimum(clearing))
    return prices_from_zero(clearing, quick, below_minimum)
