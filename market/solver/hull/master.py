"""The restricted master: the cheapest mix of the units' schedules found so far.

Each unit has a key schedule, and its other columns are differences from it with weights that sum to at
most 1. Most units then stay out of the basis, and the columns are sparse. Two artificial columns on each
coupling row hold its dual within a box.
"""

import math

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.highs import Solver
from market.solver.hull.columns import Columns, Entries
from market.solver.hull.pieces import cut, windows
from market.solver.linking import Linking
from market.solver.reduction import Reduced

PIVOTS = 10_000
PIVOTS_PER_ROW = 50
"""Far more than a solve needs. The primal method can cycle, and must then end."""

DEAR = 1_000.0
"""Costs are scaled down to this typical price, since HiGHS's tolerances are absolute."""


class Master:
    """Rows: the other participants' own, the coupling rows, one per unit and window.
    Columns: the other participants', the box, the schedules."""

    def __init__(self, auction: Auction, reduced: Reduced, rows: Rows, keys: Columns, price: float) -> None:
        self.auction = auction
        self.reduced = reduced
        self.rows = rows
        self.keys = keys
        self.entries = Entries(auction.coupling, rows)
        self.key_entries = self.entries(keys)
        self.parts = [keys]
        self.linking = Linking(auction.others, reduced, auction.coupling)
        matrix, lower, upper = self.linking.constraints(rows)
        matrix = sparse.vstack([reduced.matrix, matrix], format="csr")
        self.transposed = matrix.T.tocsr()
        self.row_lower = np.concatenate([reduced.row_lower, lower])
        self.row_upper = np.concatenate([reduced.row_upper, upper])
        self.own = len(reduced.row_lower)
        self.size = len(self.row_lower)
        units = len(keys) * windows(rows.periods)

        taken = np.concatenate([np.zeros(self.own), self.key_entries.sum(axis=0)])
        self.solver = Solver(
            reduced.cost,
            reduced.lower,
            reduced.upper,
            matrix,
            self.row_lower - taken,
            self.row_upper - taken,
            presolve="off",
            simplex_strategy=4,
            simplex_iteration_limit=PIVOTS + PIVOTS_PER_ROW * (self.size + units),
            user_objective_scale=-max(round(math.log2(price / DEAR)), 0),
        )
        self.solver.add_rows(
            sparse.csr_array((units, len(reduced.free))), np.full(units, -np.inf), np.ones(units)
        )
        box = 2 * len(rows)
        self.box = len(reduced.free) + np.arange(box)
        self.solver.add_columns(
            np.zeros(box),
            np.zeros(box),
            np.full(box, np.inf),
            np.arange(box),
            np.tile(self.own + np.arange(len(rows)), 2),
            np.repeat([1.0, -1.0], len(rows)),
        )
        self.x = np.zeros(0)
        self.duals = np.zeros(self.size)
        self.objective = np.inf
        self.unit_duals = np.full(units, np.inf)

    def add(self, columns: Columns, gain: float) -> int:
        """Add the columns whose reduced cost is below −`gain`. Returns their number."""
        columns, taken = cut(self.auction, columns, self.keys)
        unit = columns.unit
        count = taken.shape[1]
        entries = self.entries(columns) - self.key_entries[unit]
        cost = columns.cost - self.keys.cost[unit]
        room = np.where(taken, self.unit_duals.reshape(-1, count)[unit], 0.0).sum(axis=1)
        useful = np.flatnonzero(cost - entries @ self.duals[self.own :] - room < -gain)
        if len(useful):
            entries = np.column_stack([entries[useful], taken[useful]])
            column, row = np.nonzero(np.abs(entries) > 1e-9)
            index = self.own + row + np.where(row < len(self.rows), 0, count * unit[useful][column])
            self.solver.add_columns(
                cost[useful],
                np.zeros(len(useful)),
                np.full(len(useful), np.inf),
                np.searchsorted(column, np.arange(len(useful))),
                index,
                entries[column, row],
            )
            self.parts.append(columns[useful])
        return len(useful)

    def solve(self, centre: Array, radius: Array | float) -> None:
        self.solver.set_costs(self.box, np.concatenate([centre + radius, radius - centre]))
        if not self.solver.solve():
            raise SolverError("the convex hull's master is infeasible")
        self.x, duals = self.solver.solution()
        self.unit_duals = duals[self.size :]
        duals = duals[: self.size]
        # A dual of the wrong sign, however small, would make the bound infinite.
        self.duals = np.where(np.isinf(np.where(duals > 0, self.row_lower, self.row_upper)), 0.0, duals)
        self.objective = self.solver.objective + self.linking.offset + self.keys.cost.sum()

    def value_of_others(self, duals: Array) -> float:
        """The Lagrangian value at `duals`, but for the units' profits."""
        reduced_cost = self.reduced.cost - self.transposed @ duals
        best = np.where(reduced_cost > 0, self.reduced.lower, self.reduced.upper)
        bound = np.where(duals > 0, self.row_lower, np.where(duals < 0, self.row_upper, 0.0))
        return float(self.linking.offset + reduced_cost @ best + duals @ bound)

    @property
    def imbalance(self) -> float:
        """The most MW that the box supplies to a row."""
        return float(self.x[self.box].max())

    @property
    def columns(self) -> Columns:
        """The keys, then the columns as added."""
        self.parts = [Columns.join(self.parts)]
        return self.parts[0]

    def weights(self) -> Array:
        """The weight of each of `columns` in the last solution. With pieces, a key's may be negative."""
        columns = self.columns
        units = len(self.keys)
        solved = self.x[self.box[-1] + 1 :]
        weight = np.zeros(len(columns))
        weight[units : units + len(solved)] = solved
        weight[:units] = 1 - np.bincount(columns.unit, weight, minlength=units)
        return weight

    def violated_rows(self) -> Rows | None:
        """The network limits that the last solution breaks."""
        coupling = self.auction.coupling
        if not len(coupling.grid.flow):
            return None
        others = self.linking.position(self.x)
        return coupling.violated_rows(others + self.columns.position(coupling, self.weights()), self.rows)
