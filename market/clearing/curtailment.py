"""Who gives way when more is offered at the floor price than can be taken."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.coupled import Coupled, Solution
from market.formulation.program import Program
from market.formulation.reduction import reduce


def share_curtailment(auction: Auction, program: Program, solution: Solution) -> Solution:
    """Of the equally cheap dispatches of `program`, one that curtails self-schedules pro rata.

    The offers tie, but their true costs differ, so the solver's choice would decide the production cost.
    Each period's greatest curtailed share is made least. The duals hold for every optimal dispatch.
    """
    case, segments = auction.case, auction.columns["unit.segment"]
    on = solution.x[auction.columns["unit.on"]] > 0.5
    at_floor = (auction.costs.slope <= case.price_floor * case.period_hours) & on[:, None, :]
    offered = (program.upper[segments] * at_floor).sum(axis=1)
    curtailed = offered - (solution.x[segments] * at_floor).sum(axis=1)
    unit, period = np.nonzero((offered > 1e-6) & (curtailed > 1e-6).any(axis=0))
    if len(period) == len(set(period)) or (reduced := reduce(program)) is None:
        return solution

    model = Coupled(program, reduced, auction.coupling, solution.rows, integer=False, presolve="off")
    solver, free, ones = model.solver, len(reduced.free), np.ones(case.periods)
    solver.set_costs(np.arange(free), np.zeros(free))
    solver.add_columns(ones, 0 * ones, ones, np.zeros(case.periods, int), np.zeros(0, int), np.zeros(0))
    # taken + share × offered ≥ offered, and the cost stays at its optimum.
    row, segment = np.nonzero(at_floor[unit, :, period])
    columns = segments[unit[row], segment, period[row]]
    taken = sparse.csr_array((np.ones(len(row)), (row, columns)), shape=(len(unit), len(program.cost)))
    shares = sparse.csr_array(
        (offered[unit, period], (np.arange(len(unit)), period)), (len(unit), case.periods)
    )
    needed = offered[unit, period] - taken @ reduced.fixed
    solver.add_rows(sparse.hstack([taken[:, reduced.free], shares], format="csr"), needed, needed + np.inf)
    optimum = solution.objective - model.offset
    solver.add_rows(sparse.csr_array(reduced.cost[None]), np.array([-np.inf]), np.array([optimum + 1e-6]))
    while solver.solve():
        x, _ = solver.solution()
        if not model.add_violated(x):
            return replace(solution, x=reduced.expand(x))
    return solution
