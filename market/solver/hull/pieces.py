"""Schedules cut into pieces that the master can mix freely, on long horizons.

A whole week as one column can move a marginal unit in only one direction at a time, and the search then
takes thousands of columns. Where a schedule and its unit's key agree, the parts before and after are
independent. A piece is the key with one such part replaced. Pieces that share no window combine into a
feasible schedule, and any fractional packing of intervals is a mix of such combinations, so the master
still holds only points of the convex hull.
"""

import numpy as np

from market.case.arrays import Array
from market.case.schedule import unit_costs
from market.formulation.auction import Auction
from market.solver.hull.columns import Columns

LONG = 48
"""Periods beyond which schedules are cut."""

WINDOW = 2


def windows(periods: int) -> int:
    return -(-periods // WINDOW) if periods > LONG else 1


def cut(auction: Auction, columns: Columns, keys: Columns) -> tuple[Columns, Array]:
    """The pieces, and which windows each one takes (piece × window)."""
    limits = auction.limits
    periods = auction.case.periods
    if windows(periods) == 1:
        return columns, np.ones((len(columns), 1), dtype=bool)
    g = columns.unit
    key = keys[columns.unit]
    edge = WINDOW * np.arange(1, windows(periods))

    # Minimum times and start-up costs reach this far, so within it the commitments must be the same.
    reach = np.maximum(np.maximum(limits.min_up, limits.min_down), limits.hot_until.max(axis=1, initial=0))[
        g, None
    ]
    recommitted = np.pad(np.cumsum(columns.on != key.on, axis=1), ((0, 0), (1, 0)))
    before, after = (
        np.take_along_axis(recommitted, (edge + shift).clip(0, periods), axis=1) for shift in (-reach, reach)
    )
    moved = columns.power != key.power
    ramps_free = np.minimum(limits.ramp_up, limits.ramp_down) >= limits.reach - 1e-9
    independent = (before == after) & (ramps_free[g, None] | ~moved[:, edge - 1])
    # A limit on a day's energy ties all of that day's periods together.
    independent &= ~limits.energy_limited[g, None] | (limits.day[edge] != limits.day[edge - 1])

    part = np.pad(np.cumsum(independent, axis=1), ((0, 0), (1, 0)))
    by_period = part[:, np.arange(periods) // WINDOW]
    row, period = np.nonzero(moved | (columns.on != key.on) | (columns.reserve != key.reserve).any(axis=1))
    row, number = np.unique(np.stack([row, by_period[row, period]]), axis=1)
    own = by_period[row] == number[:, None]
    on = np.where(own, columns.on[row], key.on[row])
    power = np.where(own, columns.power[row], key.power[row])
    reserve = np.where(own[:, None], columns.reserve[row], key.reserve[row])
    cost = unit_costs(limits, auction.costs, on, power, reserve, g[row]).sum(axis=1)
    return Columns(g[row], cost, on, power, reserve), part[row] == number[:, None]
