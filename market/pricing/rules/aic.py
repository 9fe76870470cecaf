"""Average incremental cost pricing (`aic`): Definition 3 of Stevens, O'Neill and Papavasiliou.

The prices are high enough that no supplier that could have stayed off makes a loss, apart from amounts that
vanish with ε. They are the duals of the authors' pricing model (B.6). In it, each binary variable may lie
anywhere between 0 and its cleared value, and each unit's output must satisfy

    minimum output × commitment ≤ output ≤ cleared output × commitment + ε.

If several duals are optimal, the rule takes those with the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.errors import InputError
from market.pricing.prices import Prices
from market.pricing.run import prices_as_offered, prices_of_run, solve_run
from market.pricing.runs.binaries import hour_by_hour, relax
from market.pricing.runs.incremental import EPSILON, check_epsilon, limit_suppliers, without_minimum


def price(
    clearing: Clearing,
    *,
    epsilon: float = EPSILON,
    recovery: str = "cycle",
    binaries: int = 3,
    must_run: bool = True,
    minimum: bool = True,
) -> Prices:
    """Return the average incremental cost prices.

    Args:
        epsilon: the MW by which a supplier may exceed its cleared output in the pricing run.
        recovery: the span over which a unit breaks even. With `cycle`, it may shut down only when it was
            cleared to, so it breaks even over each run from start to shut-down. With `remainder`, it may shut
            down earlier, so it also breaks even from any hour in which it could have stopped to the end of
            its run. With `hour`, nothing links its periods, so it breaks even in each.
        binaries: the number of binary variables of a unit in a period. With 3, its status, its start and its
            shut-down are each capped at their cleared values. With 1, only the status is.
        must_run: if false, a unit that must run, or must stay on from yesterday, may be off in the pricing
            run, so that it breaks even too.
        minimum: if false, a unit's output may fall to 0 while it is on. No price can then be below the
            marginal cost of a unit that runs at its minimum.
    """
    check_epsilon("aic", epsilon)
    if recovery not in ("cycle", "remainder", "hour"):
        raise InputError(f"rule aic: recovery must be cycle, remainder or hour, not {recovery}")
    if binaries not in (1, 3):
        raise InputError(f"rule aic: binaries must be 1 or 3, not {binaries}")
    if binaries == 1 and recovery != "cycle":
        raise InputError("rule aic: with binaries=1 there are no shut-downs for `recovery` to act on")
    free = ("start", "stop", "hot") if binaries == 1 else ("stop",) if recovery == "remainder" else ()
    program = relax(clearing, free=free, must_run=must_run)
    if recovery == "hour":
        program = hour_by_hour(clearing, program)
    program = limit_suppliers(clearing, program, epsilon)
    if not minimum:
        program = without_minimum(clearing, program)
    if recovery == "hour":
        return prices_of_run(clearing, program)
    return prices_as_offered(clearing.auction, solve_run(clearing, program))
