"""The restricted master on our own simplex, for a short day without blocks.

It has a few hundred rows at most, and a set for each unit. HiGHS would carry a row for every set.
"""

from collections.abc import Callable

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.stamp import source_stamp
from market.formulation.positions import Rows
from market.solver.compiled import compiled
from market.solver.hull.box import FREE, imbalance, set_box
from market.solver.hull.columns import Columns, Entries
from market.solver.hull.pieces import LONG
from market.solver.hull.simplex import COLUMNS, OPTIMAL, ROWS, Lp, factorise, optimise, room_for
from market.solver.hull.static import new_lp, own_rows, static_columns

PRICE = 100.0
"""Costs are scaled to this typical price, since the simplex's tolerances are absolute."""

WIDE = 100
"""The box on the stores' own rows is this many times as wide as all prices, so that it does not steer."""

MOST_ROWS = 600
"""The inverse is dense, so beyond this many rows HiGHS is quicker."""


def suits(auction: Auction, rows: Rows) -> bool:
    case = auction.case
    few_rows = len(rows) + len(own_rows(auction.others)) <= MOST_ROWS
    return few_rows and not case.blocks and len(case.units) > 0 and case.periods <= LONG


def _entry(stamp: int) -> Callable[[Lp, Array, Array, Array, float], tuple[float, float, int]]:
    @compiled
    def solve(
        lp: Lp, centre: Array, radius: Array, at_least: Array, scale: float
    ) -> tuple[float, float, int]:
        set_box(lp, centre, radius, at_least, scale)
        factorise(lp)
        objective = optimise(lp)
        return objective, imbalance(lp, at_least), stamp

    return solve


_solve = _entry(source_stamp("solver/hull/simplex.py", "solver/hull/box.py", "solver/compiled.py"))


class DenseMaster:
    """As `Master`. The stores' `own` rows come first in `duals`, though last in `lp`."""

    def __init__(self, auction: Auction, rows: Rows, keys: Columns, centre: Array, price: float) -> None:
        self.auction = auction
        self.rows = rows
        self.static = static = static_columns(auction, rows)
        size = len(static.rhs)
        self.own = size - len(rows)
        self.entries = Entries(auction.coupling, rows)
        self.scale = PRICE / price
        self.transposed = static.matrix.T
        self.units = len(keys)
        self.lp = lp = new_lp(static, len(keys), size, 8 * len(keys))
        self.first = len(lp.start) - 1
        self.parts = list[Columns]()
        lp.cost[:] *= self.scale
        lp.size[ROWS] = size
        lp.size[COLUMNS] = self.first
        lp.basis[:] = 2 * np.arange(size)
        cheapest = static.cheapest(np.append(centre, np.zeros(self.own)))
        lp.key[:] = np.append(self.first + np.arange(len(keys)), 2 * size + cheapest)
        self._append(keys, self.entries(keys))
        self.duals = np.zeros(size)
        self.objective = np.inf
        self.imbalance = np.inf

    def _append(self, columns: Columns, entries: Array) -> None:
        self.lp = lp = room_for(self.lp, len(columns))
        start = lp.size[COLUMNS]
        stop = lp.size[COLUMNS] + len(columns)
        lp.cost[start:stop] = self.scale * columns.cost
        lp.owner[start:stop] = columns.unit
        lp.dense[start - self.first : stop - self.first, : len(self.rows)] = entries
        lp.size[COLUMNS] = stop
        self.parts.append(columns)

    def add(self, columns: Columns, gain: float) -> int:
        """Add the columns that would enter the basis and gain at least `gain`. Returns their number."""
        lp = self.lp
        entries = self.entries(columns)
        key = lp.key[columns.unit]
        change = entries - lp.dense[key - self.first, : len(self.rows)]
        reduced_cost = self.scale * columns.cost - lp.cost[key] - change @ lp.duals[: len(self.rows)]
        least = np.maximum(self.scale * gain, 2 * OPTIMAL * (1 + np.linalg.norm(change, axis=1)))
        useful = np.flatnonzero((reduced_cost < -least) | (gain == -np.inf))
        self._append(columns[useful], entries[useful])
        return len(useful)

    def solve(self, centre: Array, radius: float) -> None:
        lp = self.lp
        static = self.static
        radii = np.full(len(lp.rhs), radius)
        radii[len(centre) :] = WIDE * (radius + np.abs(centre).max())
        centre = np.append(centre, np.zeros(self.own))
        objective, self.imbalance, _ = _solve(lp, centre, radii, static.at_least, self.scale)
        self.objective = objective / self.scale + static.offset
        duals = np.where(static.at_least & (lp.duals < FREE), 0.0, lp.duals)
        self.duals = np.roll(duals, self.own) / self.scale

    def value_of_others(self, duals: Array) -> float:
        """The Lagrangian value at `duals`, but for the units' profits."""
        static = self.static
        duals = np.roll(duals, -self.own)
        best = np.full(len(self.lp.key) - self.units, np.inf)
        np.minimum.at(best, static.owner, static.cost - self.transposed @ duals)
        return float(static.offset + static.rhs @ duals + best.sum())

    @property
    def columns(self) -> Columns:
        self.parts = [Columns.join(self.parts)]
        return self.parts[0]

    def weights(self) -> Array:
        """The weight of each of `columns` in the last solution."""
        return self._all_weights()[self.first :]

    def violated_rows(self) -> Rows | None:
        """The network limits that the last solution breaks."""
        coupling = self.auction.coupling
        if not len(coupling.grid.flow):
            return None
        others = self.auction.others
        moves = self.static.moves
        weight = self._all_weights()
        x = others.lower + moves @ weight[2 * len(self.lp.rhs) :][: moves.shape[1]]
        position = (others.supply @ x).reshape(coupling.demand.shape) - coupling.demand
        position += self.columns.position(coupling, weight[self.first :])
        return coupling.violated_rows(position, self.rows)

    def _all_weights(self) -> Array:
        lp = self.lp
        weight = np.zeros(self.lp.size[COLUMNS])
        weight[lp.key] = lp.key_weight.clip(min=0)
        weight[lp.basis] = lp.weight
        box = 2 * len(lp.basis)
        static = self.static
        supplied = weight[self.first :] @ lp.dense[: len(weight) - self.first]
        supplied += static.matrix @ weight[box : self.first] + weight[0:box:2] - weight[1:box:2]
        # The mix's cost is the proof of how near the bound is to the hull.
        if np.abs(supplied - static.rhs).max() > 1e-7 * (1 + np.abs(static.rhs).max()):
            raise SolverError("the hull's mix does not meet the rows")
        return weight
