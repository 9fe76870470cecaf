"""Clearing by branch and price."""

import numpy as np

from market.case.arrays import Array
from market.clearing.dispatch import dispatch
from market.clearing.progress import Progress
from market.errors import SolverError
from market.formulation.auction import Auction
from market.solver.hull.pieces import LONG
from market.solver.hull.search import Hull, Unservable, solve_hull
from market.solver.hull.static import static_columns
from market.solver.tree.branching import Brancher
from market.solver.tree.classes import classify
from market.solver.tree.nodes import Workspace
from market.solver.tree.search import Search

FEW_UNITS = 8
"""A fleet this small has no classes to branch on, and on a hard day HiGHS's cuts clear it far sooner."""

TRIAL_NODES = 100
TRIAL_ROWS = 120
"""With so few rows, so many nodes take about as long as HiGHS's root, and end most days of a small fleet."""

MOST_ROWS = 1_200
"""The nodes' dense inverse grows with the square of the rows; beyond this a sparse solver is quicker."""


def search_tree(auction: Auction, hull: Hull, progress: Progress, allowed: float, nodes: int) -> bool:
    """Improve `progress` until its gap is within `allowed`, or the nodes run out.

    False if this search is not suited to the auction, or failed on it.
    """
    case = auction.case
    mean = hull.commitment
    if case.blocks or not case.units:
        return False
    if progress.gap > allowed and np.abs(mean - mean.round()).max() < 1e-6:
        progress.offer(dispatch(auction, progress.rows, mean > 0.5, guess=hull.duals))
    if case.periods > LONG:
        return progress.gap <= allowed
    trial = len(case.units) <= FEW_UNITS
    nodes = min(nodes, TRIAL_NODES) if trial else nodes
    networked = len(auction.coupling.grid.flow) > 0
    brancher = Brancher(classify(auction.limits, auction.costs), case.periods, hull.typical_price)

    def judge(on: Array, cost_of_mix: float) -> float | None:
        """A mix has met only the network limits known so far. If it needs more, the search starts again."""
        if not networked:
            return cost_of_mix
        solution = dispatch(auction, progress.rows, on, learn=progress.include, guess=hull.duals)
        progress.offer(solution)
        cost = np.inf if solution is None else solution.objective
        return None if cost > cost_of_mix + 0.3 * allowed and len(progress.rows) > len(hull.rows) else cost

    while progress.gap > allowed and nodes > 0:
        if len(progress.rows) > len(hull.rows):
            try:
                hull = solve_hull(auction, progress.rows, near=hull)
            except (SolverError, Unservable):
                return False
            progress.include(hull.rows)
            progress.prove(hull.bound)
        if _rows(auction, hull) > (TRIAL_ROWS if trial else MOST_ROWS):
            return False
        scale = _scale(hull, allowed)
        space = Workspace(auction, hull, static_columns(auction, hull.rows), scale)
        ceiling = min(progress.objective, hull.bound + scale)
        search = Search(space, brancher, judge, allowed, ceiling, known=progress.best is not None)
        search.run(nodes, patient=not trial)
        if search.commitment is not None and not networked:
            progress.offer(dispatch(auction, progress.rows, search.commitment, guess=hull.duals))
        progress.prove(search.bound)
        nodes -= search.nodes
        if len(progress.rows) == len(hull.rows):
            break
    return progress.best is not None and (progress.gap <= 1.001 * allowed or (nodes <= 0 and not trial))


def search_near(auction: Auction, hull: Hull, progress: Progress, allowed: float, nodes: int) -> bool:
    """Improve `progress` where its best commitment and the hull's mix differ. That proves nothing.

    False if this search is not suited to the auction.
    """
    case = auction.case
    if progress.best is None or case.blocks or len(case.units) <= FEW_UNITS or case.periods > LONG:
        return False
    if _rows(auction, hull) > MOST_ROWS:
        return False

    def judge(on: Array, cost_of_mix: float) -> float:
        if not len(auction.coupling.grid.flow):
            return cost_of_mix
        solution = dispatch(auction, progress.rows, on, learn=progress.include, guess=hull.duals)
        return np.inf if solution is None else solution.objective

    if progress.gap > allowed:
        space = Workspace(auction, hull, static_columns(auction, hull.rows), _scale(hull, allowed))
        brancher = Brancher(classify(auction.limits, auction.costs), case.periods, hull.typical_price)
        search = Search(space, brancher, judge, allowed, progress.objective, known=True)
        search.improve(progress.best.x[auction.columns["unit.on"]] > 0.5, hull.commitment, nodes)
        if search.commitment is not None:
            progress.offer(dispatch(auction, progress.rows, search.commitment, guess=hull.duals))
    return True


def _rows(auction: Auction, hull: Hull) -> int:
    return len(hull.rows) + 2 * len(auction.case.stores) * auction.case.periods


def _scale(hull: Hull, allowed: float) -> float:
    """The size of the day's cost."""
    return max(float(hull.weights @ np.abs(hull.columns.cost)), abs(hull.bound), 100 * allowed)
