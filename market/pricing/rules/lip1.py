"""Locational incremental pricing (`lip1`): variation 1 of the one-pass average incremental cost pricing of
O'Neill, Chen and Whitman (§4).

In the pricing run, each binary variable may lie anywhere between 0 and its cleared value. The suppliers that
make a loss at marginal prices may supply at most their cleared output plus ε, and the others may increase
their output to displace them. If several duals are optimal, the rule takes those with the least sum of
|price| × demand.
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
    """Return the locational incremental prices of variation 1.

    Args:
        epsilon: the MW by which a loss-making supplier may exceed its cleared output in the pricing run.
        self_schedules: what units that self-commit or self-schedule are paid: these prices (`lip`), or only
            the marginal prices (`lmp`).
        must_run: if false, a unit that must run, or must stay on from yesterday, may be off in the pricing
            run.
        polish: if true, `allocate` first drops the units that the pricing run does not need, provided that
            this lowers the cost.
    """
    check_epsilon("lip1", epsilon)
    prices = prices_of_run(clearing, losers_run(clearing, epsilon, must_run))
    return paying_self_schedules(clearing, prices, self_schedules)


def allocate(clearing: Clearing, *, epsilon: float = 1e-4, polish: bool = False) -> Clearing:
    """Return the clearing unchanged or, with `polish`, without the units that it is cheaper to leave off."""
    check_epsilon("lip1", epsilon)
    return polished(clearing, epsilon) if polish else clearing
