"""The search for the duals with the greatest Lagrangian value, within a box that follows the best so far."""

from dataclasses import dataclass

import numpy as np

from market.arrays import Array
from market.auction import Auction
from market.coupling import Rows
from market.formulation.reduction import reduce
from market.hull.columns import Columns
from market.hull.master import Master
from market.kernel import best_responses

RUNAWAY = 1e8
"""A dual this large means that no mix of schedules meets the rows."""


@dataclass(frozen=True, eq=False)
class Hull:
    """The convex hull's value lies between `bound`, which `duals` attain, and `bound + distance`."""

    rows: Rows
    duals: Array
    bound: float
    distance: float
    columns: Columns
    weights: Array
    iterations: int
    typical_price: float

    @property
    def commitment(self) -> Array:
        """The mix's share of each unit that is on, by period."""
        mean = np.zeros((self.columns.unit.max(initial=-1) + 1, self.rows.periods))
        np.add.at(mean, self.columns.unit, self.weights[:, None] * self.columns.on)
        return mean


def respond(auction: Auction, price: Array) -> tuple[Columns, Array]:
    limits, earnings = auction.limits, auction.coupling.earnings(price)
    best = best_responses(limits, auction.costs, earnings)
    power = best.above + limits.minimum[:, None] * best.on
    revenue = (earnings.energy * power + earnings.online * best.on).sum(axis=1)
    revenue += np.tensordot(best.reserve, earnings.reserve, axes=2)
    return Columns(np.arange(len(power)), revenue - best.profit, best.on, power, best.reserve), best.profit


def merit_order(auction):
    case, limits, costs = auction.case, auction.limits, auction.costs
    size = (limits.minimum[:, None] + limits.cap) * limits.may_on
    full = costs.on + (costs.width * costs.slope).sum(axis=1)
    average = full / np.maximum(size, 1e-9)
    load = case.demand.sum(axis=0) - sum(r.maximum for r in case.renewables)
    order = np.argsort(average, axis=0)
    below = (np.cumsum(np.take_along_axis(size, order, axis=0), axis=0) < load).sum(axis=0).clip(max=len(size) - 1)
    return np.take_along_axis(average, order, axis=0)[below, np.arange(len(load))]


def solve_hull(auction: Auction, tolerance: float, P={}) -> Hull | None:
    others, coupling = auction.others, auction.coupling
    reduced, rows = reduce(others), coupling.fixed_rows
    guess = merit_order(auction)
    centre = np.where(rows.upper == 0, guess[rows.period], 0.0)
    radius = P.get('r0', 0.1) * np.abs(guess).mean()
    keys, profit = respond(auction, rows.prices(centre))
    master = Master(others, reduced, coupling, rows, keys)
    master.solver.set(**P.get('opt', {}))
    best = master.value_of_others(np.concatenate([np.zeros(master.own), centre])) - profit.sum()
    scale = abs(keys.cost.sum())
    for iteration in range(10000):
        master.solve(centre, radius)
        duals = master.duals[master.own :]
        columns, profit = respond(auction, rows.prices(duals))
        value = master.value_of_others(master.duals) - profit.sum()
        ratio = (value - best) / max(master.objective - best, 1e-12)
        if value > best:
            best, centre = value, duals
        boxed = master.imbalance > 1e-7
        if P.get('v'): print(iteration, best, master.objective-best, radius, ratio, boxed, sum(map(len,master.parts)), master.solver.highs.getInfo().simplex_iteration_count)
        if master.objective - best <= tolerance * scale:
            if not boxed:
                break
            radius *= 4
        elif ratio > P.get('up',0.5) and boxed:
            radius *= P.get('grow',2)
        elif ratio < P.get('down',0) and (boxed or P.get('always')):
            radius *= P.get('shrink',0.7)
        master.add(columns, 1e-7)
    return Hull(rows, centre, best, master.objective - best, master.columns, master.weights(), iteration, np.abs(guess).mean())
