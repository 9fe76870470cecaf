"""The LP relaxation of a large fleet, from its convex hull.

For most units the formulation is as tight as the hull, and the kernel gives their LP's best response. So
column generation goes on from the hull, with the few *loose* units answering from their LPs, until no unit's
LP does better. That gives optimal duals, and a mix in which all but a few dozen units have one schedule.

The tie-break among optimal duals is then made in the LP of those few, with the others held. Holding a unit
can only add to the optimal duals, so if the held ones are at their best at the choice, it is the whole LP's.
"""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.solver.hull.columns import Columns
from market.solver.hull.search import Hull, kernel_responses, resume
from market.solver.hull.unit_lps import NO_UNIT, ROUNDING, RelaxedFleet, UnitLps, in_place_of, owners, profits
from market.solver.lp import Coupled, Solution
from market.solver.reduction import Reduced, reduce


def solve_relaxation(auction: Auction, hull: Hull) -> Solution:
    """As `solve_lp` on the auction's program, but of a unit's `x` only status, output and reserve hold.

    Raises `SolverError` where our own simplex fails.
    """
    reduced = reduce(auction.program)
    if reduced is None:
        raise SolverError(f"{auction.case.name}: the LP relaxation is infeasible")
    fleet = RelaxedFleet(auction, reduced)
    optimum = _optimum(auction, reduced, fleet, hull)
    return _tie_break(auction, reduced, fleet, optimum)


def _optimum(auction: Auction, reduced: Reduced, fleet: RelaxedFleet, hull: Hull) -> Hull:
    loose = np.zeros(len(auction.case.units), dtype=bool)
    while True:
        price = hull.rows.prices(hull.duals)
        by_kernel = profits(auction, kernel_responses(auction, price)[0], price)
        newly = (profits(auction, fleet.best(price), price) > by_kernel + ROUNDING) & ~loose
        if not newly.any():
            return hull
        loose |= newly
        hull = _with_loose(auction, hull, UnitLps(auction, reduced, np.flatnonzero(loose)))


def _with_loose(auction: Auction, hull: Hull, loose: UnitLps) -> Hull:
    def respond(price: Array) -> tuple[Columns, float]:
        columns = in_place_of(kernel_responses(auction, price)[0], [loose.best(price)])
        return columns, float(profits(auction, columns, price).sum())

    return resume(auction, hull, respond)


def _tie_break(auction: Auction, reduced: Reduced, fleet: RelaxedFleet, optimum: Hull) -> Solution:
    mix = optimum.columns
    held = mix[np.unique(mix.unit, return_index=True)[1]]
    x = _as_values(auction, held, reduced.fixed)
    free = np.bincount(mix.unit) > 1
    owner = owners(auction)
    found = optimum.rows.prices(optimum.duals)
    while True:
        moves = (owner == NO_UNIT) | free[owner]
        part = replace(reduced.part(moves[reduced.free]), fixed=np.where(moves, reduced.fixed, x))
        model = Coupled(auction.program, part, auction.coupling, optimum.rows, integer=False, presolve="off")
        model.start_near(optimum.duals)
        if (vertex := model.optimise()) is None:
            raise SolverError(f"{auction.case.name}: the relaxation's mix does not meet the rows")
        solution = model.solution(vertex)
        price = solution.rows.prices(solution.duals)
        if np.abs(price - found).max() < 1e-9:
            break
        gain = profits(auction, fleet.best(price), price) - profits(auction, held, price)
        wanting = (gain > ROUNDING) & ~free
        if not wanting.any():
            break
        free |= wanting
    return replace(solution, objective=optimum.bound)


def _as_values(auction: Auction, schedules: Columns, others: Array) -> Array:
    """Values of the program's columns that supply what these schedules, one for each unit, do."""
    columns = auction.columns
    x = others.copy()
    x[columns["unit.on"]] = schedules.on
    x[columns["unit.segment"]] = 0
    x[columns["unit.segment"][:, 0]] = schedules.power - auction.limits.minimum * schedules.on
    x[columns["unit.reserve"]] = schedules.reserve
    return x
