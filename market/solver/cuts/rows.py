"""Adding rows to a solved LP and dropping them, so that its basis stays one."""

from market.case.arrays import Array
from market.solver.compiled import compiled, inner
from market.solver.cuts.elimination import BASIC
from market.solver.cuts.matrix import Matrix, signed
from market.solver.cuts.simplex import UNKNOWN, Lp


@inner
def append_row(lp: Lp, n: int, rows: Matrix, i: int, side: float) -> bool:
    """Add row `i` ≤ `side` to the LP. False if there is no room."""
    a = lp.matrix
    m = lp.rows[0]
    end = signed(a.start[m])
    if n + m == len(lp.x) or end + signed(rows.start[i + 1]) - signed(rows.start[i]) > len(a.indices):
        return False
    least = activity = 0.0
    for at in range(rows.start[i], rows.start[i + 1]):
        j = a.indices[end] = rows.indices[at]
        a.value[end] = rows.value[at]
        least += min(rows.value[at] * lp.lower[j], rows.value[at] * lp.upper[j])
        activity += rows.value[at] * lp.x[j]
        end += 1
    a.start[m + 1] = end
    lp.lower[n + m], lp.upper[n + m], lp.x[n + m] = min(least, side) - 1, side, activity
    lp.status[n + m] = BASIC
    lp.weight[n + m] = UNKNOWN
    lp.rows[0] += 1
    return True


@compiled
def drop_slack_rows(lp: Lp, n: int, first: int, margin: float) -> None:
    """Remove the rows from `first` on that the solution meets by more than `margin`."""
    a = lp.matrix
    kept = first
    begin = a.start[first]
    for i in range(first, lp.rows[0]):
        end = a.start[i + 1]
        if lp.status[n + i] != BASIC or lp.upper[n + i] - lp.x[n + i] <= margin:
            to = signed(a.start[kept])
            for at in range(begin, end):
                a.indices[to] = a.indices[at]
                a.value[to] = a.value[at]
                to += 1
            for array in (lp.lower, lp.upper, lp.weight, lp.x):
                array[n + kept] = array[n + i]
            lp.status[n + kept] = lp.status[n + i]
            kept += 1
            a.start[kept] = to
        begin = end
    lp.rows[0] = kept


@compiled
def add_rows(lp: Lp, n: int, rows: Matrix, side: Array) -> int:
    """Add those of the `rows` ≤ `side` that the solution breaks, while there is room. Returns how many."""
    before = lp.rows[0]
    for i in range(len(side)):
        if append_row(lp, n, rows, i, side[i]):
            added = n + lp.rows[0] - 1
            lp.rows[0] -= lp.x[added] <= side[i] + 1e-6
    return int(lp.rows[0] - before)
