"""An optimal basis of one LP, as a start for a similar one.

It is kept by the numbers of the whole program, since the reduction leaves each LP other columns and rows. It
is only a start: HiGHS mends whatever does not fit, and the least cost and the prices do not depend on it.
"""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.program import Program
from market.formulation.positions import FIXED_ROW, Rows
from market.solver.highs import AT_LOWER, BASIC
from market.solver.reduction import Reduced


@dataclass(frozen=True, eq=False)
class Basis:
    """The status of each of a program's `columns` and `own_rows`, and of the coupling rows by their names."""

    columns: Array
    own_rows: Array
    coupling_rows: dict[tuple[int, int], int]

    @classmethod
    def of(cls, program: Program, reduced: Reduced, rows: Rows, status: Array) -> "Basis":
        """From the `status` of the free columns, then of the rows that are left, and then of the `rows`."""
        columns = np.full(len(program.cost), AT_LOWER, np.int8)
        own_rows = np.full(len(program.row_lower), BASIC, np.int8)
        ends = np.cumsum([len(reduced.free), len(reduced.rows)])
        columns[reduced.free], own_rows[reduced.rows], coupling = np.split(status, ends)
        return cls(columns, own_rows, dict(zip(_names(rows), coupling.tolist(), strict=True)))

    def suits(self, program: Program) -> bool:
        return program.matrix.shape == (len(self.own_rows), len(self.columns))

    def statuses(self, reduced: Reduced, rows: Rows) -> tuple[Array, Array]:
        """For the columns and the rows of another LP. A row that is new is taken to be slack."""
        coupling = np.array([self.coupling_rows.get(name, BASIC) for name in _names(rows)], np.int8)
        return self.columns[reduced.free], np.append(self.own_rows[reduced.rows], coupling)


def _names(rows: Rows) -> list[tuple[int, int]]:
    """A network limit is known by its number and period. The rows that are always there keep their order."""
    place = np.where(rows.limit == FIXED_ROW, np.cumsum(rows.limit == FIXED_ROW), rows.period)
    return list(zip(rows.limit.tolist(), place.tolist(), strict=True))
