"""An auction's LP in the form that our dual simplex method solves, with room for cuts."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.cuts.elimination import AT_LOWER, BASIC, new_remainder
from market.solver.cuts.factor import new_factors
from market.solver.cuts.matrix import Matrix, as_matrix, new_matrix
from market.solver.cuts.rounding import add_cuts, new_rounding
from market.solver.cuts.rows import add_rows, drop_slack_rows
from market.solver.cuts.simplex import Lp, new_pivots, optimise
from market.solver.cuts.sums import sums_of
from market.solver.linking import Linking
from market.solver.reduction import Reduced

CUTS_PER_PERIOD = 20
"""The room for cuts, and for the network limits that join on the way."""

FILL = 12
"""The room for a basis's factors, as a multiple of the matrix's entries."""

MW = 0.3
"""The unit of power, as a share of the units' mean capacity."""

SLACK = 0.02
"""Between rounds, a cut that is met by more than this is dropped. A saved node keeps only those that bind."""

PIVOTS_PER_ROW = 10
"""Far more than a solve needs. With hardly any perturbation the method can cycle, and must then end."""


class Saved(NamedTuple):
    """A solved LP's basis, and the `rows` that were added to it, with their bounds."""

    status: Array
    weight: Array
    rows: Matrix
    lower: Array
    upper: Array

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.status, self.weight, *self.rows))


