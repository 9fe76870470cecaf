"""The same auction again, with some offers rejected."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.clearing import Clearing, clear_valid
from market.clearing.dispatch import dispatch
from market.errors import InputError
from market.formulation.auction import Auction


def rejectable(clearing: Clearing) -> Array:
    """For each participant, whether it could be rejected: it is accepted, non-convex, and not forced to
    run."""
    case = clearing.case
    schedule = clearing.schedule
    units = schedule.on.any(axis=1) & ~clearing.auction.convex & ~clearing.auction.limits.must_on.any(axis=1)
    blocks = (schedule.block_ratio > 0) & np.array([block.min_ratio > 0 for block in case.blocks], dtype=bool)
    convex = np.zeros(len(case.participants) - len(units) - len(blocks), dtype=bool)
    return np.concatenate([units, convex, blocks])


def cleared_without(clearing: Clearing, rejected: Array) -> Clearing | None:
    """Clear the auction without the `rejected` participants, or return None if a cluster needs them.

    The result is a schedule of the original case, so that the rejected participants still have their lost
    opportunity costs. Its gap is proven only against the schedules without them.
    """
    case = clearing.case
    offers = clearing.offers
    units = rejected[: len(case.units)]
    blocks = rejected[len(rejected) - len(case.blocks) :]
    out = {case.units[g].name: np.zeros(case.periods) for g in np.flatnonzero(units)}
    kept = tuple(block for block, dropped in zip(case.blocks, blocks, strict=True) if not dropped)
    try:
        rest = clear_valid(
            replace(case, availability={**case.availability, **out}, blocks=kept), offers, clearing.effort
        )
    except InputError:
        return None
    accepted = np.array([block.min_ratio == 0 for block in case.blocks], dtype=bool)
    accepted[~blocks] = rest.solution.x[rest.auction.columns["block.accepted"]] > 0.5
    same = rest.auction.soft == clearing.auction.soft
    auction = (
        clearing.auction
        if same
        else Auction(case, offers).softened()
        if rest.auction.soft
        else Auction(case, offers)
    )
    solution = dispatch(auction, rest.solution.rows, rest.schedule.on & ~units[:, None], accepted)
    if solution is None:
        return None
    return Clearing(auction, solution, min(rest.objective_bound, solution.objective), None, clearing.effort)
