"""Pyomo constraints compiled to a sparse pattern, once for each shape of participant.

The coefficients stand in the constraints as variables, so Pyomo's quadratic representation says which
coefficient multiplies which column. A new day, or another unit of the same shape, only looks up values.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache
from math import prod
from types import SimpleNamespace
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.shelf import shelved

Dimensions = tuple[tuple[str, tuple[int, ...]], ...]
NONE = -1


@dataclass(frozen=True, eq=False)
class Pattern:
    """Terms `scale × coefficient × column`, sorted by row. Each row is ≤ 0, or = 0 where `equality`.

    A term without a coefficient, or without a column, has `NONE` there.
    """

    row: Array
    column: Array
    coefficient: Array
    scale: Array
    equality: Array


@lru_cache(maxsize=64)
def _symbols(dimensions: Dimensions) -> tuple[SimpleNamespace, dict[int, tuple[int, int]], Any]:
    """One participant's arrays of Pyomo variables; by identity, each one's array and place in it."""
    from pyomo.core import ConcreteModel, Var

    model = ConcreteModel()
    arrays = {}
    places = {}
    for number, (name, shape) in enumerate(dimensions):
        model.add_component(f"v{number}", variable := Var(range(prod(shape))))
        array = np.empty(prod(shape), dtype=object)
        for place, symbol in variable.items():
            array[place] = symbol
            places[id(symbol)] = number, place
        arrays[name] = array.reshape(shape)[()]
    return SimpleNamespace(**arrays), places, model


@lru_cache(maxsize=4096)
def _template(rows: Callable[..., Any], *key: Any) -> tuple[Array, ...]:
    return shelved(rows, key, lambda: _compile(rows, *key))


def _compile(
    rows: Callable[..., Any], shape: Hashable, variables: Dimensions, coefficients: Dimensions
) -> tuple[Array, Array, Array]:
    """Terms as (row, variable, place, coefficient, place), their scales, and which rows are equalities."""
    from pyomo.core.expr import EqualityExpression
    from pyomo.repn.standard_repn import generate_standard_repn

    x, columns, _ = _symbols(variables)
    k, values, _ = _symbols(coefficients)
    terms = []
    scales = []
    equality = []
    for row, constraint in enumerate(rows(x, k, shape)):
        left, right = constraint.args
        form = generate_standard_repn(left - right, quadratic=True)
        if form.nonlinear_expr is not None:
            raise TypeError(f"{rows.__name__}: a variable has more than one coefficient")
        factors = [(symbol, None) for symbol in form.linear_vars] + [*form.quadratic_vars, (None, None)]
        for pair, scale in zip(
            factors, [*form.linear_coefs, *form.quadratic_coefs, form.constant], strict=True
        ):
            if scale:
                first, second = map(id, pair)
                column = columns.get(first) or columns.get(second) or (NONE, 0)
                value = values.get(first) or values.get(second) or (NONE, 0)
                terms.append((row, *column, *value))
                scales.append(scale)
        equality.append(isinstance(constraint, EqualityExpression))
    return np.array(terms, dtype=int).reshape(-1, 5), np.array(scales, dtype=float), np.array(equality, bool)


@lru_cache(maxsize=48)
def pattern(
    rows: Callable[..., Any], shapes: tuple[Hashable, ...], variables: Dimensions, coefficients: Dimensions
) -> Pattern:
    """A family's rows for all participants. Columns and coefficients are numbered array after array."""
    groups: dict[Hashable, list[int]] = {}
    for participant, shape in enumerate(shapes):
        if shape is not None:
            groups.setdefault(shape, []).append(participant)

    def number(dimensions: Dimensions, array: Array, place: Array, members: Array) -> Array:
        size = np.array([prod(shape) for _, shape in dimensions] + [0])
        first = (np.cumsum(size) - size) * len(shapes)
        return np.where(array == NONE, NONE, first[array] + members * size[array] + place).ravel()

    empty = np.zeros(0, dtype=np.int32)
    parts = [(empty, empty, empty, np.zeros(0), np.zeros(0, dtype=bool))]
    count = 0
    for shape, group in groups.items():
        terms, scale, equality = _template(rows, shape, variables, coefficients)
        members = np.array(group)[:, None]
        row = count + np.arange(len(group))[:, None] * len(equality) + terms[:, 0]
        count += len(group) * len(equality)
        parts.append(
            (
                row.ravel().astype(np.int32),
                number(variables, terms[:, 1], terms[:, 2], members).astype(np.int32),
                number(coefficients, terms[:, 3], terms[:, 4], members).astype(np.int32),
                np.tile(scale, len(group)),
                np.tile(equality, len(group)),
            )
        )
    return Pattern(*map(np.concatenate, zip(*parts, strict=True)))
