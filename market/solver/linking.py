"""The coupling rows as they bear on a reduced program's free columns."""

from scipy import sparse

from market.case.arrays import Array
from market.formulation.compiler.program import Program
from market.formulation.positions import Coupling, Rows
from market.solver.reduction import Reduced


class Linking:
    """`offset` is the cost of the fixed columns, and `base` their position with the demand taken off."""

    def __init__(self, program: Program, reduced: Reduced, coupling: Coupling) -> None:
        self.shape = coupling.demand.shape
        self.offset = float(program.cost @ reduced.fixed)
        self.supply = program.supply[:, reduced.free].tocsr()
        self.base = program.supply @ reduced.fixed - coupling.demand.ravel()

    def constraints(self, rows: Rows) -> tuple[sparse.csr_array, Array, Array]:
        """Their matrix, lower bounds and upper bounds."""
        shift = rows.matrix @ self.base
        return rows.matrix @ self.supply, rows.lower - shift, rows.upper - shift

    def position(self, x: Array) -> Array:
        """Commodity × period, where the first of `x` are the free columns' values."""
        return (self.supply @ x[: self.supply.shape[1]] + self.base).reshape(self.shape)
