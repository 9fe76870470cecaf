"""One-pass AIC, variation 1 (O'Neill, Chen and Whitman, §4).

Binaries are relaxed to between 0 and their cleared values. Those who lose at the LMP may give at most their
cleared output plus ε, and the others may move up to displace them. Tie-break: of all optimal duals, the
least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.pricing.prices import Prices
from market.pricing.run import prices_of_run
from market.pricing.runs.incremental import check_epsilon
from market.pricing.runs.one_pass import losers_run, paying_self_schedules
from market.pricing.runs.polish import polished


def price(
    clearing: Clearing,
    *,
    epsilon: float = 1e-4,
    self_schedules: str = "lip",
    must_run: bool = True,
    polish: bool = False,
) -> Prices:
    """Args:
    self_schedules: `lmp` pays units that self-commit or self-schedule the LMP only.
    must_run: as in `aic`.
    polish: first drop the units that the pricing run does not need, if that lowers the cost.
    """
    check_epsilon("lip1", epsilon)
    prices = prices_of_run(clearing, losers_run(clearing, epsilon, must_run))
    return paying_self_schedules(clearing, prices, self_schedules)


def allocate(clearing: Clearing, *, epsilon: float = 1e-4, polish: bool = False) -> Clearing:
    check_epsilon("lip1", epsilon)
    return polished(clearing, epsilon) if polish else clearing
