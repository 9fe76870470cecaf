"""Accounts of the participants other than units, from their own part of the formulation."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.compiler.program import Program
from market.solver.highs import Solver
from market.solver.reduction import reduce

SECTIONS = ("renewable", "store", "bid", "block")


def best_values(program: Program, margin: Array) -> Array:
    """Return the values of the variables that maximise the total `margin`.

    No constraint links two participants, so this is also the best response of each one.
    """
    if not program.matrix.shape[0]:
        return np.where(margin > 0, program.upper, program.lower)
    reduced = reduce(replace(program, cost=-margin))
    if reduced is not None:
        solver = Solver(
            reduced.cost,
            reduced.lower,
            reduced.upper,
            reduced.matrix,
            reduced.row_lower,
            reduced.row_upper,
            program.integer[reduced.free],
            mip_rel_gap=0.0,
        )
        if solver.solve():
            return reduced.expand(solver.solution()[0])
    raise SolverError("a store or renewable has no feasible schedule")


def by_participant(program: Program, amounts: Array) -> Array:
    """Amounts by column, summed for each renewable, store, bid and block."""
    totals = []
    for section in SECTIONS:
        own = [
            amounts[columns] for name, columns in program.columns.items() if name.startswith(f"{section}.")
        ]
        totals.append(np.sum([part.sum(axis=tuple(range(1, part.ndim))) for part in own], axis=0))
    return np.concatenate(totals)
