"""Auctions that leave no commitment to decide. Such an auction is an LP, and is its own convex hull."""

import numpy as np

from market.case.arrays import Array
from market.case.schedule import schedule_from, unit_costs
from market.formulation.auction import Auction
from market.solver.hull.columns import Columns
from market.solver.lp import Solution


def held_on(auction: Auction) -> Array:
    """By unit and period: whether it is convex and can be on throughout.

    A convex unit loses nothing by being on, and only then can it set or answer the price.
    """
    limits = auction.limits
    return auction.convex[:, None] & limits.may_on.all(axis=1, keepdims=True) & (limits.start_cap >= 0)


def only_commitment(auction: Auction) -> Array | None:
    """The commitment, if neither a unit nor a block leaves a choice."""
    limits = auction.limits
    on = limits.must_on | held_on(auction)
    return None if auction.case.blocks or (on != limits.may_on).any() else on


def columns_of(auction: Auction, solution: Solution) -> Columns:
    """Each unit's schedule in `solution`."""
    schedule = schedule_from(auction.case, auction.columns, solution.x)
    parts = schedule.on, schedule.power, schedule.reserve
    cost = unit_costs(auction.limits, auction.costs, *parts).sum(axis=1)
    return Columns(np.arange(len(cost)), cost, *parts)
