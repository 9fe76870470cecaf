"""Clearing period by period, where nothing links them."""

import numpy as np

from market.clearing.dispatch import dispatch
from market.clearing.mip import search_mip
from market.clearing.progress import Progress
from market.clearing.tree import search_tree
from market.formulation.auction import Auction
from market.formulation.periods import by_period
from market.solver.hull.search import Hull


def search_periods(
    auction: Auction, hull: Hull | None, progress: Progress, allowed: float, nodes: int
) -> None:
    """Improve `progress` until its gap is within `allowed`, or a period's share of the nodes runs out.

    What a period leaves of its share of the gap goes to the later ones.
    """
    if progress.gap <= allowed:
        return
    parts = by_period(auction)
    share = max(nodes // len(parts), 1)
    left = allowed
    bound = 0.0
    on = []
    for t, part in enumerate(parts):
        within = max(left / (len(parts) - t), allowed / len(parts))
        found = _search(part, None if hull is None else hull.periods[t], within, share)
        if found.best is None:
            if found.bound == np.inf:
                progress.prove(np.inf)
            return
        left -= max(found.gap, 0.0)
        bound += min(found.bound, found.objective)
        on.append(found.best.x[part.columns["unit.on"]] > 0.5)
        progress.include(found.rows.in_period(t, len(parts)))
    progress.prove(bound)
    if progress.gap > allowed:
        progress.offer(dispatch(auction, progress.rows, np.hstack(on)))


def _search(part: Auction, hull: Hull | None, allowed: float, nodes: int) -> Progress:
    progress = Progress(part.coupling.fixed_rows) if hull is None else Progress(hull.rows, hull.bound)
    if hull is None or not search_tree(part, hull, progress, allowed, nodes):
        search_mip(part, hull, progress, allowed, nodes)
    return progress
