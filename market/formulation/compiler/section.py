"""The parts from which a model is made, whether as sparse arrays or as a Pyomo model."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from market.case.arrays import Array

Constraints = Iterator[Any]
"""Pyomo inequalities and equalities."""


@dataclass(frozen=True, eq=False)
class Variable:
    """Columns by participant (first axis) and period (last axis). Cost and lower bound broadcast."""

    upper: Array
    cost: Array | float = 0.0
    lower: Array | float = 0.0
    integer: bool = False


@dataclass(frozen=True, eq=False)
class Family:
    """Constraints that concern one participant at a time.

    Attributes:
        rows: `rows(x, k, shape)` yields one participant's constraints, on its variables `x` and its
            coefficients `k`. A variable may be multiplied by one coefficient, and appear once in a row.
        shapes: by participant, all that decides which terms there are; None for no constraints.
            Participants of one shape share a compiled template.
        coefficients: by name, with participants on the first axis.
    """

    rows: Callable[[Any, Any, Any], Constraints]
    shapes: tuple[Hashable, ...]
    coefficients: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Section:
    """One kind of participant."""

    name: str
    variables: Mapping[str, Variable]
    families: tuple[Family, ...] = ()
