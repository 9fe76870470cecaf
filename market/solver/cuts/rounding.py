"""Mixed-integer rounding cuts (Marchand and Wolsey), from sums of one period's coupling rows.

In such a sum, each unit's output and reserve are replaced by the limit that its commitment puts on them,
wherever that limit is nearly reached. What is left says, for instance, that the capacity online must cover
load and reserve. The LP meets that with a fraction of a unit, and the cut makes it pay for a whole one, or
for whatever else could fill the gap.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.stamp import source_stamp
from market.solver.compiled import compiled, inlined, inner
from market.solver.cuts.elimination import BASIC, NONE
from market.solver.cuts.matrix import Matrix, new_matrix, signed
from market.solver.cuts.rows import append_row
from market.solver.cuts.simplex import Lp

FRACTIONAL = 1e-3
DIVISORS = 8
"""Most coefficients of fractional variables by which a sum is divided on trial."""

PER_SUM = 2
PER_PERIOD = 3
"""Most cuts that are made of one sum, and that one period adds to the LP in a round."""

LEAST_DEPTH = 1e-3
"""The distance by which a cut must cut off the LP's solution."""

PARALLEL = 0.95
"""Of two cuts with a greater cosine, only the deeper one is added."""

SMALLEST = 1e-6
"""A coefficient below this share of a cut's largest is taken out of it."""


class Sums(NamedTuple):
    """The sums of rows to round, in the order of their periods."""

    rows: Matrix  # by sum, its rows and their factors
    first: Array  # by period, its first sum
    needs: Array  # by sum, a row that must bind for it to be tried, or `NONE`
    limits: Matrix  # by continuous column, the rows that bound it by a commitment
    integer: Array  # by column


class Rounding(NamedTuple):
    """Working memory. A sum is held as Σ `coefficient` × `distance` = a constant, where the distance of a
    variable is that from one of its bounds."""

    dense: Array  # by variable
    is_listed: Array
    listed: Array
    variable: Array  # by term, as are the next four
    coefficient: Array
    distance: Array
    from_upper: Array
    integer: Array
    divisors: Array  # divisor and depth × trial
    found: Matrix  # a period's cuts, each at most its `side`
    side: Array
    depth: Array


def new_rounding(columns: int, variables: int, sums: int) -> Rounding:
    """With room for so many `sums` in a period."""
    dense, coefficient, distance = np.zeros((3, variables))
    is_listed, from_upper, integer = np.zeros((3, variables), np.bool_)
    listed, variable = np.zeros((2, variables), np.uint32)
    cuts = PER_SUM * sums
    found = new_matrix(cuts, cuts * columns)
    side, depth = np.zeros((2, cuts))
    divisors = np.zeros((2, DIVISORS))
    return Rounding(
        dense,
        is_listed,
        listed,
        variable,
        coefficient,
        distance,
        from_upper,
        integer,
        divisors,
        found,
        side,
        depth,
    )


@inlined
def _add(w: Rounding, j: int, amount: float, count: int) -> int:
    """Add to the coefficient of variable `j`. Returns how many are listed now."""
    w.dense[j] += amount
    w.listed[np.uint64(count)] = j
    count += not w.is_listed[j]
    w.is_listed[j] = True
    return count


@inlined
def _add_row(a: Matrix, w: Rounding, i: int, factor: float, count: int) -> int:
    for at in range(a.start[i], a.start[i + 1]):
        count = _add(w, a.indices[at], factor * a.value[at], count)
    return count


