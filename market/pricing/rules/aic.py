"""Average incremental cost pricing: Definition 3 of Stevens, O'Neill and Papavasiliou.

Binaries are relaxed to between 0 and their cleared values, and minimum·on ≤ output ≤ cleared output·on + ε,
as in their pricing model (B.6). Tie-break: of all optimal duals, the least sum of |price| × demand.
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
    """Args:
    epsilon: MW by which a supplier may exceed its cleared output.
    recovery: `cycle` holds shut-downs to the cleared ones, so that a unit scales as a whole, and breaks
        even from start to stop. `remainder` frees them: it can leave early, so it also breaks even from any
        hour to its stop. `hour` cuts all ties between its hours, and it breaks even in each.
    binaries: with 1, only the status is a binary. Starts and stops follow from it, and are not capped.
    must_run: if false, a unit that must run, or must stay on from yesterday, may be off in the pricing run.
    minimum: if false, a unit's output may fall to 0 while it is on. No price can then be below the marginal
        cost of a unit that runs at its minimum.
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
