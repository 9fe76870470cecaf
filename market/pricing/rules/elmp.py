"""Extended LMP: the duals of the formulation's LP relaxation.

Tie-break: of all optimal duals, the least sum of |price| × demand.
"""

from market.clearing import Clearing
from market.errors import SolverError
from market.pricing.prices import Prices
from market.pricing.run import prices_as_offered
from market.solver.lp import solve_lp


def price(clearing: Clearing) -> Prices:
    auction = clearing.auction
    hull = clearing.hull or clearing.near
    rows, guess = (hull.rows, hull.duals) if hull else (auction.coupling.fixed_rows, None)
    solution = solve_lp(auction.program, auction.coupling, rows, guess=guess)
    if solution is None:
        raise SolverError(f"{clearing.case.name}: the LP relaxation is infeasible")
    return prices_as_offered(auction, solution)