@inner
def _sum(lp: Lp, sums: Sums, w: Rounding, number: int) -> tuple[int, float]:
    """Form one sum as terms. Returns their number, and the constant."""
    a = lp.matrix
    n = len(sums.integer)
    count = 0
    for at in range(sums.rows.start[number], sums.rows.start[number + 1]):
        i = signed(sums.rows.indices[at])
        count = _add_row(a, w, i, sums.rows.value[at], count)
        count = _add(w, n + i, -sums.rows.value[at], count)
    for k in range(count):
        j = signed(w.listed[k])
        if j >= n or abs(w.dense[j]) < 1e-9:
            continue
        # The best limit takes most of the continuous variables' distance from their bounds out of the sum.
        best, best_factor, best_gain = NONE, 0.0, -1e-9
        for limit in range(sums.limits.start[j], sums.limits.start[j + 1]):
            i = signed(sums.limits.indices[limit])
            factor = w.dense[j] / sums.limits.value[limit]
            gain = -abs(factor) * (lp.upper[n + i] - lp.x[n + i])
            for at in range(a.start[i], a.start[i + 1]):
                other = a.indices[at]
                if sums.integer[other]:
                    gain += 1e-9
                else:
                    fall = abs(w.dense[other]) - abs(w.dense[other] - factor * a.value[at])
                    gain += fall * (lp.x[other] - lp.lower[other] + 1e-6)
            if gain > best_gain:
                best, best_factor, best_gain = i, factor, gain
        if best != NONE:
            count = _add_row(a, w, best, -best_factor, count)
            count = _add(w, n + best, best_factor, count)
    terms = 0
    constant = 0.0
    for k in range(count):
        j = signed(w.listed[k])
        coefficient = w.dense[j]
        w.dense[j] = 0.0
        w.is_listed[j] = False
        from_upper = lp.upper[j] - lp.x[j] < lp.x[j] - lp.lower[j]
        bound = lp.upper[j] if from_upper else lp.lower[j]
        constant -= coefficient * bound
        if abs(coefficient) > 1e-12 and lp.upper[j] > lp.lower[j]:
            w.variable[terms] = j
            w.coefficient[terms] = -coefficient if from_upper else coefficient
            w.distance[terms] = abs(lp.x[j] - bound)
            w.from_upper[terms] = from_upper
            w.integer[terms] = j < n and sums.integer[j]
            terms += 1
    return terms, constant


@inner
def _depth(w: Rounding, terms: int, constant: float, divisor: float) -> float:
    """How far the cut from this divisor cuts off the solution."""
    per_divisor = 1 / divisor
    part = constant * per_divisor - np.floor(constant * per_divisor)
    if not 0.01 < part < 0.99:
        return -np.inf
    down, up = 1 / part, 1 / (1 - part)
    violation = 1.0
    norm = 1e-9
    for k in range(terms):
        share = w.coefficient[k] * per_divisor
        fraction = share - np.floor(share)
        whole = min(fraction * down, (1 - fraction) * up)
        rounded = whole if w.integer[k] else max(share * down, -share * up)
        violation -= rounded * w.distance[k]
        norm += rounded * rounded
    return float(violation / np.sqrt(norm))


@inlined
def _turn(lp: Lp, w: Rounding, k: int) -> float:
    """Measure term `k` from its other bound. Returns the change of the constant."""
    span = lp.upper[w.variable[k]] - lp.lower[w.variable[k]]
    w.coefficient[k] = -w.coefficient[k]
    w.distance[k] = span - w.distance[k]
    w.from_upper[k] = not w.from_upper[k]
    return float(w.coefficient[k] * span)


@inner
def _write(lp: Lp, w: Rounding, n: int, terms: int, constant: float, divisor: float, cut: int) -> bool:
    """Write the cut in terms of the columns, with 1 as its largest coefficient. False if it is empty."""
    # Either sign of the divisor gives the same cut, and keeps the continuous terms of the other sign.
    lean = 0
    for k in range(terms):
        if not w.integer[k]:
            i = signed(w.variable[k]) - n
            entries = 1 if i < 0 else signed(lp.matrix.start[i + 1]) - signed(lp.matrix.start[i])
            lean += entries if w.coefficient[k] > 0 else -entries
    divisor = divisor if lean >= 0 else -divisor
    side = np.floor(constant / divisor)
    part = constant / divisor - side
    count = 0
    for k in range(terms):
        share = w.coefficient[k] / divisor
        if w.integer[k]:
            rounded = np.floor(share) + max(share - np.floor(share) - part, 0.0) / (1 - part)
        else:
            rounded = min(share, 0.0) / (1 - part)
        if rounded != 0:
            j = signed(w.variable[k])
            rounded = -rounded if w.from_upper[k] else rounded
            side += rounded * (lp.upper[j] if w.from_upper[k] else lp.lower[j])
            count = _add(w, j, rounded, count) if j < n else _add_row(lp.matrix, w, j - n, rounded, count)
    largest = 1e-6
    for k in range(count):
        if lp.upper[w.listed[k]] > lp.lower[w.listed[k]]:
            largest = max(largest, abs(w.dense[w.listed[k]]))
    end = signed(w.found.start[cut])
    for k in range(count):
        j = signed(w.listed[k])
        if abs(w.dense[j]) < SMALLEST * largest or lp.upper[j] == lp.lower[j]:
            side -= min(w.dense[j] * lp.lower[j], w.dense[j] * lp.upper[j])
        else:
            w.found.indices[end] = j
            w.found.value[end] = w.dense[j] / largest
            end += 1
        w.dense[j] = 0.0
        w.is_listed[j] = False
    w.found.start[cut + 1] = end
    w.side[cut] = side / largest + 1e-10
    return bool(end > w.found.start[cut])


