"""The formulation as a plain Pyomo model, from the same constraint families and with no template."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, quicksum

from market.formulation.compiler.program import Program
from market.formulation.compiler.section import Section
from market.formulation.positions import Coupling, Rows


def pyomo_model(sections: Sequence[Section], program: Program) -> Any:
    """`model.x` has the program's columns. Only costs and bounds are taken from `program`."""
    model = ConcreteModel()
    model.x = Var(
        range(len(program.cost)), bounds=lambda _, j: (float(program.lower[j]), float(program.upper[j]))
    )
    for j in np.flatnonzero(program.integer).tolist():
        model.x[j].domain = Binary
    symbols = np.empty(len(program.cost), dtype=object)
    for j, symbol in model.x.items():
        symbols[j] = symbol
    model.cost = Objective(
        expr=quicksum(float(program.cost[j]) * symbols[j] for j in np.flatnonzero(program.upper))
    )
    model.own = ConstraintList()
    model.coupling = ConstraintList()
    for section in sections:
        columns = {name: program.columns[f"{section.name}.{name}"] for name in section.variables}
        for family in section.families:
            values = {name: array.astype(float).astype(object) for name, array in family.coefficients.items()}
            for i, shape in enumerate(family.shapes):
                if shape is not None:
                    x = SimpleNamespace(**{name: symbols[numbers[i]] for name, numbers in columns.items()})
                    k = SimpleNamespace(**{name: array[i] for name, array in values.items()})
                    for constraint in family.rows(x, k, shape):
                        model.own.add(constraint)
    return model


def add_rows(model: Any, program: Program, coupling: Coupling, rows: Rows) -> bool:
    """Add coupling rows. False if one of them has no variable and is broken."""
    matrix = (rows.matrix @ program.supply).tocsr()
    demand = rows.matrix @ coupling.demand.ravel()
    for r, (lower, upper) in enumerate(
        zip((rows.lower + demand).tolist(), (rows.upper + demand).tolist(), strict=True)
    ):
        span = slice(matrix.indptr[r], matrix.indptr[r + 1])
        terms = [
            a * model.x[j]
            for a, j in zip(matrix.data[span].tolist(), matrix.indices[span].tolist(), strict=True)
        ]
        if terms:
            model.coupling.add((lower, quicksum(terms), upper))
        elif not lower <= 0 <= upper:
            return False
    return True
