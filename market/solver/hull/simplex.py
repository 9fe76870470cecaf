"""The primal simplex method with generalised upper bounds, on a dense inverse.

A master has a few hundred rows at most, and is solved again after every few new columns. A call
into HiGHS costs more than all the pivots of such a solve.

Columns are numbered: two box columns for each row (+1, −1), the static ones, then the units' schedules.
All but the box columns belong to a set whose weights sum to 1. One column of each set is its key, and
the basis holds the others as differences from it.

The inverse is stored transposed. A difference of two schedules has few entries, and so has a row of the
inverse where most rows are slack, so a pivot then reads and writes only a few of its lines.
"""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.solver.compiled import inlined, inner, vectorised

NO_SET = -1
FEASIBLE = 1e-9
OPTIMAL = 1e-7
PIVOT = 1e-8
REFACTOR = 150
ROUNDING = 1e-11
"""A smaller entry of a column or a direction counts as 0; of the inverse, one below a hundredth of this."""

SPARSE = 6
"""A direction with fewer entries than the rows over this is applied entry by entry."""

PRICED = 40
"""Most candidates that are compared for one pivot."""

ROWS = 0
COLUMNS = 1
PIVOTS = 2
MOVED = 3


class Lp(NamedTuple):
    """min cost·weight with Σ weight × column = rhs."""

    size: Array  # ROWS, COLUMNS and MOVED in use, and PIVOTS since the inverse was made
    rhs: Array
    cost: Array
    owner: Array  # by column, its set
    start: Array  # the box and static columns, compressed
    row: Array
    value: Array
    dense: Array  # the schedules, column × row
    key: Array  # by set
    key_weight: Array
    basis: Array
    weight: Array
    inverse: Array  # row × place in the basis
    duals: Array
    work: Array
    moved: Array  # the places in the basis at which the direction is not 0
    by_set: Array
    in_basis: Array
    candidates: Array
    norm: Array


def room_for(lp: Lp, count: int) -> Lp:
    """`lp`, or a larger copy if it cannot take `count` more schedules."""
    if lp.size[COLUMNS] + count <= len(lp.cost):
        return lp
    more = len(lp.dense) + count
    by_column = ("cost", "owner", "dense", "in_basis", "candidates", "norm")
    arrays = {name: getattr(lp, name) for name in by_column}
    return lp._replace(
        **{name: np.concatenate([a, np.zeros((more, *a.shape[1:]), a.dtype)]) for name, a in arrays.items()}
    )


@vectorised
def _dot(matrix: Array, i: int, vector: Array, count: int) -> float:
    total = 0.0
    for r in range(count):
        total += matrix[i, r] * vector[r]
    return total


@vectorised
def _add_row(target: Array, factor: float, matrix: Array, i: int, count: int) -> None:
    for r in range(count):
        target[r] += factor * matrix[i, r]


@inlined
def net_cost(lp: Lp, j: int, duals: Array) -> float:
    """A column's cost less its value at `duals`."""
    sparse = len(lp.start) - 1
    if j >= sparse:
        return lp.cost[j] - _dot(lp.dense, j - sparse, duals, lp.size[ROWS])
    total = lp.cost[j]
    for at in range(lp.start[j], lp.start[j + 1]):
        total -= lp.value[at] * duals[lp.row[at]]
    return total


@inlined
def _scatter(lp: Lp, j: int, factor: float, vector: Array) -> None:
    sparse = len(lp.start) - 1
    if j >= sparse:
        _add_row(vector, factor, lp.dense, j - sparse, lp.size[ROWS])
    else:
        for at in range(lp.start[j], lp.start[j + 1]):
            vector[lp.row[at]] += factor * lp.value[at]


