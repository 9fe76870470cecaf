"""Gaussian elimination of a sparse basis, with Markowitz's choice of pivots."""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.solver.compiled import inlined, inner
from market.solver.cuts.factor import FIRST_COLUMN, ROWS, SLOTS, ZERO, Factors
from market.solver.cuts.matrix import Matrix, signed, transpose

BASIC = 0
AT_LOWER = 1
AT_UPPER = -1
"""The status of a variable. That of one at a bound is the direction in which it can move."""

SINGULAR = 1e-9
THRESHOLD = 0.1
"""A pivot that causes fill is at least this share of its column's largest entry."""

COMPARED = 3
"""Columns of which the best pivot is taken."""

NONE = -1


class Lists(NamedTuple):
    """Lists that can grow. List i has `length[i]` entries from `first[i]`, and `room[i]` for them."""

    first: Array
    length: Array
    room: Array
    item: Array
    value: Array
    end: Array


class Remainder(NamedTuple):
    """What is left of the basis. A column's list also holds rows that are done."""

    rows: Lists
    columns: Lists
    left: Array  # by column, its entries in the rows that are not done
    done: Array  # by row
    head: Array  # by count, the first of a doubly linked list of the columns that have it
    following: Array
    preceding: Array
    singles: Array  # a stack of the rows with one entry
    pivot_row: Array  # by column
    met: Array  # by column, the last row in which it was found
    slot: Array  # by column


def new_remainder(rows: int, columns: int, entries: int) -> Remainder:
    def lists(count: int) -> Lists:
        first, length, room = np.zeros((3, count), np.int64)
        return Lists(
            first, length, room, np.empty(entries, np.uint32), np.empty(entries), np.zeros(1, np.int64)
        )

    left, following, preceding, met, slot = np.zeros((5, columns), np.int64)
    return Remainder(
        rows=lists(rows),
        columns=lists(columns),
        left=left,
        done=np.zeros(rows, np.bool_),
        head=np.zeros(rows + 1, np.int64),
        following=following,
        preceding=preceding,
        singles=np.zeros(rows + entries, np.int64),
        pivot_row=np.zeros(columns),
        met=met,
        slot=slot,
    )


@inlined
def _append(lists: Lists, i: int, item: int, value: float) -> bool:
    """False if the memory is used up."""
    length = lists.length[i]
    if length == lists.room[i]:
        end = lists.end[0]
        if end + 2 * length + 4 > len(lists.item):
            return False
        for k in range(length):
            lists.item[end + k] = lists.item[lists.first[i] + k]
            lists.value[end + k] = lists.value[lists.first[i] + k]
        lists.first[i] = end
        lists.room[i] = 2 * length + 4
        lists.end[0] += lists.room[i]
    lists.item[lists.first[i] + length] = item
    lists.value[lists.first[i] + length] = value
    lists.length[i] += 1
    return True


@inlined
def _place(rows: Lists, i: int, j: int) -> int:
    """Where row `i` has its entry of column `j`."""
    at = np.uint64(rows.first[i])
    while rows.item[at] != j:
        at += np.uint64(1)
    return signed(at)


@inlined
def _link(r: Remainder, j: int) -> None:
    after = r.head[r.left[j]]
    r.following[j] = after
    r.preceding[j] = NONE
    if after != NONE:
        r.preceding[after] = j
    r.head[r.left[j]] = j


@inlined
def _unlink(r: Remainder, j: int) -> None:
    if r.preceding[j] == NONE:
        r.head[r.left[j]] = r.following[j]
    else:
        r.following[r.preceding[j]] = r.following[j]
    if r.following[j] != NONE:
        r.preceding[r.following[j]] = r.preceding[j]


@inner
def _begin(a: Matrix, m: int, status: Array, f: Factors, r: Remainder) -> int:
    """Give the rows with a basic variable their slots, and list the others. Returns how many of these have
    one entry."""
    n = len(r.left)
    upper = f.upper_rows
    slot = kept = end = singles = 0
    for j in range(n):
        r.left[j] = 0
        r.slot[j] = NONE
    for i in range(m):
        r.head[i + 1] = NONE
        r.done[i] = status[n + i] == BASIC
        if r.done[i]:
            for at in range(a.start[i], a.start[i + 1]):
                upper.indices[kept] = a.indices[at]
                upper.value[kept] = a.value[at]
                kept += status[a.indices[at]] == BASIC
            f.slot_of_row[i] = slot
            f.row_of_slot[slot] = i
            f.variable[slot] = n + i
            f.reciprocal[slot] = -1.0
            slot += 1
            upper.start[slot] = kept
            f.lower_columns.start[slot] = 0
            continue
        r.rows.first[i] = end
        for at in range(a.start[i], a.start[i + 1]):
            basic = status[a.indices[at]] == BASIC
            r.rows.item[end] = a.indices[at]
            r.rows.value[end] = a.value[at]
            r.left[a.indices[at]] += basic
            end += basic
        r.rows.length[i] = r.rows.room[i] = end - r.rows.first[i]
        r.singles[singles] = i
        singles += r.rows.length[i] == 1
    r.rows.end[0] = end
    r.head[0] = NONE
    end = 0
    for j in range(n):
        if status[j] == BASIC:
            r.columns.first[j] = end
            r.columns.length[j] = 0
            r.columns.room[j] = r.left[j]
            end += r.left[j]
            _link(r, j)
    r.columns.end[0] = end
    for i in range(m):
        if not r.done[i]:
            for at in range(r.rows.first[i], r.rows.first[i] + r.rows.length[i]):
                column = r.rows.item[at]
                r.columns.item[r.columns.first[column] + r.columns.length[column]] = i
                r.columns.length[column] += 1
    f.size[FIRST_COLUMN] = slot
    return singles


