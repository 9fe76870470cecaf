"""Approximate extended locational marginal pricing (`aelmp`): MISO's first phase, as UnitCommitment.jl
computes it.

It differs from `fast-start` in its defaults, and in one more respect. A fast-start unit's output up to its
minimum is a separate step, offered at its average cost at minimum output, so that this step alone bears the
no-load cost. If several duals are optimal, the rule takes those with the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.runs.from_zero import average_at_minimum, prices_from_zero
from market.pricing.runs.quick_units import Terms, quick_units


def price(
    clearing: Clearing,
    *,
    start_minutes: float = 10.0,
    run_minutes: float = 60.0,
    offline: bool = True,
    spread: str = "minimum-run",
) -> Prices:
    """Return MISO's approximate extended prices, in which fast-start units' fixed costs can set the price.

    Args:
        start_minutes, run_minutes: the longest start time and the longest minimum up time, in minutes, of a
            fast-start unit. A unit's own `fast_start` flag overrides both.
        offline: whether fast-start units that are off may also set the price.
        spread: the periods over which a start-up cost is spread: the unit's minimum up time (`minimum-run`),
            its whole cleared run (`run`), or the first period alone (`first`).
    """
    quick = quick_units(clearing, Terms("aelmp", start_minutes, run_minutes, offline, spread))
    return prices_from_zero(clearing, quick, average_at_minimum(clearing))