@inlined
def _difference(lp: Lp, j: int) -> None:
    """`work[0]` becomes column `j` less its set's key."""
    vector = lp.work[0]
    for r in range(lp.size[ROWS]):
        vector[r] = 0.0
    _scatter(lp, j, 1.0, vector)
    if lp.owner[j] != NO_SET:
        _scatter(lp, lp.key[lp.owner[j]], -1.0, vector)


@inner
def _direction(lp: Lp, j: int) -> None:
    """`work[1]` becomes the rate at which the basic weights fall as column `j` enters."""
    _difference(lp, j)
    vector = lp.work[0]
    direction = lp.work[1]
    m = lp.size[ROWS]
    for i in range(m):
        direction[i] = 0.0
    for r in range(m):
        if abs(vector[r]) > ROUNDING:
            _add_row(direction, vector[r], lp.inverse, r, m)
    count = 0
    for i in range(m):
        counts = abs(direction[i]) > ROUNDING
        direction[i] = direction[i] if counts else 0.0
        lp.moved[count] = i
        count += counts
    lp.size[MOVED] = count


@inner
def _eliminate(lp: Lp, leaving: int, reduced: float) -> None:
    """The column of the direction takes the place `leaving`. The duals move by its `reduced` cost."""
    m = lp.size[ROWS]
    count = lp.size[MOVED]
    scale = 1 / lp.work[1, leaving]
    for r in range(m):
        if abs(lp.inverse[r, leaving]) <= 0.01 * ROUNDING:
            lp.inverse[r, leaving] = 0.0
            continue
        factor = lp.inverse[r, leaving] * scale
        if SPARSE * count < m:
            for at in range(count):
                lp.inverse[r, lp.moved[at]] -= factor * lp.work[1, lp.moved[at]]
        else:
            _add_row(lp.inverse[r], -factor, lp.work, 1, m)
        lp.inverse[r, leaving] = factor
        lp.duals[r] += reduced * factor


