"""Choose the search that suits an auction. Islands, and periods that nothing links, are solved separately."""

from collections.abc import Iterable

import numpy as np

from market.case.arrays import Array
from market.clearing.dispatch import dispatch
from market.clearing.mip import search_mip
from market.clearing.progress import Progress
from market.clearing.tree import search_tree
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.islands import Island, by_island
from market.formulation.periods import by_period, unlinked
from market.solver.hull.search import Hull, Unservable, solve_hull
from market.solver.lp import Solution
from market.solver.notices import on_part


def search(auction: Auction, hull: Hull | None, progress: Progress, allowed: float, nodes: int) -> None:
    """Improve `progress` until its gap is within `allowed`, or the nodes run out."""
    if progress.gap <= allowed:
        return
    if unlinked(auction):
        _search_periods(auction, hull, progress, allowed, nodes)
    elif islands := by_island(auction):
        _search_islands(auction, islands, progress, allowed, nodes)
    elif hull is None or not search_tree(auction, hull, progress, allowed, nodes):
        search_mip(auction, hull, progress, allowed, nodes)


def _search_periods(
    auction: Auction, hull: Hull | None, progress: Progress, allowed: float, nodes: int
) -> None:
    parts = by_period(auction)
    hulls = [None] * len(parts) if hull is None or not hull.periods else hull.periods
    shares = np.full(len(parts), 1 / len(parts))
    found = _in_turn(zip(parts, hulls, strict=True), shares, progress, allowed, nodes)
    for t, solution in enumerate(found):
        progress.include(solution.rows.in_period(t, len(parts)))
    if found and progress.gap > allowed:
        on = [_taken(part, solution, "unit.on") for part, solution in zip(parts, found, strict=True)]
        progress.offer(dispatch(auction, progress.rows, np.hstack(on)))


def _search_islands(
    auction: Auction, islands: list[Island], progress: Progress, allowed: float, nodes: int
) -> None:
    """Solve each island separately. The gap is shared by load, with an extra 1% weight for each island."""
    load = np.array([np.abs(island.auction.case.demand).sum() for island in islands])
    weight = load / max(load.sum(), 1e-9) + 0.01
    parts = ((island.auction, hull_if_any(island.auction)) for island in islands)
    found = _in_turn(parts, weight / weight.sum(), progress, allowed, nodes)
    if found and progress.gap > allowed:
        on = np.zeros_like(auction.limits.may_on)
        accepted = np.zeros(len(auction.case.blocks), dtype=bool)
        for island, solution in zip(islands, found, strict=True):
            on[island.units] = _taken(island.auction, solution, "unit.on")
            accepted[island.blocks] = _taken(island.auction, solution, "block.accepted")
        progress.offer(dispatch(auction, progress.rows, on, accepted))


def _in_turn(
    parts: Iterable[tuple[Auction, Hull | None]],
    shares: Array,
    progress: Progress,
    allowed: float,
    nodes: int,
) -> list[Solution]:
    """Solve the parts one after another, and record the sum of their bounds in `progress`.

    Return each part's best solution, or an empty list if one has none. Any share of the gap that a part does
    not use goes to the later ones.
    """
    left = allowed
    bound = 0.0
    solutions = []
    for number, (part, hull) in enumerate(parts):
        share = float(shares[number])
        found = Progress(part.coupling.fixed_rows) if hull is None else Progress(hull.rows, hull.bound)
        within = max(left * share / shares[number:].sum(), allowed * share)
        with on_part(f"part {number + 1} of {len(shares)}"):
            search(part, hull, found, within, max(nodes // len(shares), 1))
        if found.best is None:
            if found.bound == np.inf:
                progress.prove(np.inf)
            return []
        left -= max(found.gap, 0.0)
        bound += min(found.bound, found.objective)
        solutions.append(found.best)
    progress.prove(bound)
    return solutions


def hull_if_any(auction: Auction, near: Hull | None = None, within: float = 0.0) -> Hull | None:
    try:
        return solve_hull(auction, near=near, within=within)
    except (SolverError, Unservable):
        return None


def _taken(part: Auction, solution: Solution, binaries: str) -> Array:
    return solution.x[part.columns[binaries]] > 0.5
