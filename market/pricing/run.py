"""A pricing run: the auction's program, changed by a rule, and solved as an LP for its duals."""

from market.clearing import Clearing
from market.coupled import Solution, solve_lp
from market.coupling import Rows
from market.errors import SolverError
from market.formulation.program import Program
from market.pricing.prices import Prices, prices_from_duals


def solve_run(clearing: Clearing, program: Program, rows: Rows | None = None) -> Solution:
    """`rows` stand in for the coupling rows that the clearing met."""
    solution = solve_lp(program, clearing.auction.coupling, clearing.solution.rows if rows is None else rows)
    if solution is None:
        raise SolverError(f"{clearing.case.name}: the pricing run is infeasible")
    return solution


def prices_of_run(clearing: Clearing, program: Program) -> Prices:
    solution = solve_run(clearing, program)
    return prices_from_duals(clearing.auction, solution.rows, solution.duals)
