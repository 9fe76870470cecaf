"""Find the participant to which each variable of a program belongs, and add variables for a pricing run."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.clearing import Clearing
from market.formulation.compiler.program import Program

OPERATOR = -1
_SECTIONS = ("unit", "renewable", "store", "bid", "block")


def owners(program: Program) -> Array:
    """For each column, its participant's index in `case.participants`, or `OPERATOR` for links and slacks."""
    owner = np.full(len(program.cost), OPERATOR)
    count = 0
    for section in _SECTIONS:
        own = [columns for name, columns in program.columns.items() if name.startswith(f"{section}.")]
        for columns in own:
            owner[columns.T] = count + np.arange(len(columns))
        count += len(own[0])
    return owner


def cleared_supply(clearing: Clearing) -> tuple[sparse.csc_array, Array]:
    """Return what each participant was cleared to supply, and the offered cost of that.

    The supply has a row for each commodity in each period, and a column for each participant.
    """
    program = clearing.auction.program
    x = clearing.solution.x
    owner = owners(program)
    used = np.flatnonzero((owner != OPERATOR) & (x != 0))
    share = sparse.csc_array((x[used], (used, owner[used])), shape=(len(x), len(clearing.case.participants)))
    return sparse.csc_array(program.supply @ share), program.cost @ share


def fixed_commitment(clearing: Clearing) -> Program:
    program = clearing.auction.program
    x = clearing.solution.x
    return program.bounded({name: (x[program.columns[name]],) * 2 for name in ("unit.on", "block.accepted")})


def with_moves(program: Program, supply: sparse.csc_array, cost: Array, owner: Array, most: float) -> Program:
    """Add variables that change the supply by the columns of `supply`, at these costs.

    The new variables of each `owner` sum to at most `most`.
    """
    count = len(cost)
    (groups, group) = np.unique(owner, return_inverse=True)
    shares = sparse.csr_array((np.ones(count), (group, np.arange(count))), shape=(len(groups), count))
    return replace(
        program,
        cost=np.append(program.cost, cost),
        lower=np.append(program.lower, np.zeros(count)),
        upper=np.append(program.upper, np.full(count, most)),
        integer=np.append(program.integer, np.zeros(count, dtype=bool)),
        matrix=sparse.csr_array(sparse.block_diag([program.matrix, shares], format="csr")),
        row_lower=np.append(program.row_lower, np.full(len(groups), -np.inf)),
        row_upper=np.append(program.row_upper, np.full(len(groups), most)),
        supply=sparse.hstack([program.supply, supply], format="csc"),
    )


def without_rows(program: Program, dropped: Array) -> Program:
    kept = np.flatnonzero(~dropped)
    return replace(
        program,
        matrix=program.matrix[kept],
        row_lower=program.row_lower[kept],
        row_upper=program.row_upper[kept],
    )


def rows_with(program: Program, *names: str) -> Array:
    """For each row, whether it contains any of the variables with these names."""
    marked = np.zeros(len(program.cost))
    for name in names:
        marked[program.columns[name]] = 1
    return abs(program.matrix) @ marked > 0
