"""Look for a better schedule near one that is already within the optimality gap."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.offers import Mode
from market.clearing.dispatch import dispatch
from market.clearing.mip import search_mip
from market.clearing.progress import Progress
from market.clearing.tree import search_near
from market.formulation.auction import Auction
from market.solver.hull.search import Hull

FINER = 0.02
"""The search continues until its gap is this share of the usual one. All that a unit's offer changes can be
worth less than the usual gap, so a search that stopped there would keep its first schedule whatever the unit
offered."""

NEAR_NODES = 40


def search_finer(
    auction: Auction,
    hull: Hull | None,
    progress: Progress,
    allowed: float,
    nodes: int,
) -> None:
    # A bound proven before is as loose as the gap, and must not end this search.
    near = replace(progress, bound=-np.inf if hull is None else hull.bound)
    if hull is None or not search_near(auction, hull, near, FINER * allowed, NEAR_NODES):
        search_mip(auction, hull, near, FINER * allowed, nodes)
    progress.offer(near.best)
    progress.prove(near.bound)


def search_after_plans(
    auction: Auction, hull: Hull | None, progress: Progress, start: Array, allowed: float, nodes: int
) -> None:
    """Look for a better commitment than `start` with the plans added.

    A plan can displace another unit for a saving that is smaller than the gap. A saving that was also
    available without the plans is not taken, since it would be mistaken for their effect.
    """
    offers = auction.offers
    if not ((offers.on & ~start).any() or (offers.mode == Mode.SELF_SCHEDULE).any()):
        return
    near = replace(progress)
    search_finer(auction, hull, near, allowed, nodes)
    progress.prove(near.bound)
    if near.best is None or near.best is progress.best:
        return
    without_plans = auction.with_offers(replace(offers, mode=0 * offers.mode))
    others_changed = np.where(offers.mode[:, None] > 0, start, near.best.x[auction.columns["unit.on"]] > 0.5)
    before, after = (dispatch(without_plans, near.rows, on) for on in (start, others_changed))
    if before is None or after is None or after.objective > before.objective - 1e-6:
        progress.offer(near.best)
