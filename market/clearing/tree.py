"""Clear by Unravel's own tree search: branch and cut for a small fleet, and branch and price for a large one.

In a small fleet each unit is large relative to the load. The convex hull's bound is then several times the
gap below the optimum, and cuts on each period close most of that distance. In a large fleet the bound is near
the optimum and the LP is large, while column generation has to work only on the few units near the margin.
"""

import numpy as np

from market.case.arrays import Array
from market.clearing.dispatch import dispatch
from market.clearing.progress import Progress
from market.errors import SolverError
from market.formulation.auction import Auction
from market.solver.cuts.nodes import cut_space
from market.solver.hull.pieces import LONG
from market.solver.hull.search import Hull, Unservable, solve_hull
from market.solver.hull.static import static_columns
from market.solver.tree.branching import INTEGRAL, Brancher
from market.solver.tree.classes import classify
from market.solver.tree.priced import PricedSpace
from market.solver.tree.search import Search

SMALL_FLEET = 64
MOST_COMMITMENTS = 6_000
"""Branch and cut takes a fleet of at most so many units, and so many units × periods."""

ALIKE = 0.1
"""In branch and cut, branching on the number of similar units that are on pays only if their data differ by
no more than this share."""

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
    if progress.gap <= allowed:
        return True
    if _suits_cuts(auction):
        return _branch_and_cut(auction, hull, progress, allowed, nodes)
    return case.periods <= LONG and _branch_and_price(auction, hull, progress, allowed, nodes)


def _suits_cuts(auction: Auction) -> bool:
    units, periods = auction.limits.may_on.shape
    return bool(0 < units <= SMALL_FLEET and units * periods <= MOST_COMMITMENTS)


def _branch_and_cut(
    auction: Auction, hull: Hull, progress: Progress, allowed: float, nodes: int, near: Array | None = None
) -> bool:
    """Search by branch and cut, and return whether the search ended normally with a schedule.

    Given a commitment `near`, it searches only where that differs from the hull's solution, and proves no
    bound.
    """
    within = None
    if near is not None:
        differs = np.abs(hull.commitment - near) >= INTEGRAL
        within = near & ~differs, near | differs
    space = cut_space(auction, progress.rows, hull.typical_price, allowed, within)
    if space is None:
        return False
    classes = classify(auction.limits, auction.costs, within=ALIKE)
    brancher = Brancher(classes, auction.case.periods, hull.typical_price, trials=1, by_runs=True)
    ceiling = min(progress.objective, hull.bound + _scale(hull, allowed))
    search = Search(space, brancher, lambda on, cost: cost, allowed, ceiling, progress.best is not None)
    try:
        if near is None:
            search.run(nodes)
            progress.prove(search.bound)
        else:
            search.goal = progress.goal
            search.improve(near, hull.commitment, nodes)
    except SolverError:
        return False
    finally:
        if search.commitment is not None:
            progress.offer(dispatch(auction, progress.rows, search.commitment))
    ended = near is not None or progress.gap <= 1.001 * allowed or search.nodes >= nodes
    return progress.best is not None and ended


def _branch_and_price(auction: Auction, hull: Hull, progress: Progress, allowed: float, nodes: int) -> bool:
    networked = len(auction.coupling.grid.flow) > 0
    brancher = _priced_brancher(auction, hull)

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
        if _rows(auction, hull) > MOST_ROWS:
            return False
        scale = _scale(hull, allowed)
        space = PricedSpace(auction, hull, static_columns(auction, hull.rows), scale)
        ceiling = min(progress.objective, hull.bound + scale)
        search = Search(space, brancher, judge, allowed, ceiling, known=progress.best is not None)
        search.run(nodes)
        if search.commitment is not None and not networked:
            progress.offer(dispatch(auction, progress.rows, search.commitment, guess=hull.duals))
        progress.prove(search.bound)
        nodes -= search.nodes
        if len(progress.rows) == len(hull.rows):
            break
    return progress.best is not None and (progress.gap <= 1.001 * allowed or nodes <= 0)


def search_near(auction: Auction, hull: Hull, progress: Progress, allowed: float, nodes: int) -> bool:
    """Improve `progress` by searching only where its best commitment differs from the hull's solution.

    This proves no bound. Return False if this search is not suited to the auction.
    """
    case = auction.case
    if progress.best is None or case.blocks or not case.units:
        return False
    best = progress.best.x[auction.columns["unit.on"]] > 0.5
    if _suits_cuts(auction):
        return progress.gap <= allowed or _branch_and_cut(auction, hull, progress, allowed, nodes, best)
    if case.periods > LONG or _rows(auction, hull) > MOST_ROWS:
        return False

    def judge(on: Array, cost_of_mix: float) -> float:
        if not len(auction.coupling.grid.flow):
            return cost_of_mix
        solution = dispatch(auction, progress.rows, on, learn=progress.include, start=progress.basis)
        return np.inf if solution is None else solution.objective

    if progress.gap > allowed:
        space = PricedSpace(auction, hull, static_columns(auction, hull.rows), _scale(hull, allowed))
        brancher = _priced_brancher(auction, hull)
        search = Search(space, brancher, judge, allowed, progress.objective, known=True)
        search.goal = progress.goal
        search.improve(best, hull.commitment, nodes, dive=True)
        if search.commitment is not None:
            progress.offer(dispatch(auction, progress.rows, search.commitment, start=progress.basis))
    return True


def _priced_brancher(auction: Auction, hull: Hull) -> Brancher:
    classes = classify(auction.limits, auction.costs)
    return Brancher(classes, auction.case.periods, hull.typical_price, trials=3, by_runs=False)


def _rows(auction: Auction, hull: Hull) -> int:
    return len(hull.rows) + 2 * len(auction.case.stores) * auction.case.periods


def _scale(hull: Hull, allowed: float) -> float:
    """The order of magnitude of the day's cost."""
    return max(float(hull.weights @ np.abs(hull.columns.cost)), abs(hull.bound), 100 * allowed)
