"""Average incremental cost pricing: Definition 3 of Stevens, O'Neill and Papavasiliou.

Binaries are relaxed to between 0 and their cleared values, and 0 ≤ output ≤ cleared output·on + ε replaces
a unit's minimum. Tie-break: of all optimal duals, the least sum of |price| × demand.
"""

import numpy as np

from market.clearing import Clearing
from market.errors import InputError
from market.pricing.incremental import limit_others, limit_units
from market.pricing.prices import Prices
from market.pricing.run import prices_of_run


def price(clearing: Clearing, *, epsilon: float = 1e-3, recovery: str = "cycle") -> Prices:
    """Args:
    epsilon: MW by which a supplier may exceed its cleared output.
    recovery: `cycle` holds shut-downs to the cleared ones, so that a unit scales as a whole from start to
        stop, and recovers its fixed costs over that time. `hour` frees them, so that it can leave early.
        Either way a running unit may shut down in the first period, or it could not stay off.
    """
    if recovery not in ("cycle", "hour") or not 0 <= epsilon < np.inf:
        raise InputError("rule aic: recovery must be cycle or hour, and epsilon at least 0")
    program, x = clearing.auction.program, clearing.solution.x
    cleared = {name: x[program.columns[f"unit.{name}"]] for name in ("on", "start", "stop", "hot")}
    free = slice(0, 1 if recovery == "cycle" else None)
    cleared["stop"][:, free] = program.upper[program.columns["unit.stop"]][:, free]
    program = program.bounded({f"unit.{name}": (None, upper) for name, upper in cleared.items()})
    return prices_of_run(clearing, limit_others(clearing, limit_units(clearing, program, epsilon), epsilon))