@inlined
def _choose(r: Remainder, m: int) -> tuple[int, int]:
    """The row and column of a pivot that causes little fill; `NONE` if all that is left is singular."""
    row = column = NONE
    least = np.inf
    compared = 0
    for count in range(1, m + 1):
        j = r.head[count]
        while j != NONE:
            largest = 0.0
            listed = range(r.columns.first[j], r.columns.first[j] + r.columns.length[j])
            for at in listed:
                i = r.columns.item[at]
                r.columns.value[at] = 0.0 if r.done[i] else abs(r.rows.value[_place(r.rows, i, j)])
                largest = max(largest, r.columns.value[at])
            for at in listed:
                i = r.columns.item[at]
                fill = (count - 1) * (r.rows.length[i] - 1)
                if r.columns.value[at] >= max(THRESHOLD * largest, SINGULAR) and fill < least:
                    row, column, least = i, j, fill
            compared += 1
            if row != NONE and (compared >= COMPARED or least <= count):
                return row, column
            j = r.following[j]
    return row, column


@inlined
def _subtract(r: Remainder, i: int, factor: float, pivot_row: Matrix, slot: int) -> bool:
    """Take `factor` times the pivot's row from row `i`. False if the memory is used up."""
    rows = r.rows
    for at in range(np.uint64(rows.first[i]), np.uint64(rows.first[i] + rows.length[i])):
        rows.value[at] -= factor * r.pivot_row[rows.item[at]]
        r.met[rows.item[at]] = i
    for entry in range(pivot_row.start[slot], pivot_row.start[slot + 1]):
        j = pivot_row.indices[entry]
        if r.met[j] != i:
            if not (_append(rows, i, j, -factor * pivot_row.value[entry]) and _append(r.columns, j, i, 0.0)):
                return False
            r.left[j] += 1
    return True


@inner
def _eliminate(m: int, f: Factors, r: Remainder, singles: int) -> int:
    """Returns how many slots found a pivot, or `NONE` if the memory is used up."""
    rows, upper, lower = r.rows, f.upper_rows, f.lower_columns
    for slot in range(f.size[FIRST_COLUMN], m):
        row = column = NONE
        while singles and row == NONE and r.head[1] == NONE:
            singles -= 1
            i = r.singles[singles]
            if not r.done[i] and rows.length[i] == 1 and abs(rows.value[rows.first[i]]) > SINGULAR:
                row, column = i, rows.item[rows.first[i]]
        if row == NONE:
            row, column = _choose(r, m)
        if row == NONE:
            return int(slot)
        kept, below = signed(upper.start[slot]), signed(lower.start[slot])
        if max(kept + rows.length[row], below + r.left[column]) > len(upper.indices):
            return NONE
        r.done[row] = True
        r.slot[column] = f.slot_of_row[row] = slot
        f.row_of_slot[slot] = row
        f.variable[slot] = column
        for at in range(rows.first[row], rows.first[row] + rows.length[row]):
            j = rows.item[at]
            _unlink(r, j)
            r.left[j] -= 1
            if j == column:
                f.reciprocal[slot] = 1 / rows.value[at]
            elif abs(rows.value[at]) <= ZERO:
                _link(r, j)
            else:
                upper.indices[kept] = j
                upper.value[kept] = r.pivot_row[j] = rows.value[at]
                r.met[j] = NONE
                kept += 1
        upper.start[slot + 1] = kept
        for at in range(r.columns.first[column], r.columns.first[column] + r.columns.length[column]):
            i = r.columns.item[at]
            if r.done[i]:
                continue
            place = _place(rows, i, column)
            factor = rows.value[place] * f.reciprocal[slot]
            rows.length[i] -= 1
            rows.item[place] = rows.item[rows.first[i] + rows.length[i]]
            rows.value[place] = rows.value[rows.first[i] + rows.length[i]]
            if abs(factor) > ZERO:
                lower.indices[below] = i
                lower.value[below] = factor
                below += 1
                if kept > upper.start[slot] and not _subtract(r, i, factor, upper, slot):
                    return NONE
            r.singles[singles] = i
            singles += rows.length[i] == 1
        lower.start[slot + 1] = below
        for at in range(upper.start[slot], kept):
            r.pivot_row[upper.indices[at]] = 0.0
            _link(r, upper.indices[at])
    return m


@inner
def factorise(a: Matrix, m: int, status: Array, f: Factors, r: Remainder) -> bool:
    """Factorise the basis of the first `m` rows of `a`. `status` is by column, then by row.

    Where the basis is singular, rows' own variables replace columns in it. False if the memory is used up.
    """
    n = len(r.left)
    while True:
        singles = _begin(a, m, status, f, r)
        slots = _eliminate(m, f, r, singles)
        if slots == m:
            break
        if slots == NONE:
            return False
        for j in range(n):
            if status[j] == BASIC and r.slot[j] == NONE:
                status[j] = AT_LOWER
        for i in range(m):
            if not r.done[i]:
                status[n + i] = BASIC
    for at in range(f.upper_rows.start[m]):
        f.upper_rows.indices[at] = r.slot[f.upper_rows.indices[at]]
    for at in range(f.lower_columns.start[m]):
        f.lower_columns.indices[at] = f.slot_of_row[f.lower_columns.indices[at]]
    transpose(f.upper_rows, m, f.upper_columns, m)
    transpose(f.lower_columns, m, f.lower_rows, m)
    f.size[ROWS] = f.size[SLOTS] = m
    return True
