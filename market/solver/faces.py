"""All optima of an LP, from one. Every tie-break chooses among them.

By complementary slackness, one optimal dual tells all optimal solutions, and one optimal solution all optimal
duals. A row that capped the cost would do the same only in exact arithmetic: it is a sum of the rows that
bind, so it stalls the solver, and any room on it is spent on traces of what does not tie.
"""

import numpy as np

from market.case.arrays import Array
from market.solver.highs import TOLERANCE, Solver, Vertex


def hold_optimal(solver: Solver, optimum: Vertex) -> None:
    """Leave `solver` only the solutions as good as `optimum`, whatever costs it is then given.

    Columns with a reduced cost, and rows with a dual, stay at the bounds where they are.
    """
    columns = np.flatnonzero(np.abs(optimum.reduced_cost) > TOLERANCE)
    rows = np.flatnonzero(np.abs(optimum.duals) > TOLERANCE)
    solver.set_bounds(columns, optimum.x[columns], optimum.x[columns])
    solver.set_row_bounds(rows, optimum.activity[rows], optimum.activity[rows])


def binding(value: Array, lower: Array | float, upper: Array | float) -> tuple[Array, Array]:
    """Whether each optimal `value` is at its lower bound, and whether at its upper.

    The optimal duals are the feasible ones that price no other bound.
    """
    return value <= lower + TOLERANCE, value >= upper - TOLERANCE
