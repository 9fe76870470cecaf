"""The dual simplex method, with steepest-edge pricing and the long-step ratio test.

The LP is matrix × columns = rows, where each row has a variable of its own, and every variable lies between
finite bounds. So any basis can start the method, and any duals give a valid bound on the cost.

HiGHS solves the same LPs, but a search goes from node to node, and HiGHS cannot be handed a node's edge
weights with its basis. It then needs twice the pivots, and each takes it longer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.stamp import source_stamp
from market.solver.compiled import compiled, inlined, inner, vectorised
from market.solver.cuts.elimination import AT_LOWER, AT_UPPER, BASIC, NONE, Remainder, factorise
from market.solver.cuts.factor import (
    ROWS,
    SLOTS,
    UPDATES,
    Factors,
    replace_slot,
    solve,
    solve_transposed,
)
from market.solver.cuts.matrix import Matrix, signed, transpose

FEASIBLE = 1e-8
OPTIMAL = 1e-9
PIVOT = 1e-8
NEGLIGIBLE = 1e-12
UNKNOWN = -1.0
"""The edge weight of a variable that has yet to be given one."""

SOLVED = 0
CUT_OFF = 1
FAILED = 2


class Lp(NamedTuple):
    """Arrays are by variable: first the columns, then the rows."""

    rows: Array  # how many are in use
    matrix: Matrix  # by row
    cost: Array
    perturbed: Array  # the costs that steer the pivots, among which few are equal
    lower: Array
    upper: Array
    status: Array
    weight: Array  # of a basic variable, the squared norm of its row of the inverse
    x: Array
    reduced: Array


class Pivots(NamedTuple):
    """The method's working memory."""

    columns: Matrix
    value: Array  # by slot, as are the next seven
    low: Array
    high: Array
    weight: Array
    inverse_row: Array
    entering: Array
    overlap: Array  # each row of the inverse times the leaving one
    flipped: Array
    rate: Array  # by variable, its entry in the pivot's row
    listed: Array  # the variables that have such an entry
    candidates: Array


def new_pivots(columns: Matrix, rows: int, variables: int) -> Pivots:
    by_slot = np.zeros((8, rows + UPDATES))
    lists = np.zeros((2, variables + 1), np.uint32)
    return Pivots(columns, *by_slot, np.zeros(variables), *lists)  # type: ignore[call-arg]


@inlined
def _add_column(p: Pivots, f: Factors, n: int, j: int, factor: float, vector: Array) -> None:
    if j >= n:
        vector[f.slot_of_row[j - n]] -= factor
    else:
        for at in range(p.columns.start[j], p.columns.start[j + 1]):
            vector[f.slot_of_row[p.columns.indices[at]]] += factor * p.columns.value[at]


@vectorised
def _clear(vector: Array, count: int) -> None:
    for s in range(count):
        vector[s] = 0.0


@inner
def _price(lp: Lp, cost: Array, n: int) -> float:
    """Set the columns' reduced costs from the rows', which are the duals. Returns the Lagrangian value."""
    a = lp.matrix
    for j in range(n):
        lp.reduced[j] = cost[j]
    for i in range(lp.rows[0]):
        dual = lp.reduced[n + i]
        if dual != 0:
            for at in range(a.start[i], a.start[i + 1]):
                lp.reduced[a.indices[at]] -= dual * a.value[at]
    total = 0.0
    for j in range(n + lp.rows[0]):
        total += min(lp.reduced[j] * lp.lower[j], lp.reduced[j] * lp.upper[j])
    return total


@inner
def _refresh(lp: Lp, p: Pivots, f: Factors, r: Remainder) -> float:
    """Factorise the basis, and work out its duals, values and missing weights. Returns its cost, or NaN."""
    n = len(r.left)
    m = lp.rows[0]
    if not factorise(lp.matrix, m, lp.status, f, r):
        return np.nan
    y = p.inverse_row
    for vector in (y, p.value, p.entering, p.overlap, p.flipped):
        _clear(vector, len(vector))
    for s in range(m):
        j = f.variable[s]
        if lp.weight[j] == UNKNOWN:
            y[s] = 1.0
            solve_transposed(f, y, s, False)
            lp.weight[j] = _squared(y, m)
            _clear(y, m)
    for s in range(m):
        j = f.variable[s]
        y[s] = lp.perturbed[j] if j < n else 0.0
        p.low[s], p.high[s], p.weight[s] = lp.lower[j], lp.upper[j], lp.weight[j]
    solve_transposed(f, y, 0, False)
    for i in range(m):
        lp.reduced[n + i] = y[f.slot_of_row[i]]
    _clear(y, m)
    total = _price(lp, lp.perturbed, n)
    for j in range(n + m):
        if lp.status[j] == BASIC:
            continue
        if lp.status[j] * lp.reduced[j] < -100 * OPTIMAL:
            lp.status[j] = -lp.status[j]
        lp.x[j] = lp.lower[j] if lp.status[j] == AT_LOWER else lp.upper[j]
        if lp.x[j] != 0:
            _add_column(p, f, n, j, -lp.x[j], p.value)
    solve(f, p.value, p.overlap, p.flipped, False)
    return total