@inner
def _round(lp: Lp, sums: Sums, w: Rounding, number: int, cuts: int) -> int:
    """Append one sum's best cuts to the `cuts` that were found. Returns how many there are now."""
    terms, constant = _sum(lp, sums, w, number)
    trials = 0
    for k in range(terms):
        divisor = abs(w.coefficient[k])
        if w.integer[k] and w.distance[k] > FRACTIONAL and trials < DIVISORS and divisor > 1e-4:
            new = True
            for trial in range(trials):
                new &= abs(w.divisors[0, trial] - divisor) > 1e-6 * divisor
            if new:
                w.divisors[0, trials] = divisor
                w.divisors[1, trials] = _depth(w, terms, constant, divisor)
                trials += 1
    for _ in range(min(PER_SUM, trials)):
        best = 0
        for trial in range(trials):
            best = trial if w.divisors[1, trial] > w.divisors[1, best] else best
        w.divisors[1, best] = depth = -np.inf
        divisor = w.divisors[0, best]
        for parts in range(1, 5):
            other = _depth(w, terms, constant, w.divisors[0, best] / parts)
            if other > depth + 1e-9:
                divisor, depth = w.divisors[0, best] / parts, other
        for k in range(terms):
            if w.integer[k] and w.distance[k] > FRACTIONAL:
                constant += _turn(lp, w, k)
                other = _depth(w, terms, constant, divisor)
                if other > depth + 1e-9:
                    depth = other
                else:
                    constant += _turn(lp, w, k)
        w.depth[cuts] = depth
        if depth > LEAST_DEPTH and _write(lp, w, len(sums.integer), terms, constant, divisor, cuts):
            cuts += 1
    return cuts


@inner
def _add_deepest(lp: Lp, w: Rounding, n: int, cuts: int) -> None:
    found = w.found
    for _ in range(min(PER_PERIOD, cuts)):
        best = 0
        for cut in range(cuts):
            best = cut if w.depth[cut] > w.depth[best] else best
        if w.depth[best] == 0 or not append_row(lp, n, found, best, w.side[best]):
            return
        norm = 0.0
        for at in range(found.start[best], found.start[best + 1]):
            w.dense[found.indices[at]] = found.value[at]
            norm += found.value[at] ** 2
        for cut in range(cuts):
            product = other_norm = 0.0
            for at in range(found.start[cut], found.start[cut + 1]):
                product += w.dense[found.indices[at]] * found.value[at]
                other_norm += found.value[at] ** 2
            if product > PARALLEL * np.sqrt(norm * other_norm):
                w.depth[cut] = 0.0
        for at in range(found.start[best], found.start[best + 1]):
            w.dense[found.indices[at]] = 0.0


def _entry(stamp: int) -> Callable[[Lp, Sums, Rounding, Array], tuple[int, int]]:
    @compiled
    def add_cuts(lp: Lp, sums: Sums, w: Rounding, periods: Array) -> tuple[int, int]:
        """Add cuts on these periods to a solved LP, and return their number. They hold within the LP's
        present bounds."""
        n = len(sums.integer)
        before = lp.rows[0]
        for t in periods:
            cuts = 0
            for number in range(sums.first[t], sums.first[t + 1]):
                if sums.needs[number] == NONE or lp.status[n + sums.needs[number]] != BASIC:
                    cuts = _round(lp, sums, w, number, cuts)
            _add_deepest(lp, w, n, cuts)
        return lp.rows[0] - before, stamp

    return add_cuts


add_cuts = _entry(
    source_stamp(
        "solver/cuts/matrix.py", "solver/cuts/rows.py", "solver/cuts/simplex.py", "solver/compiled.py"
    )
)
