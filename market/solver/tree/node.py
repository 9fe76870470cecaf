"""A node of the tree, and what the search needs of whatever solves its relaxation."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

from market.case.arrays import Array

MOST_COUNTS = 64
"""Most counts that one node can hold; below that it branches on single units."""


@dataclass(frozen=True, eq=False, slots=True)
class Count:
    """`sign` × the number of `units` on in `period` ≥ `least`. `radius` is the first box on its dual."""

    units: Array
    period: int
    sign: int
    least: float
    radius: float


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """What a node allows, and what its relaxation gave. A subclass adds what its children start from.

    `objective` is the cost of the solution whose commitment is `mean`, or inf if none was found.
    """

    must_on: Array
    may_on: Array
    counts: tuple[Count, ...]
    bound: float
    objective: float
    mean: Array
    depth: int
    number: int

    @property
    def nbytes(self) -> int:
        return 2 * self.mean.nbytes

    def fixing(self, where: Any, on: Array | bool) -> Self:
        must_on = self.must_on.copy()
        may_on = self.may_on.copy()
        must_on[where] |= on
        may_on[where] &= on
        return replace(self, must_on=must_on, may_on=may_on)

    def counting(self, count: Count) -> Self:
        return replace(self, counts=(*self.counts, count))


class Space(Protocol):
    """Solves the relaxations of its own kind of node."""

    @property
    def root(self) -> Node: ...

    def solve(self, node: Any, cutoff: float, tolerance: float, prove: bool = True) -> Node | None:
        """The node with its relaxation solved to `tolerance`; None if it holds nothing below `cutoff`.

        With `prove` it also fixes the commitments that `cutoff` rules out, which takes longer.
        """
