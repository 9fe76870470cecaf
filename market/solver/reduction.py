"""Removal of what bounds have already decided. It leaves the feasible set, and so the prices, as they are.

Most programs here fix most columns, and HiGHS's own presolve takes longer over that than the solve.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.formulation.compiler.program import Program
from market.solver.compiled import compiled

TIGHT = 1e-9
BROKEN = 1e-6


@dataclass(frozen=True, eq=False)
class Reduced:
    """A program on its `free` columns. `fixed` holds the value of every other column, and 0 for those.
    `rows` are the numbers of the program's rows that are left."""

    free: Array
    rows: Array
    fixed: Array
    cost: Array
    lower: Array
    upper: Array
    matrix: sparse.csr_array
    row_lower: Array
    row_upper: Array

    def expand(self, x: Array) -> Array:
        full = self.fixed.copy()
        full[self.free] = np.clip(x[: len(self.free)], self.lower, self.upper)
        return full

    def part(self, kept: Array) -> "Reduced":
        """The `kept` ones of the free columns, and their rows. No row may join them to the others."""
        rows = np.flatnonzero(kept[self.matrix.indices[self.matrix.indptr[:-1]]])
        return Reduced(
            free=self.free[kept],
            rows=self.rows[rows],
            fixed=self.fixed,
            cost=self.cost[kept],
            lower=self.lower[kept],
            upper=self.upper[kept],
            matrix=self.matrix[rows][:, kept],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )


def reduce(program: Program) -> Reduced | None:
    """None if the bounds contradict a row."""
    lower = program.lower.copy()
    upper = program.upper.copy()
    matrix = program.matrix
    active = np.ones(matrix.shape[0], dtype=bool)
    rows = (
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
    )
    if (lower > upper + BROKEN).any() or not _tighten(
        *rows, program.row_lower, program.row_upper, lower, upper, active
    ):
        return None
    is_free = upper - lower > TIGHT
    free = np.flatnonzero(is_free)
    fixed = np.where(is_free, 0.0, lower)
    left = np.flatnonzero(active)
    kept = matrix[left]
    shift = kept @ fixed
    return Reduced(
        free=free,
        rows=left,
        fixed=fixed,
        cost=program.cost[free],
        lower=lower[free],
        upper=upper[free],
        matrix=kept[:, free],
        row_lower=program.row_lower[active] - shift,
        row_upper=program.row_upper[active] - shift,
    )


@compiled
def _tighten(
    start: Array,
    column: Array,
    value: Array,
    row_lower: Array,
    row_upper: Array,
    lower: Array,
    upper: Array,
    active: Array,
) -> bool:
    """Drop rows that cannot bind, turn rows with one free column into bounds, and fix the columns of rows
    that leave no choice, until nothing changes."""
    changed = True
    while changed:
        changed = False
        for row in range(len(active)):
            if not active[row]:
                continue
            least = 0.0
            most = 0.0
            free = 0
            last = 0
            for at in range(start[row], start[row + 1]):
                j = column[at]
                a = value[at]
                least += a * (lower[j] if a > 0 else upper[j])
                most += a * (upper[j] if a > 0 else lower[j])
                if upper[j] - lower[j] > TIGHT:
                    free = free + 1
                    last = at
            if least > row_upper[row] + BROKEN or most < row_lower[row] - BROKEN:
                return False
            if free == 0 or (least >= row_lower[row] - TIGHT and most <= row_upper[row] + TIGHT):
                active[row] = False
            elif least >= row_upper[row] - TIGHT or most <= row_lower[row] + TIGHT:
                at_least = least >= row_upper[row] - TIGHT
                for at in range(start[row], start[row + 1]):
                    if (value[at] > 0) == at_least:
                        upper[column[at]] = lower[column[at]]
                    else:
                        lower[column[at]] = upper[column[at]]
                active[row] = False
                changed = True
            elif free == 1:
                j = column[last]
                a = value[last]
                others = least - a * (lower[j] if a > 0 else upper[j])
                one = (row_lower[row] - others) / a
                other = (row_upper[row] - others) / a
                lower[j] = max(lower[j], min(one, other))
                upper[j] = max(min(upper[j], max(one, other)), lower[j])
                active[row] = False
                changed = True
    return True
