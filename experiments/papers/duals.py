"""Whether printed prices are among a pricing run's optimal duals."""

import numpy as np
from scipy import sparse

from market import Clearing, Prices
from market.formulation.program import Program
from market.pricing.columns import with_moves
from market.pricing.run import solve_run

AMPLE = 1e3
"""MW; more than any example could trade."""


def is_optimal_dual(clearing: Clearing, program: Program, prices: Prices, rounding: float) -> bool:
    """Let the run buy at each price plus `rounding`, and sell at it less `rounding`. By duality that saves
    nothing exactly if some optimal duals lie within those margins."""
    price = prices.of_positions(clearing.case).ravel()
    trade = sparse.hstack([sparse.eye_array(len(price)), -sparse.eye_array(len(price))], format="csc")
    cost = np.concatenate([price, -price]) + rounding
    opened = with_moves(program, trade, cost, np.arange(len(cost)), AMPLE)
    return solve_run(clearing, opened).objective >= solve_run(clearing, program).objective - 1e-7
