"""Who gives way when offers tie at the floor price or at the cap."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.arrays import Array
from market.auction import Auction
from market.coupled import Coupled, Solution
from market.errors import SolverError
from market.formulation.program import Program
from market.formulation.reduction import reduce

SLACK_FIRST = 1e3
"""A MW of surplus or of unserved load weighs so much more than a period's whole share."""

ROOM = (0.0, 1e-6, 1e-3)
"""Money by which sharing may raise the cost. It gets spent on a trace of what does not tie, so more is
given only where rounding defeats the solver. If none is enough, the dispatch stays as it is."""


class _Tie(NamedTuple):
    """For each unit and period in it: `taken`·x + its period's share × `offered` ≥ `needed`."""

    taken: sparse.csr_array
    shares: sparse.csr_array
    needed: Array


def share_ties(auction: Auction, program: Program, solution: Solution) -> Solution:
    """Of the equally cheap dispatches of `program`, one with the least surplus and unserved load, that
    curtails offers at the floor pro rata, and takes those at the cap pro rata.

    The offers tie, but their true costs differ, so the solver's choice would decide the production cost.
    Each period's greatest share is made least. The duals hold for every optimal dispatch.
    """
    ties = [tie for sign in (1, -1) if (tie := _tie(auction, program, solution.x, sign)) is not None]
    if not ties or (reduced := reduce(program)) is None:
        return solution

    model = Coupled(program, reduced, auction.coupling, solution.rows, integer=False, presolve="off")
    solver, ones = model.solver, np.ones(len(ties) * auction.case.periods)
    slack = np.append(auction.columns["slack.surplus"], auction.columns["slack.unserved"])
    solver.set_costs(np.arange(len(reduced.free)), SLACK_FIRST * np.isin(reduced.free, slack))
    solver.add_columns(ones, 0 * ones, ones, np.zeros(len(ones), int), np.zeros(0, int), np.zeros(0))
    taken = sparse.vstack([tie.taken for tie in ties], format="csr")
    shares = sparse.block_diag([tie.shares for tie in ties])
    needed = np.concatenate([tie.needed for tie in ties]) - taken @ reduced.fixed
    solver.add_rows(sparse.hstack([taken[:, reduced.free], shares], format="csr"), needed, needed + np.inf)
    optimum, unbounded = np.array([reduced.cost @ solution.x[reduced.free]]), np.array([-np.inf])
    cost_row = np.array([solver.highs.getNumRow()])
    solver.add_rows(sparse.csr_array(reduced.cost[None]), unbounded, optimum)
    for room in ROOM:
        solver.set_row_bounds(cost_row, unbounded, optimum + room)
        with suppress(SolverError):
            while solver.solve():
                x, _ = solver.solution()
                if not model.add_violated(x):
                    return replace(solution, x=reduced.expand(x))
    return solution


def _tie(auction: Auction, program: Program, x: Array, sign: int) -> _Tie | None:
    """At the floor (`sign` 1) the share is the one curtailed, and at the cap (−1) the one taken."""
    case, segments, floor = auction.case, auction.columns["unit.segment"], sign > 0
    limit = (case.price_floor if floor else case.price_cap) * case.period_hours
    at_limit = auction.costs.slope <= limit if floor else auction.costs.slope == limit
    at_limit &= (x[auction.columns["unit.on"]] > 0.5)[:, None, :]
    offered = (program.upper[segments] * at_limit).sum(axis=1)
    needed = offered * floor
    moved = needed - sign * (x[segments] * at_limit).sum(axis=1)
    slack = x[auction.columns["slack.surplus" if floor else "slack.unserved"]].sum(axis=0) > 1e-6
    unit, period = np.nonzero((offered > 1e-6) & ((moved > 1e-6).any(axis=0) | slack))
    if len(period) == len(set(period)) and not slack[period].any():
        return None
    row, segment = np.nonzero(at_limit[unit, :, period])
    columns = segments[unit[row], segment, period[row]]
    return _Tie(
        sparse.csr_array((np.full(len(row), float(sign)), (row, columns)), (len(unit), len(program.cost))),
        sparse.csr_array((offered[unit, period], (np.arange(len(unit)), period)), (len(unit), case.periods)),
        needed[unit, period],
    )
