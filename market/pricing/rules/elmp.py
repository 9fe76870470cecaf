"""Extended locational marginal pricing (`elmp`), an approximation of convex hull pricing.

The prices are the duals of the linear relaxation of the unit commitment problem, in which a unit may be
committed in part. If several duals are optimal, the rule takes those with the least sum of |price| × demand.
"""

from contextlib import suppress

from market.clearing import Clearing
from market.errors import SolverError
from market.pricing.prices import Prices
from market.pricing.run import prices_as_offered
from market.solver.hull.dense import suits
from market.solver.hull.relaxed import solve_relaxation
from market.solver.lp import solve_lp

FEW_UNITS = 30
"""Up to this number of units, it is fastest to solve the linear relaxation as a single program."""


def price(clearing: Clearing) -> Prices:
    """Return the duals of the linear relaxation as prices. The rule has no options."""
    auction = clearing.auction
    hull = clearing.hull or clearing.near
    if hull and len(auction.case.units) > FEW_UNITS and suits(auction, hull.rows):
        with suppress(SolverError):
            return prices_as_offered(auction, solve_relaxation(auction, clearing.convex_hull))
    rows, guess = (hull.rows, hull.duals) if hull else (auction.coupling.fixed_rows, None)
    solution = solve_lp(auction.program, auction.coupling, rows, guess=guess)
    if solution is None:
        raise SolverError(f"{clearing.case.name}: the LP relaxation is infeasible")
    return prices_as_offered(auction, solution)