@vectorised
def _squared(vector: Array, count: int) -> float:
    total = 0.0
    for s in range(count):
        total += vector[s] * vector[s]
    return total


@inner
def _store(lp: Lp, p: Pivots, f: Factors) -> None:
    """Write what is kept by slot back to the variables."""
    for s in range(f.size[SLOTS]):
        if f.reciprocal[s] != 0:
            lp.x[f.variable[s]] = p.value[s]
            lp.weight[f.variable[s]] = p.weight[s]


@inlined
def _leaving(p: Pivots, slots: int) -> int:
    """The slot whose variable is furthest beyond a bound, for the length of its edge."""
    best = 0.0
    leaving = NONE
    for s in range(slots):
        beyond = max(p.low[s] - p.value[s], p.value[s] - p.high[s])
        if beyond > FEASIBLE and beyond * beyond > best * p.weight[s]:
            best = beyond * beyond / p.weight[s]
            leaving = s
    return leaving


@inner
def _pivot_row(lp: Lp, p: Pivots, f: Factors, n: int, leaving: int) -> int:
    """List the entries of the `leaving` slot's row of the tableau. Returns their number."""
    a = lp.matrix
    y = p.inverse_row
    y[leaving] = 1.0
    solve_transposed(f, y, leaving, True)
    count = 0
    norm = 0.0
    for s in range(f.size[ROWS]):
        entry = y[s]
        if entry == 0:
            continue
        y[s] = 0.0
        if abs(entry) > NEGLIGIBLE:
            p.overlap[s] = entry
            norm += entry * entry
            i = signed(f.row_of_slot[s])
            p.rate[n + i] = -entry
            p.listed[count] = n + i
            count += 1
            for at in range(a.start[i], a.start[i + 1]):
                j = a.indices[at]
                before = p.rate[j]
                p.listed[np.uint64(count)] = j
                count += before == 0
                after = before + entry * a.value[at]
                # A listed entry is never exactly 0, or it would be listed again.
                p.rate[j] = after if after != 0 else 1e-100
    p.weight[leaving] = norm
    return count


@inner
def _ratio_test(lp: Lp, p: Pivots, count: int, sign: float, beyond: float) -> tuple[int, int]:
    """The entering variable, and how many of the first `candidates` go over to their other bound.

    The dual step passes group after group of nearly equal ratios for as long as the cost still rises. The
    last group with a sound pivot gives the entering variable. It is `NONE` if the LP is infeasible.
    """
    size = 0
    for k in range(count):
        j = p.listed[k]
        p.candidates[np.uint64(size)] = j
        size += (sign * p.rate[j] * lp.status[j] > NEGLIGIBLE) & (lp.upper[j] > lp.lower[j])
    entering = NONE
    flips = passed = 0
    largest = PIVOT
    while passed < size and beyond > 0.5 * FEASIBLE:
        limit = np.inf
        for k in range(passed, size):
            j = p.candidates[k]
            limit = min(limit, (max(lp.status[j] * lp.reduced[j], 0.0) + OPTIMAL) / abs(p.rate[j]))
        before = passed
        best = NONE
        pivot = 0.0
        for k in range(passed, size):
            j = p.candidates[k]
            rate = abs(p.rate[j])
            if lp.status[j] * lp.reduced[j] <= limit * rate * (1 + 1e-12):
                p.candidates[k] = p.candidates[passed]
                p.candidates[passed] = j
                passed += 1
                beyond -= rate * (lp.upper[j] - lp.lower[j])
                if rate > pivot:
                    best, pivot = j, rate
        if passed == before:
            break
        largest = max(largest, pivot)
        if pivot >= 0.01 * largest:
            entering, flips = best, before
    return (NONE, 0) if beyond > 0.5 * FEASIBLE else (entering, flips)


@vectorised
def _move(p: Pivots, slots: int, step: float, pivot: float, weight: float) -> None:
    """Update the basic variables' values and weights, and clear the vectors that did so."""
    value, weights, entering, overlap, flipped = p.value, p.weight, p.entering, p.overlap, p.flipped
    per_pivot = 1 / pivot
    for s in range(slots):
        value[s] -= flipped[s] + step * entering[s]
        flipped[s] = 0.0
    for s in range(slots):
        share = entering[s] * per_pivot
        updated = weights[s] + share * (share * weight - 2 * overlap[s])
        weights[s] = updated if updated > 1e-4 else 1e-4
        entering[s] = overlap[s] = 0.0


