"""The tie-break between offers at the price floor or at a cap."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.program import Program
from market.solver.faces import hold_optimal
from market.solver.highs import Vertex
from market.solver.lp import Coupled, Solution


class _Tie(NamedTuple):
    """One row for each tied unit and period: `taken`·x + the period's share × the MW offered ≥ `needed`."""

    taken: sparse.csr_array
    shares: sparse.csr_array
    needed: Array


def share_ties(auction: Auction, model: Coupled, optimum: Vertex) -> Solution:
    """Choose among the dispatches that are as cheap as `optimum`.

    The chosen one has the least surplus and unserved load, curtails offers at the floor pro rata, and accepts
    offers at a cap pro rata. Tied offers have different true costs, so the solver's arbitrary choice would
    otherwise decide the production cost. The duals hold for every optimal dispatch. If the solver fails,
    `optimum` is returned with a note.
    """
    solution = model.solution(optimum)
    case = auction.case
    caps = (
        {case.price_cap, auction.offers.cap_in(case)} if auction.offers.marks_up.any() else {case.price_cap}
    )
    limits = [(1, case.price_floor), *((-1, cap) for cap in sorted(caps))]
    ties = [tie for limit in limits if (tie := _tie(auction, model.program, solution.x, *limit)) is not None]
    if not ties or not len(model.reduced.free):
        return solution
    face = Coupled(model.program, model.reduced, model.coupling, model.rows, integer=False)
    hold_optimal(face.solver, optimum)
    try:
        _hold_least_slack(auction, face)
        return replace(solution, x=face.values(_least_shares(face, ties)))
    except SolverError as error:
        note = (
            f"offers that tie at the price floor or cap were not shared pro rata ({error}); the prices are "
            "not affected, but the production cost and the profits depend on the solver's arbitrary choice "
            "among these offers"
        )
        return replace(solution, notes=(note,))


def _hold_least_slack(auction: Auction, face: Coupled) -> None:
    slack = np.append(auction.columns["slack.surplus"], auction.columns["slack.unserved"])
    is_slack = np.isin(face.reduced.free, slack)
    if is_slack.any():
        face.solver.set_costs(np.arange(len(is_slack)), is_slack.astype(float))
        hold_optimal(face.solver, _optimum(face))


def _least_shares(face: Coupled, ties: list[_Tie]) -> Vertex:
    """Minimise the largest share, in each period, that any tied unit is curtailed or accepted by."""
    solver = face.solver
    reduced = face.reduced
    taken = sparse.vstack([tie.taken for tie in ties], format="csr")
    shares = sparse.block_diag([tie.shares for tie in ties])
    needed = np.concatenate([tie.needed for tie in ties]) - taken @ reduced.fixed
    ones = np.ones(shares.shape[1])
    solver.set_costs(np.arange(len(reduced.free)), np.zeros(len(reduced.free)))
    solver.add_columns(ones, 0 * ones, ones, np.zeros(len(ones), int), np.zeros(0, int), np.zeros(0))
    solver.add_rows(sparse.hstack([taken[:, reduced.free], shares], format="csr"), needed, needed + np.inf)
    return _optimum(face)


def _optimum(face: Coupled) -> Vertex:
    if (optimum := face.optimise()) is None:
        raise SolverError("HiGHS found no equally cheap dispatch")
    return optimum


def _tie(auction: Auction, program: Program, x: Array, sign: int, price: float) -> _Tie | None:
    """Return the rows of the tie at this `price`, or None if there is no tie.

    At the floor (`sign` 1) the share is the part that is curtailed, and at a cap (`sign` −1) the part that is
    accepted.
    """
    case = auction.case
    segments = auction.columns["unit.segment"]
    floor = sign > 0
    limit = price * case.period_hours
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
