"""Which sums of coupling rows are rounded into cuts."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.formulation.auction import Auction
from market.formulation.positions import FIXED_ROW, Rows
from market.solver.cuts.elimination import NONE
from market.solver.cuts.matrix import Matrix, as_matrix
from market.solver.cuts.rounding import Sums

FEW_BUSES = 4


def sums_of(
    auction: Auction, rows: Rows, matrix: sparse.csr_array, size: Array, is_limit: Array, integer: Array
) -> Sums:
    """For an LP whose `matrix` ends with the coupling `rows`, and has each row divided by its `size`.

    `is_limit` says which of its rows have an upper bound alone.
    """
    first_row = matrix.shape[0] - len(rows)
    found = [list(_of_period(auction, rows, t)) for t in range(rows.periods)]
    factors = [factors for of_period in found for factors, _ in of_period]
    needs = np.array([needs for of_period in found for _, needs in of_period])
    index = first_row + np.array([row for each in factors for row in each])
    value = np.array([factor for each in factors for factor in each.values()]) * size[index]
    start = np.cumsum([0, *map(len, factors)])
    value /= np.repeat(np.maximum.reduceat(np.abs(value), start[:-1]), np.diff(start))
    return Sums(
        rows=as_matrix(start, index, value),
        first=np.cumsum([0, *map(len, found)]),
        needs=np.where(needs == NONE, NONE, first_row + needs),
        limits=_limits(matrix, is_limit, integer),
        integer=integer,
    )


def _of_period(auction: Auction, rows: Rows, period: int) -> Iterator[tuple[dict[int, float], int]]:
    """Each sum as factors by row, with the row that must bind for it to be tried."""
    coupling = auction.coupling
    own = np.flatnonzero(rows.period == period)
    is_fixed = rows.limit[own] == FIXED_ROW
    balances = own[is_fixed & (rows.upper[own] == 0)].tolist()
    energy = dict.fromkeys(balances, 1.0)
    yield energy, NONE
    if len(balances) > 1:
        yield from (({row: 1.0}, NONE) for row in balances)

    # Energy and upward reserve share the capacity online; downward reserve adds to the minimum output.
    signs = [1.0 if product.direction == "up" else -1.0 for product in auction.case.products]
    upward: dict[int, float] = {}
    for row in own[is_fixed & (rows.upper[own] != 0)].tolist():
        yield {row: 1.0}, row
        if sign := float(rows.coefficients[row, coupling.reserves] @ signs):
            yield energy | {row: sign}, NONE
            upward |= {row: 1.0} if sign > 0 else {}
    if len(upward) > 1:
        yield energy | upward, NONE

    # With a multiple of the balance, a line's limit leaves out the buses on one side of it.
    for row in own[~is_fixed].tolist():
        shifts = np.unique(rows.coefficients[row, coupling.buses].round(12))
        for shift in (shifts if len(shifts) <= FEW_BUSES else shifts[[0, -1]]).tolist():
            yield {row: 1.0} | (dict.fromkeys(balances, -shift) if shift else {}), row


def _limits(matrix: sparse.csr_array, is_limit: Array, integer: Array) -> Matrix:
    """By continuous column, the rows that say: these outputs and reserves ≤ what the commitment allows."""
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    whole = integer[matrix.indices]
    has_commitment = np.bincount(row, whole, len(is_limit)) > 0
    has_negative = np.bincount(row, ~whole & (matrix.data < 0), len(is_limit)) > 0
    kept = (is_limit & has_commitment & ~has_negative)[row] & ~whole
    columns = sparse.csc_array((matrix.data[kept], (row[kept], matrix.indices[kept])), shape=matrix.shape)
    return as_matrix(columns.indptr, columns.indices, columns.data)
