"""A search near a schedule that is within the gap already."""

from dataclasses import replace

import numpy as np

from market.clearing.mip import search_mip
from market.clearing.progress import Progress
from market.clearing.tree import search_near
from market.formulation.auction import Auction
from market.solver.hull.search import Hull

FINER = 0.02
"""It goes on to this share of the gap. One unit's whole stake can lie within the gap, and a search that
stopped there would keep the schedule that it began with, whatever the unit offered."""

NEAR_NODES = 40


def search_finer(
    auction: Auction,
    hull: Hull | None,
    progress: Progress,
    allowed: float,
    nodes: int,
    near_nodes: int = NEAR_NODES,
) -> None:
    # A bound proven before is as loose as the gap, and must not end this search.
    near = replace(progress, bound=-np.inf if hull is None else hull.bound)
    if hull is None or not search_near(auction, hull, near, FINER * allowed, near_nodes):
        search_mip(auction, hull, near, FINER * allowed, nodes)
    progress.offer(near.best)
    progress.prove(near.bound)
