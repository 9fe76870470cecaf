"""The factors of a basis, and their update by Forrest and Tomlin's method.

Each basic variable has a slot, and the slots are in the order of the pivots: first the rows' own variables,
then the columns. An update retires one slot and appends another, so nothing stored has to be edited.
"""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.solver.compiled import inner
from market.solver.cuts.matrix import Matrix, new_matrix, signed, unsigned

UPDATES = 60
"""Most updates before the basis is factorised anew."""

ZERO = 1e-13

ROWS = 0
FIRST_COLUMN = 1
SLOTS = 2


class Factors(NamedTuple):
    """basis = lower × upper, but for the updates."""

    size: Array  # ROWS, the slot of the FIRST_COLUMN, and the SLOTS in use
    slot_of_row: Array
    row_of_slot: Array
    variable: Array  # by slot
    reciprocal: Array  # by slot, of its pivot; 0 once it is retired
    lower_columns: Matrix
    lower_rows: Matrix
    upper_columns: Matrix  # also those of the appended slots
    upper_rows: Matrix
    combinations: Matrix  # by update, the earlier slots' rows of which the appended slot's row is made


def new_factors(rows: int, entries: int) -> Factors:
    slots = rows + UPDATES
    return Factors(
        size=np.zeros(3, np.int64),
        slot_of_row=np.zeros(rows, np.uint32),
        row_of_slot=np.zeros(rows, np.uint32),
        variable=np.zeros(slots, np.int64),
        reciprocal=np.zeros(slots),
        lower_columns=new_matrix(rows, entries),
        lower_rows=new_matrix(rows, entries),
        upper_columns=new_matrix(slots, entries + UPDATES * slots),
        upper_rows=new_matrix(rows, entries),
        combinations=new_matrix(UPDATES, UPDATES * slots),
    )


@inner
def solve(f: Factors, x: Array, y: Array, z: Array, appends: bool) -> None:
    """Solve basis × solution = right-hand side for three of these at once, in place and by slot.

    With `appends`, `x` is the entering column, and what `replace_slot` needs of it is kept.
    """
    rows = f.size[ROWS]
    slots = f.size[SLOTS]
    first = f.size[FIRST_COLUMN]
    start, index, value = f.lower_columns
    for s in range(unsigned(first), unsigned(rows)):
        a, b, c = x[s], y[s], z[s]
        if abs(a) + abs(b) + abs(c) > ZERO:
            for at in range(start[s], start[s + unsigned(1)]):
                i = index[at]
                x[i] -= a * value[at]
                y[i] -= b * value[at]
                z[i] -= c * value[at]
    start, index, value = f.combinations
    for s in range(rows, slots):
        a = b = c = 0.0
        for at in range(start[s - rows], start[s - rows + 1]):
            i = index[at]
            a += x[i] * value[at]
            b += y[i] * value[at]
            c += z[i] * value[at]
        x[s], y[s], z[s] = a, b, c
    start, index, value = f.upper_columns
    if appends:
        end = signed(start[slots])
        for s in range(slots):
            if abs(x[s]) > ZERO and f.reciprocal[s] != 0:
                index[end] = s
                value[end] = x[s]
                end += 1
        start[slots + 1] = end
    for back in range(slots - 1, first - 1, -1):
        s = unsigned(back)
        a, b, c = x[s], y[s], z[s]
        if abs(a) + abs(b) + abs(c) > ZERO:
            a, b, c = a * f.reciprocal[s], b * f.reciprocal[s], c * f.reciprocal[s]
            x[s], y[s], z[s] = a, b, c
            for at in range(start[s], start[s + unsigned(1)]):
                i = index[at]
                x[i] -= a * value[at]
                y[i] -= b * value[at]
                z[i] -= c * value[at]
    for s in range(first):
        x[s] *= f.reciprocal[s]
        y[s] *= f.reciprocal[s]
        z[s] *= f.reciprocal[s]


@inner
def solve_transposed(f: Factors, y: Array, lowest: int, appends: bool) -> None:
    """Solve solution × basis = `y` in place; `y` is 0 below the slot `lowest`. The solution is by the rows'
    slots.

    With `appends`, `y` is the leaving slot's unit vector, and what `replace_slot` needs of it is kept.
    """
    rows = f.size[ROWS]
    slots = f.size[SLOTS]
    update = slots - rows
    kept_start, kept_index, kept_value = f.combinations
    end = signed(kept_start[update])
    start, index, value = f.upper_rows
    for s in range(unsigned(lowest), unsigned(rows)):
        if y[s] != 0:
            a = y[s] * f.reciprocal[s]
            y[s] = a = a if abs(a) > ZERO else 0.0
            if a != 0:
                for at in range(start[s], start[s + unsigned(1)]):
                    y[index[at]] -= a * value[at]
                kept_index[end] = s
                kept_value[end] = a
                end += appends
    start, index, value = f.upper_columns
    for appended in range(max(lowest, rows), slots):
        a = y[appended]
        for at in range(start[appended], start[appended + 1]):
            a -= y[index[at]] * value[at]
        a *= f.reciprocal[appended]
        y[appended] = a = a if abs(a) > ZERO else 0.0
        kept_index[end] = appended
        kept_value[end] = a
        end += appends and a != 0
    kept_start[update + 1] = end
    for appended in range(slots - 1, rows - 1, -1):
        a = y[appended]
        if a != 0:
            y[appended] = 0.0
            for at in range(kept_start[appended - rows], kept_start[appended - rows + 1]):
                y[kept_index[at]] += a * kept_value[at]
    start, index, value = f.lower_rows
    for back in range(rows - 1, f.size[FIRST_COLUMN] - 1, -1):
        s = unsigned(back)
        a = y[s]
        if abs(a) > ZERO:
            for at in range(start[s], start[s + unsigned(1)]):
                y[index[at]] -= a * value[at]


@inner
def replace_slot(f: Factors, leaving: int, entering: int, pivot: float) -> int:
    """After both solves with `appends`. Returns the slot of the variable `entering`."""
    slot = f.size[SLOTS]
    f.reciprocal[leaving] = 0.0
    f.reciprocal[slot] = 1 / pivot
    f.variable[slot] = entering
    f.size[SLOTS] += 1
    return int(slot)