class Model:
    """The `reduced` program with the coupling `rows`, in units that make its numbers about 1.

    Args:
        price: a typical one, per MW and period.
        tolerance: money by which the perturbation of the costs may lower a bound.
    """

    def __init__(
        self, auction: Auction, reduced: Reduced, rows: Rows, price: float, tolerance: float
    ) -> None:
        program = auction.program
        self.coupling = auction.coupling
        self.rows = rows
        self.linking = Linking(program, reduced, auction.coupling)
        self.columns = n = len(reduced.free)
        # Whole commitments make the starts and stops whole too.
        integer = program.integer.copy()
        integer[program.columns["unit.start"]] = integer[program.columns["unit.stop"]] = True
        integer = integer[reduced.free]
        mw = MW * float(np.mean(auction.limits.minimum[:, None] + auction.limits.cap)) or 1.0
        is_share = np.isin(reduced.free, program.columns["unit.hot"])
        self.unit = np.where(integer | is_share, 1.0, mw)
        self.money = price * mw
        lower = np.where(integer, np.ceil(reduced.lower - 1e-6), reduced.lower / self.unit)
        upper = np.where(integer, np.floor(reduced.upper + 1e-6), reduced.upper / self.unit)

        coupled, low, high = self.linking.constraints(rows)
        matrix, size = self._scaled(sparse.vstack([reduced.matrix, coupled], format="csr"))
        low = np.concatenate([reduced.row_lower, low]) / size
        high = np.concatenate([reduced.row_upper, high]) / size
        self.sums = sums_of(auction, rows, matrix, size, np.isinf(low), integer)
        # A row with one bound gets another, beyond what its columns can reach.
        reach = abs(matrix) @ np.maximum(np.abs(lower), np.abs(upper)) + 1
        low = np.where(np.isinf(low), np.minimum(high, 0) - reach, low)
        high = np.where(np.isinf(high), np.maximum(low, 0) + reach, high)

        self.first_cut = m = len(low)
        most = m + CUTS_PER_PERIOD * (rows.periods + 5)
        entries = matrix.nnz + (most - m) * (n // rows.periods + 10)
        cost = reduced.cost * self.unit / self.money
        shift = np.random.default_rng(0).uniform(0.5, 1, n) * tolerance / self.money / n
        shift /= np.maximum(upper - lower, 1.0)
        self.lp = Lp(
            rows=np.array([m]),
            matrix=new_matrix(most, entries),
            cost=cost,
            perturbed=cost + shift,
            lower=np.concatenate([lower, low, np.zeros(most - m)]),
            upper=np.concatenate([upper, high, np.zeros(most - m)]),
            status=np.repeat(np.array([AT_LOWER, BASIC], np.int8), [n, most]),
            weight=np.ones(n + most),
            x=np.zeros(n + most),
            reduced=np.zeros(n + most),
        )
        for target, source in zip(self.lp.matrix, (matrix.indptr, matrix.indices, matrix.data), strict=True):
            target[: len(source)] = source
        self._pivots = new_pivots(new_matrix(n, entries), most, n + most)
        self._factors = new_factors(most, FILL * entries)
        self._remainder = new_remainder(most, n, FILL * entries)
        self._rounding = new_rounding(n, n + most, int(np.diff(self.sums.first).max()))

    def _scaled(self, matrix: sparse.csr_array) -> tuple[sparse.csr_array, Array]:
        """In the columns' units, and with each row divided by its largest entry, which is returned too."""
        matrix = sparse.csr_array(
            (matrix.data * self.unit[matrix.indices], matrix.indices, matrix.indptr), matrix.shape
        )
        matrix.eliminate_zeros()
        row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        size = np.zeros(matrix.shape[0])
        np.maximum.at(size, row, np.abs(matrix.data))
        size[size == 0] = 1.0
        matrix.data /= size[row]
        return matrix, size

    def solve(self, cutoff: float) -> tuple[int, float]:
        """How the simplex method ended, and a lower bound on the cost."""
        offset = self.linking.offset
        memory = self._pivots, self._factors, self._remainder
        most = PIVOTS_PER_ROW * (self.first_cut + 100)
        ending, bound, _, _ = optimise(self.lp, *memory, (cutoff - offset) / self.money, most)
        return ending, bound * self.money + offset

    @property
    def objective(self) -> float:
        """The true cost of the solution."""
        return float(self.lp.cost @ self.lp.x[: self.columns]) * self.money + self.linking.offset

    def add_cuts(self, periods: Array) -> int:
        """Returns their number. They hold within the columns' present bounds."""
        self._drop(margin=SLACK)
        return add_cuts(self.lp, self.sums, self._rounding, periods)[0]

    def add_violated(self) -> bool:
        """Add network limits that the solution breaks. False if there are none."""
        position = self.linking.position(self.lp.x[: self.columns] * self.unit)
        if (violated := self.coupling.violated_rows(position, self.rows)) is None:
            return False
        matrix, low, high = self.linking.constraints(violated)
        sign = np.where(violated.matrix @ position.ravel() > violated.upper, 1.0, -1.0)
        matrix, size = self._scaled(sparse.csr_array(sparse.diags_array(sign) @ matrix))
        side = np.where(sign > 0, high, -low) / size
        return self.add_broken(as_matrix(matrix.indptr, matrix.indices, matrix.data), side)

    def add_broken(self, rows: Matrix, side: Array) -> bool:
        """Add those of the `rows` ≤ `side` that the solution breaks. False if there are none."""
        self._drop(margin=SLACK)
        if self.columns + self.lp.rows[0] == len(self.lp.x):
            raise SolverError("a node's LP has no room for more rows")
        return add_rows(self.lp, self.columns, rows, side) > 0

    def _drop(self, margin: float) -> None:
        drop_slack_rows(self.lp, self.columns, self.first_cut, margin)

    def save(self) -> Saved:
        self._drop(margin=1e-6)
        lp = self.lp
        start = lp.matrix.start[self.first_cut : lp.rows[0] + 1]
        entries = slice(start[0], start[-1])
        added = slice(self.columns + self.first_cut, self.columns + lp.rows[0])
        return Saved(
            lp.status[: added.stop].copy(),
            lp.weight[: added.stop].astype(np.float32),
            Matrix(start.copy(), lp.matrix.indices[entries].copy(), lp.matrix.value[entries].copy()),
            lp.lower[added].copy(),
            lp.upper[added].copy(),
        )

    def restore(self, saved: Saved) -> None:
        lp = self.lp
        added = slice(self.columns + self.first_cut, len(saved.status))
        entries = slice(saved.rows.start[0], saved.rows.start[-1])
        lp.rows[0] = added.stop - self.columns
        lp.status[: added.stop] = saved.status
        lp.weight[: added.stop] = saved.weight
        lp.lower[added] = saved.lower
        lp.upper[added] = saved.upper
        lp.matrix.start[self.first_cut : lp.rows[0] + 1] = saved.rows.start
        lp.matrix.indices[entries] = saved.rows.indices
        lp.matrix.value[entries] = saved.rows.value
