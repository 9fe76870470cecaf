"""A pricing run's optimal duals: whether printed prices are among them, and how far they reach."""

import numpy as np
from scipy import sparse

from market import Clearing, Prices, SolverError
from market.formulation.compiler.program import Program
from market.pricing.prices import prices_from_duals
from market.pricing.run import solve_run
from market.pricing.runs.columns import with_moves
from market.solver.lp import relaxation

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


def extreme_duals(clearing: Clearing, program: Program) -> list[Prices]:
    """The optimal duals at which the simplex method stops, with no tie-break. Then, for each coupling row,
    those where its dual is greatest and those where it is least, unless it has no such limit.
    """
    auction = clearing.auction
    model = relaxation(program, auction.coupling, clearing.solution.rows, None)
    if model is None or (optimum := model.optimise()) is None:
        raise SolverError(f"{clearing.case.name}: the pricing run is infeasible")
    first = len(model.reduced.row_lower)
    found = [optimum.duals[first:]]
    lower, upper = model.keep_binding(optimum)
    for row in np.arange(first, len(lower))[:, None]:
        # The cost of one more, or one less, in a row is its greatest or least optimal dual.
        for step in (1.0, -1.0):
            model.solver.set_row_bounds(row, lower[row] + step, upper[row] + step)
            if model.solver.solve():
                found.append(model.solver.solution()[1][first:])
        model.solver.set_row_bounds(row, lower[row], upper[row])
    return [prices_from_duals(auction, model.rows, duals) for duals in found]
