"""Fast-start pricing: quick units are dispatchable from 0, with their fixed costs spread over their maximum.

All other commitments are fixed, as in `mp`. Tie-break: of all optimal duals, the least sum of
|price| × demand.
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
    """Args:
    start_minutes, run_minutes: the longest start time and minimum up time of a quick unit. The defaults are
        PJM's. A unit's own flag `fast_start` overrides both.
    offline: whether quick units that are off may set the price too.
    spread: the periods that bear a start: those of the `minimum-run` time, the whole `run`, or its `first`.
    """
    quick = quick_units(clearing, Terms("fast-start", start_minutes, run_minutes, offline, spread))
    # The no-load cost is what the first marginal cost leaves of the cost at minimum, and is never negative.
    below_minimum = np.minimum(clearing.auction.costs.slope[:, 0], average_at_minimum(clearing))
    return prices_from_zero(clearing, quick, below_minimum)
