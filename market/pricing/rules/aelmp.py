"""MISO's approximate extended LMP in its first phase, as UnitCommitment.jl computes it.

As `fast-start`, but a unit's output up to its minimum is one more step, at its average cost there. So that
step alone bears the no-load cost. Tie-break: of all optimal duals, the least sum of |price| × demand.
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
    """The options are those of `fast-start`."""
    quick = quick_units(clearing, Terms("aelmp", start_minutes, run_minutes, offline, spread))
    return prices_from_zero(clearing, quick, average_at_minimum(clearing))
