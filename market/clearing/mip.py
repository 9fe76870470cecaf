"""Clear by HiGHS's branch and cut, restricted to the commitments that convex hull prices leave in doubt.

This handles the days that Unravel's own tree search does not: those with block bids, large fleets over long
horizons, those with very many rows, and any on which that search fails.
"""

import numpy as np

from market.case.arrays import Array
from market.clearing.dispatch import dispatch
from market.clearing.progress import Progress
from market.formulation.auction import Auction
from market.solver.hull.search import Hull
from market.solver.kernel import best_responses
from market.solver.lp import Coupled
from market.solver.notices import is_watched, report
from market.solver.reduction import reduce

NODE_WORK = 20
"""One node of HiGHS, with its cuts and heuristics, counts as this many nodes against the node limit."""


def search_mip(auction: Auction, hull: Hull | None, progress: Progress, allowed: float, nodes: int) -> None:
    """Improve `progress` until its gap is within `allowed`, or the nodes run out."""
    limits = auction.limits
    if hull is not None and len(limits.minimum):
        earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
        best = best_responses(limits, auction.costs, earnings, regret=True)
        mean = hull.commitment
        for regret in (0.0, allowed / 4):
            if progress.gap > allowed:
                doubtful = (np.abs(mean - best.on) > 1e-6) | (best.regret <= regret)
                _solve(
                    auction,
                    progress,
                    best.on & ~doubtful,
                    best.on | doubtful,
                    allowed / 2,
                    min(nodes, 2000),
                    -np.inf,
                )
        if progress.gap <= allowed:
            return
        if progress.best is not None:
            # A schedule that reverses any other commitment cannot beat the best by more than is allowed.
            cutoff = progress.objective - allowed
            doubtful = hull.bound + best.regret < cutoff
            progress.prove(
                _solve(auction, progress, best.on & ~doubtful, best.on | doubtful, allowed, nodes, cutoff)
            )
            return
    progress.prove(_solve(auction, progress, limits.must_on, limits.may_on, allowed, nodes, np.inf))


def _solve(
    auction: Auction,
    progress: Progress,
    must_on: Array,
    may_on: Array,
    allowed: float,
    nodes: int,
    beyond: float,
) -> float:
    """Search the commitments between `must_on` and `may_on`, and return a lower bound on all schedules.

    `beyond` is a lower bound on the schedules outside that range.
    """
    limits = auction.limits
    columns = auction.columns
    program = auction.program.bounded({"unit.on": (must_on | limits.must_on, may_on & limits.may_on)})
    reduced = reduce(program)
    if reduced is None:
        return beyond
    most = int(min(max(nodes / NODE_WORK, 1), 2**31 - 1))
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": allowed, "mip_max_nodes": most}
    model = Coupled(program, reduced, auction.coupling, progress.rows, integer=True, **options)

    def tell(bound: float, cost: float) -> None:
        # Before its dispatch, a schedule may still break a network limit.
        cost = np.inf if len(auction.coupling.grid.flow) else cost + model.linking.offset
        report(max(progress.bound, min(bound + model.linking.offset, beyond)), min(cost, progress.objective))

    if is_watched():
        model.solver.while_branching(tell)
    while True:
        if progress.best is not None:
            model.solver.start_from(progress.best.x[reduced.free].clip(reduced.lower, reduced.upper))
        if not model.solver.solve():
            return beyond
        bound = model.linking.offset + (
            model.solver.mip_bound if model.integer.any() else model.solver.objective
        )
        if not model.solver.has_solution:
            return min(bound, beyond)
        free, _ = model.solver.solution()
        x = reduced.expand(free)
        violated = model.add_violated(free)
        progress.include(model.rows)
        progress.offer(
            dispatch(auction, progress.rows, x[columns["unit.on"]] > 0.5, x[columns["block.accepted"]] > 0.5)
        )
        if not violated or progress.objective - bound <= allowed:
            return min(bound, beyond)
