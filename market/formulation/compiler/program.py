"""A model as sparse arrays: every participant's own columns and rows, and what the columns supply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.formulation.compiler.section import Family, Section
from market.formulation.compiler.template import NONE, pattern


@dataclass(frozen=True, eq=False)
class Program:
    """min cost·x, with lower ≤ x ≤ upper and row_lower ≤ matrix·x ≤ row_upper, before coupling.

    Attributes:
        columns: by "section.variable", the column numbers in the variable's shape.
        supply: flattened positions × columns.
    """

    columns: Mapping[str, Array]
    cost: Array
    lower: Array
    upper: Array
    integer: Array
    matrix: sparse.csr_array
    row_lower: Array
    row_upper: Array
    supply: sparse.csc_array

    def section(self, name: str) -> Array:
        """All columns of a section, flat."""
        return np.concatenate([c.ravel() for key, c in self.columns.items() if key.startswith(f"{name}.")])

    def bounded(self, bounds: Mapping[str, tuple[Any, Any]]) -> "Program":
        """A copy in which the named variables have other (lower, upper) bounds; None keeps one."""
        lower = self.lower.copy()
        upper = self.upper.copy()
        for name, pair in bounds.items():
            for array, bound in zip((lower, upper), pair, strict=True):
                if bound is not None:
                    array[self.columns[name]] = bound
        return replace(self, lower=lower, upper=upper)

    def constrained(self, section: str, families: Sequence[Family]) -> "Program":
        """A copy with more constraints on one section."""
        parts: list[tuple[Array, ...]] = [
            (
                self.matrix.data,
                self.matrix.indices,
                np.diff(self.matrix.indptr),
                self.row_lower,
                self.row_upper,
            )
        ]
        parts += [_compile(family, self.columns, section) for family in families]
        return replace(self, **_stack(parts, len(self.cost)))


def number_columns(sections: Sequence[Section]) -> dict[str, Array]:
    columns = {}
    count = 0
    for section in sections:
        for name, variable in section.variables.items():
            numbers = np.arange(count, count + variable.upper.size)
            columns[f"{section.name}.{name}"] = numbers.reshape(variable.upper.shape)
            count += len(numbers)
    return columns


def compile_program(
    sections: Sequence[Section], columns: Mapping[str, Array], supply: sparse.csc_array
) -> Program:
    cost, lower, upper = np.empty((3, supply.shape[1]))
    integer = np.zeros(len(cost), dtype=bool)
    first = 0
    for variable in (v for section in sections for v in section.variables.values() if v.upper.size):
        span = slice(first, first + variable.upper.size)
        shape = variable.upper.shape
        for array, values in ((cost, variable.cost), (lower, variable.lower), (upper, variable.upper)):
            array[span].reshape(shape)[...] = values
        integer[span] = variable.integer
        first = span.stop
    parts = [_compile(family, columns, section.name) for section in sections for family in section.families]
    return Program(columns, cost, lower, upper, integer, supply=supply, **_stack(parts, len(cost)))


def _compile(family: Family, columns: Mapping[str, Array], section: str) -> tuple[Array, ...]:
    """Values, columns, entries per row, and the rows' bounds."""
    own = {name.split(".")[1]: c for name, c in columns.items() if name.startswith(f"{section}.")}
    terms = pattern(
        family.rows,
        family.shapes,
        tuple((name, numbers.shape[1:]) for name, numbers in own.items()),
        tuple((name, values.shape[1:]) for name, values in family.coefficients.items()),
    )
    values = np.concatenate([*(array.ravel() for array in family.coefficients.values()), [1.0]])
    value = terms.scale * values[terms.coefficient]
    constant = terms.column == NONE
    rows = len(terms.equality)
    upper = -np.bincount(terms.row[constant], value[constant], minlength=rows)
    kept = ~constant & (np.abs(value) > 1e-9)
    first = next(iter(own.values())).flat[0] if rows else 0
    entries = np.bincount(terms.row[kept], minlength=rows)
    return value[kept], terms.column[kept] + first, entries, np.where(terms.equality, upper, -np.inf), upper


def _stack(parts: list[tuple[Array, ...]], columns: int) -> dict[str, Any]:
    nothing = (np.zeros(0), np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0))
    value, column, entries, lower, upper = map(np.concatenate, zip(nothing, *parts, strict=True))
    start = np.concatenate([[0], np.cumsum(entries)])
    matrix = sparse.csr_array(
        (value, column.astype(np.int32), start.astype(np.int32)), shape=(len(upper), columns)
    )
    return {"matrix": matrix, "row_lower": lower, "row_upper": upper}
