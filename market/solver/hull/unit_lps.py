"""Units' best responses with their binaries relaxed, from their own parts of the formulation."""

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.solver.highs import Solver
from market.solver.hull.columns import Columns
from market.solver.hull.search import kernel_responses
from market.solver.kernel import best_responses
from market.solver.reduction import Reduced

NO_UNIT = -1

ROUNDING = 1e-5
"""Money by which a unit may miss its best."""

BATCH = 40
"""Units in one LP. HiGHS's pivots slow down with the size of a model, even where its parts are apart."""


def owners(auction: Auction) -> Array:
    """By column of the auction's program, its unit."""
    owner = np.full(len(auction.program.cost), NO_UNIT)
    for name, columns in auction.columns.items():
        if name.startswith("unit."):
            owner[columns.T] = np.arange(len(columns))
    return owner


class UnitLps:
    """The LPs of these `units`. They keep their bases from one set of prices to the next."""

    def __init__(self, auction: Auction, reduced: Reduced, units: Array) -> None:
        self.auction = auction
        self.units = units
        self.x = reduced.fixed.copy()
        owner = owners(auction)
        self.columns = np.flatnonzero(np.isin(owner, units))
        self.place = np.searchsorted(units, owner[self.columns])
        self.batches = []
        for first in range(0, len(units), BATCH):
            part = reduced.part(np.isin(owner[reduced.free], units[first : first + BATCH]))
            solver = Solver(
                part.cost, part.lower, part.upper, part.matrix, part.row_lower, part.row_upper, presolve="off"
            )
            self.batches.append((part, auction.program.supply[:, part.free].T, solver))

    def best(self, price: Array) -> Columns:
        """At these prices of the positions. `on` is a share."""
        x = self.x
        for part, supply, solver in self.batches:
            solver.set_costs(np.arange(len(part.free)), part.cost - supply @ price.ravel())
            if not solver.solve():
                raise SolverError("a unit's own LP is infeasible")
            x[part.free] = solver.values()
        units = self.units
        columns = self.auction.columns
        spent = self.auction.program.cost[self.columns] * x[self.columns]
        on = x[columns["unit.on"][units]]
        power = self.auction.limits.minimum[units] * on + x[columns["unit.segment"][units]].sum(axis=1)
        cost = np.bincount(self.place, spent, minlength=len(units))
        return Columns(units, cost, on, power, x[columns["unit.reserve"][units]])


class RelaxedFleet:
    """All units' relaxed best responses. A unit gets an LP only once the kernel cannot vouch for it."""

    def __init__(self, auction: Auction, reduced: Reduced) -> None:
        self.auction = auction
        self.reduced = reduced
        self.has_lp = np.zeros(len(auction.case.units), dtype=bool)
        self.lps: list[UnitLps] = []

    def best(self, price: Array) -> Columns:
        whole, _ = kernel_responses(self.auction, price)
        doubtful = (self._most(price) > profits(self.auction, whole, price) + ROUNDING) & ~self.has_lp
        if doubtful.any():
            self.has_lp |= doubtful
            self.lps.append(UnitLps(self.auction, self.reduced, np.flatnonzero(doubtful)))
        return in_place_of(whole, [lps.best(price) for lps in self.lps])

    def _most(self, price: Array) -> Array:
        """No unit's LP earns more. Without ramps, limits on starts, stops and energy, and colder starts,
        only the minimum times link its periods, and their rows have whole vertices (Rajan and Takriti)."""
        limits = self.auction.limits
        costs = self.auction.costs
        reach = limits.reach
        unramped = limits._replace(
            ramp_up=reach,
            ramp_down=reach,
            start_ramp=reach,
            start_cap=limits.cap,
            stop_cap=limits.cap,
            energy=limits.energy[:, :0].copy(),
        )
        hottest = np.repeat(costs.start.min(axis=1, keepdims=True), costs.start.shape[1], axis=1)
        return best_responses(
            unramped, costs._replace(start=hottest), self.auction.coupling.earnings(price)
        ).profit


def in_place_of(whole: Columns, parts: list[Columns]) -> Columns:
    """`whole` has a schedule for each unit. Those in `parts` replace them."""
    joined = Columns.join([whole, *parts])
    last = np.arange(len(whole))
    last[joined.unit[len(whole) :]] = np.arange(len(whole), len(joined))
    return joined[last]


def profits(auction: Auction, schedules: Columns, price: Array) -> Array:
    """Of one schedule for each unit."""
    revenue = auction.coupling.earnings(price).revenue(schedules.on, schedules.power, schedules.reserve)
    return revenue - schedules.cost