@inner
def _pivot(lp: Lp, p: Pivots, f: Factors, n: int, leaving: int) -> float:
    """Returns the rise in cost: inf if nothing can mend the `leaving` slot, and NaN if the factors have
    become too inexact."""
    above = p.value[leaving] > p.high[leaving]
    bound = p.high[leaving] if above else p.low[leaving]
    count = _pivot_row(lp, p, f, n, leaving)
    entering, flips = _ratio_test(lp, p, count, 1.0 if above else -1.0, abs(p.value[leaving] - bound))
    rise = np.inf
    rate = dual_step = 0.0
    if entering != NONE:
        rate = p.rate[entering]
        reduced = lp.reduced[entering] if lp.status[entering] * lp.reduced[entering] > 0 else 0.0
        dual_step = reduced / rate
        rise = 0.0
        for k in range(flips):
            j = p.candidates[k]
            change = lp.status[j] * (lp.upper[j] - lp.lower[j])
            lp.x[j] = lp.upper[j] if lp.status[j] == AT_LOWER else lp.lower[j]
            lp.status[j] = -lp.status[j]
            rise += change * lp.reduced[j]
            _add_column(p, f, n, j, change, p.flipped)
    for k in range(count):
        j = p.listed[k]
        lp.reduced[j] -= dual_step * p.rate[j]
        p.rate[j] = 0.0
    if entering == NONE:
        return rise
    _add_column(p, f, n, entering, 1.0, p.entering)
    solve(f, p.entering, p.overlap, p.flipped, True)
    pivot = p.entering[leaving]
    if not abs(pivot - rate) <= 1e-6 * abs(rate):
        return np.nan
    step = (p.value[leaving] - p.flipped[leaving] - bound) / pivot
    weight = p.weight[leaving]
    _move(p, f.size[SLOTS], step, pivot, weight)
    left = f.variable[leaving]
    lp.status[left] = AT_UPPER if above else AT_LOWER
    lp.x[left] = bound
    lp.reduced[left] = -dual_step
    p.low[leaving], p.high[leaving] = -np.inf, np.inf
    slot = replace_slot(f, leaving, entering, pivot)
    lp.status[entering] = BASIC
    lp.reduced[entering] = 0.0
    p.value[slot] = lp.x[entering] + step
    p.low[slot], p.high[slot] = lp.lower[entering], lp.upper[entering]
    p.weight[slot] = weight / (pivot * pivot)
    return float(rise + dual_step * rate * step)


@inner
def _meets_rows(lp: Lp, n: int) -> bool:
    a = lp.matrix
    for i in range(lp.rows[0]):
        activity = 0.0
        for at in range(a.start[i], a.start[i + 1]):
            activity += a.value[at] * lp.x[a.indices[at]]
        if not abs(activity - lp.x[n + i]) <= 10 * FEASIBLE:
            return False
    return True


def _entry(stamp: int) -> Callable[..., tuple[int, float, int, int]]:
    @compiled
    def optimise(
        lp: Lp, p: Pivots, f: Factors, r: Remainder, cutoff: float, most: int
    ) -> tuple[int, float, int, int]:
        """Pivot from the basis in `lp`, `most` times at most.

        Returns how it ended, a lower bound on the true cost, and the pivots. The bound rests on the duals
        alone, and `lp.reduced` holds the true reduced costs at them.
        """
        n = len(r.left)
        transpose(lp.matrix, lp.rows[0], p.columns, n)
        pivots = 0
        while pivots < most:
            cost = _refresh(lp, p, f, r)
            if np.isnan(cost):
                break
            rise = 0.0
            leaving = 0
            while f.size[SLOTS] < f.size[ROWS] + UPDATES and np.isfinite(rise):
                leaving = _leaving(p, f.size[SLOTS])
                if leaving == NONE:
                    break
                rise = _pivot(lp, p, f, n, leaving)
                pivots += 1
                if np.isfinite(rise):
                    cost += rise
                    if cost >= cutoff:
                        break
            _store(lp, p, f)
            fresh = f.size[SLOTS] == f.size[ROWS]
            bound = _price(lp, lp.cost, n)
            if bound >= cutoff or (fresh and rise == np.inf):
                return CUT_OFF, bound if bound >= cutoff else np.inf, pivots, stamp
            if leaving == NONE and _meets_rows(lp, n):
                return SOLVED, bound, pivots, stamp
            if fresh:
                break
        return FAILED, -np.inf, pivots, stamp

    return optimise


optimise = _entry(
    source_stamp(
        "solver/cuts/matrix.py", "solver/cuts/factor.py", "solver/cuts/elimination.py", "solver/compiled.py"
    )
)
