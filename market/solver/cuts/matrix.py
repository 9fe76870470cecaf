"""Compressed sparse matrices for compiled code."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from market.case.arrays import Array
from market.solver.compiled import inner

signed = cast(Callable[[Any], int], np.int64)
"""For arithmetic on an index: in compiled code a difference of unsigned numbers would wrap around."""

unsigned = cast(Callable[[Any], int], np.uint64)


class Matrix(NamedTuple):
    """Line i has the entries from `start[i]` until `start[i + 1]`. A line is a row or a column, as its use
    says. The indices are unsigned, which spares compiled code the test for negative ones."""

    start: Array
    indices: Array
    value: Array


def new_matrix(lines: int, entries: int) -> Matrix:
    """An empty one, with room for so many lines and entries."""
    return Matrix(np.zeros(lines + 2, np.uint32), np.empty(entries, np.uint32), np.empty(entries))


def as_matrix(start: Array, index: Array, value: Array) -> Matrix:
    return Matrix(start.astype(np.uint32), index.astype(np.uint32), value.astype(float))


@inner
def transpose(source: Matrix, lines: int, target: Matrix, width: int) -> None:
    """The first `lines` of `source`, whose indices are below `width`, become `width` lines of `target`."""
    for j in range(width + 2):
        target.start[j] = 0
    for at in range(source.start[lines]):
        target.start[source.indices[at] + 2] += 1
    for j in range(width):
        target.start[j + 2] += target.start[j + 1]
    for i in range(lines):
        for at in range(source.start[i], source.start[i + 1]):
            j = source.indices[at] + 1
            to = target.start[j]
            target.indices[to] = i
            target.value[to] = source.value[at]
            target.start[j] += 1