@inner
def factorise(lp: Lp) -> None:
    """Invert the basis and find its weights. Where it is singular or infeasible, the box steps in."""
    m = lp.size[ROWS]
    wanted = lp.candidates
    for attempt in range(2):
        count = 0
        for i in range(m):
            for r in range(m):
                lp.inverse[i, r] = i == r
            if attempt == 0 and lp.owner[lp.basis[i]] != NO_SET:
                wanted[count] = lp.basis[i]
                count += 1
            lp.weight[i] = 0.0
        for i in range(m):  # A weight of 1 marks a row that its own box column keeps.
            if lp.owner[lp.basis[i]] == NO_SET:
                lp.weight[lp.basis[i] // 2] = 1.0
        for i in range(m):
            lp.basis[i] = 2 * i
        for c in range(count):
            _direction(lp, wanted[c])
            direction = lp.work[1]
            leaving = -1
            largest = PIVOT
            for i in range(m):
                if lp.weight[i] == 0 and abs(direction[i]) > largest:
                    leaving = i
                    largest = abs(direction[i])
            if leaving >= 0:
                _eliminate(lp, leaving, 0.0)
                lp.basis[leaving] = wanted[c]
                lp.weight[leaving] = 1.0
        if _solve_weights(lp):
            break
    for j in range(lp.size[COLUMNS]):
        lp.in_basis[j] = False
    for s in range(len(lp.key)):
        lp.in_basis[lp.key[s]] = True
    for i in range(m):
        lp.in_basis[lp.basis[i]] = True
    lp.size[PIVOTS] = 0


@inner
def _solve_weights(lp: Lp) -> bool:
    m = lp.size[ROWS]
    rest = lp.work[0]
    feasible = True
    for r in range(m):
        rest[r] = lp.rhs[r]
    for s in range(len(lp.key)):
        _scatter(lp, lp.key[s], -1.0, rest)
        lp.key_weight[s] = 1.0
    for i in range(m):
        lp.weight[i] = 0.0
    for r in range(m):
        _add_row(lp.weight, rest[r], lp.inverse, r, m)
    for i in range(m):
        weight = lp.weight[i]
        owner = lp.owner[lp.basis[i]]
        if owner != NO_SET:
            lp.key_weight[owner] -= weight
            feasible &= weight > -1e-6 and lp.key_weight[owner] > -1e-6
        elif weight < 0:
            lp.basis[i] = lp.basis[i] + 1
            weight = -weight
            for r in range(m):
                lp.inverse[r, i] = -lp.inverse[r, i]
        lp.weight[i] = max(weight, 0.0)
    return feasible


@inner
def _update_duals(lp: Lp) -> None:
    m = lp.size[ROWS]
    cost = lp.work[2]
    for i in range(m):
        j = lp.basis[i]
        cost[i] = lp.cost[j] - (lp.cost[lp.key[lp.owner[j]]] if lp.owner[j] != NO_SET else 0.0)
    for r in range(m):
        lp.duals[r] = _dot(lp.inverse, r, cost, m)


@vectorised
def _distance(lp: Lp, j: int, key: int) -> float:
    """Between two schedules. Static columns of one set seldom share a row, and are taken not to."""
    sparse = len(lp.start) - 1
    total = 0.0
    if j >= sparse:
        for r in range(lp.size[ROWS]):
            apart = lp.dense[j - sparse, r] - lp.dense[key - sparse, r]
            total += apart * apart
    else:
        for column in (j, key):
            for at in range(lp.start[column], lp.start[column + 1]):
                total += lp.value[at] * lp.value[at]
    return np.sqrt(total)


@inner
def _collect(lp: Lp) -> int:
    """List the columns that would lower the cost. Returns their number."""
    count = 0
    box = 2 * len(lp.rhs)
    for s in range(len(lp.key)):
        lp.by_set[s] = np.nan
    for j in range(box, lp.size[COLUMNS]):
        if lp.in_basis[j]:
            continue
        s = lp.owner[j]
        if np.isnan(lp.by_set[s]):
            lp.by_set[s] = net_cost(lp, lp.key[s], lp.duals)
        if net_cost(lp, j, lp.duals) - lp.by_set[s] < -OPTIMAL:
            lp.candidates[count] = j
            lp.norm[count] = _distance(lp, j, lp.key[s]) + 1e-3
            count += 1
    return count


@inlined
def _choose(lp: Lp, count: int, c: int) -> tuple[int, float, int, int]:
    """The steepest of the box columns and of some candidates from `c` on, its reduced cost, the number of
    candidates left, and where to go on."""
    entering = -1
    reduced = 0.0
    steepest = -OPTIMAL
    seen = 0
    for j in range(2 * lp.size[ROWS]):
        slope = lp.cost[j] - lp.value[j] * lp.duals[j // 2]
        if slope < steepest and not lp.in_basis[j]:
            entering = j
            reduced = slope
            steepest = slope
    while seen < min(count, PRICED):
        c = c if c < count else 0
        j = lp.candidates[c]
        cost = (
            0.0 if lp.in_basis[j] else net_cost(lp, j, lp.duals) - net_cost(lp, lp.key[lp.owner[j]], lp.duals)
        )
        if cost > -OPTIMAL * lp.norm[c]:
            count -= 1
            lp.candidates[c] = lp.candidates[count]
            lp.norm[c] = lp.norm[count]
            continue
        if cost < steepest * lp.norm[c]:
            entering = j
            reduced = cost
            steepest = cost / lp.norm[c]
        c = c + 1
        seen = seen + 1
    return entering, reduced, count, c


@inlined
def _ratio_test(lp: Lp, direction: Array, own: int) -> tuple[int, int, float]:
    """Harris's test. Returns the basis row or else the set whose key leaves, and the step."""
    count = lp.size[MOVED]
    fall = lp.by_set
    for at in range(count):
        i = lp.moved[at]
        if lp.owner[lp.basis[i]] != NO_SET:
            fall[lp.owner[lp.basis[i]]] = 0.0
    if own != NO_SET:
        fall[own] = 1.0
    for at in range(count):
        i = lp.moved[at]
        if lp.owner[lp.basis[i]] != NO_SET:
            fall[lp.owner[lp.basis[i]]] -= direction[i]
    limit = np.inf
    row = -1
    key_set = NO_SET
    largest = 0.0
    step = np.inf
    for choosing in (False, True):
        for at in range(count + 1):
            i = lp.moved[at] if at < count else 0
            s = own if at == count else lp.owner[lp.basis[i]]
            for of_key in (False, True):
                if (s == NO_SET) if of_key else (at == count):
                    continue
                rate, room = (fall[s], max(lp.key_weight[s], 0.0)) if of_key else (direction[i], lp.weight[i])
                if rate <= PIVOT:
                    continue
                if not choosing:
                    limit = min(limit, (room + FEASIBLE) / rate)
                elif room <= limit * rate and rate > largest:
                    row, key_set = (-1, s) if of_key else (i, NO_SET)
                    largest = rate
                    step = room / rate
    return row, key_set, step


@inner
def _pivot(lp: Lp, entering: int, reduced: float) -> bool:
    _direction(lp, entering)
    m = lp.size[ROWS]
    own = lp.owner[entering]
    direction = lp.work[1]
    row, key_set, step = _ratio_test(lp, direction, own)
    if step == np.inf:
        return False
    if own != NO_SET:
        lp.key_weight[own] -= step
    for at in range(lp.size[MOVED]):
        i = lp.moved[at]
        lp.weight[i] = max(lp.weight[i] - step * direction[i], 0.0)
        if lp.owner[lp.basis[i]] != NO_SET:
            lp.key_weight[lp.owner[lp.basis[i]]] += step * direction[i]
    lp.in_basis[entering] = True
    if key_set != NO_SET:
        lp.in_basis[lp.key[key_set]] = False
        # Another basic column of the set becomes the key, and the old key leaves from that one's row.
        for i in range(m):
            if lp.owner[lp.basis[i]] == key_set:
                if row < 0:
                    row = i
                else:
                    for r in range(m):
                        lp.inverse[r, row] += lp.inverse[r, i]
        if row < 0:
            lp.key[key_set] = entering
            lp.key_weight[key_set] = 1.0
            return True
        for r in range(m):
            lp.inverse[r, row] = -lp.inverse[r, row]
        direction[row] = lp.by_set[key_set]
        lp.key[key_set] = lp.basis[row]
        lp.key_weight[key_set] = lp.weight[row]
    else:
        lp.in_basis[lp.basis[row]] = False
    _eliminate(lp, row, reduced)
    lp.basis[row] = entering
    lp.weight[row] = step
    lp.size[PIVOTS] += 1
    return True


@inner
def optimise(lp: Lp) -> float:
    """Pivot until no column helps, or for so long that it must be cycling. Returns the cost."""
    m = lp.size[ROWS]
    budget = 20 * (m + lp.size[COLUMNS] - 2 * len(lp.rhs))
    moved = True
    fresh_until = -1
    while moved and budget > 0:
        if lp.size[PIVOTS] > REFACTOR + 2 * m:
            factorise(lp)
            fresh_until = -1
        if lp.size[PIVOTS] > fresh_until:
            _update_duals(lp)
            fresh_until = lp.size[PIVOTS] + m // 4
        count = _collect(lp)
        moved = False
        at = 0
        while budget > 0:
            entering, reduced, count, at = _choose(lp, count, at)
            if entering < 0 or not _pivot(lp, entering, reduced):
                break
            budget = budget - 1
            moved = True
    total = 0.0
    for s in range(len(lp.key)):
        total += lp.cost[lp.key[s]] * lp.key_weight[s]
    for i in range(m):
        total += lp.cost[lp.basis[i]] * lp.weight[i]
    return total
