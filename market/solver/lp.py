"""A program with its coupling rows, in HiGHS. Network limits are added as they are violated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.compiler.program import Program
from market.formulation.positions import Coupling, Rows
from market.solver.basis import Basis
from market.solver.faces import binding
from market.solver.highs import AT_LOWER, AT_UPPER, BASIC, DEVEX, TOLERANCE, Solver, Vertex
from market.solver.linking import Linking
from market.solver.reduction import Reduced, reduce

MANY_ROWS = 5_000
"""Beyond these, HiGHS's presolve halves the time of a pricing run, and the basis of a similar LP saves most
of it. A smaller LP takes about as long to set up as to solve."""

LARGE_FLEET = 1_500
"""From a cold start an LP's time grows with the square of the units. Beyond this many, a guess pays."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The values `x` of a program's columns, and the `duals` of the coupling `rows`.

    `x` holds no traces of rounding: what is not cleared is exactly 0. `notes` name a tie-break that failed.
    A large LP leaves its `basis`, from which a similar one can start.
    """

    x: Array
    objective: float
    rows: Rows
    duals: Array
    notes: tuple[str, ...] = ()
    basis: Basis | None = None


class Coupled:
    """The solver's rows are the participants' own, then `rows`."""

    def __init__(
        self,
        program: Program,
        reduced: Reduced,
        coupling: Coupling,
        rows: Rows,
        integer: bool,
        **options: Any,
    ) -> None:
        self.program = program
        self.reduced = reduced
        self.coupling = coupling
        self.rows = rows
        self.linking = Linking(program, reduced, coupling)
        self.integer = program.integer[reduced.free] & integer
        self.row_lower = reduced.row_lower
        self.row_upper = reduced.row_upper
        self.solver = Solver(
            reduced.cost,
            reduced.lower,
            reduced.upper,
            reduced.matrix,
            self.row_lower,
            self.row_upper,
            self.integer,
            **options,
        )
        # HiGHS does not solve a model without columns, so it would not see that a row is broken.
        if not len(reduced.free):
            self.solver.add_columns(
                np.zeros(1), np.zeros(1), np.zeros(1), np.zeros(1, int), np.zeros(0, int), np.zeros(0)
            )
        self._add(rows)

    def _add(self, rows: Rows) -> None:
        matrix, lower, upper = self.linking.constraints(rows)
        self.solver.add_rows(matrix, lower, upper)
        self.row_lower = np.concatenate([self.row_lower, lower])
        self.row_upper = np.concatenate([self.row_upper, upper])

    def add_violated(self, x: Array) -> bool:
        """Add the network limits that the free columns' values `x` break. False if there are none."""
        violated = self.coupling.violated_rows(self.linking.position(x), self.rows)
        if violated is not None:
            self._add(violated)
            self.rows += violated
        return violated is not None

    def optimise(self, learn: Callable[[Rows], None] | None = None) -> Vertex | None:
        """The LP's optimum within all network limits; None if there is none.

        `learn` is told of the rows as they grow.
        """
        while self.solver.solve():
            optimum = self.solver.vertex()
            if not self.add_violated(optimum.x):
                return optimum
            if learn is not None:
                learn(self.rows)
        return None

    def values(self, optimum: Vertex) -> Array:
        """Of all the program's columns. A trace would count as a cleared offer, which some rules must pay."""
        x = self.reduced.expand(optimum.x)
        return np.where(np.abs(x) > TOLERANCE, x, 0.0)

    def solution(self, optimum: Vertex) -> Solution:
        """`optimum`, with the tie-break on its duals. That uses up the solver."""
        x = self.values(optimum)
        basis = self._basis(optimum) if len(self.reduced.rows) > MANY_ROWS else None
        duals = self._least_duals(optimum)[len(self.reduced.row_lower) :]
        return Solution(x, float(self.program.cost @ x), self.rows, duals, basis=basis)

    def _basis(self, optimum: Vertex) -> Basis:
        value = np.append(optimum.x, optimum.activity)
        _, at_upper = binding(value, -np.inf, np.append(self.reduced.upper, self.row_upper))
        status = np.select([self.solver.basic(), at_upper], [BASIC, AT_UPPER], AT_LOWER)
        return Basis.of(self.program, self.reduced, self.rows, status)

    def start_near(self, duals: Array) -> None:
        """Find a basis from a guess at the duals of the first `rows`. The LP is left as it was.

        With the guess taken off the costs, each participant is first solved alone, which is quick. The
        coupling rows then need few of the dense pivots that take the time.
        """
        solver = self.solver
        cost = self.reduced.cost
        first = len(self.reduced.row_lower)
        columns = np.arange(len(cost))
        rows = first + np.arange(len(self.rows))
        lower = self.row_lower[first:]
        upper = self.row_upper[first:]
        unbounded = np.full(len(rows), np.inf)
        duals = np.pad(duals, (0, len(rows) - len(duals)))
        duals[np.isinf(np.where(duals > 0, lower, upper))] = 0
        solver.set(simplex_dual_edge_weight_strategy=DEVEX)
        solver.set_costs(columns, cost - self.linking.supply.T @ self.rows.prices(duals).ravel())
        for bounds in (
            (-unbounded, unbounded),
            (np.where(duals < 0, upper, lower), np.where(duals > 0, lower, upper)),
        ):
            solver.set_row_bounds(rows, *bounds)
            solver.solve()
        solver.set_costs(columns, cost)
        solver.set_row_bounds(rows, lower, upper)

    def keep_binding(self, optimum: Vertex) -> tuple[Array, Array]:
        """Keep only the constraints that bind at `optimum`, moved to the origin; return the rows' new bounds.

        The feasible duals of that program are the optimal duals of this one.
        """
        x = optimum.x[: len(self.reduced.free)]
        lower, upper = _cone(optimum.activity, self.row_lower, self.row_upper)
        self.solver.set_bounds(np.arange(len(x)), *_cone(x, self.reduced.lower, self.reduced.upper))
        self.solver.set_row_bounds(np.arange(len(lower)), lower, upper)
        return lower, upper

    def _least_duals(self, optimum: Vertex) -> Array:
        """Of all optimal duals, those with the least sum of |price| × demand.

        After `keep_binding`, a free-of-charge column within ±w on each position costs w·|price|.
        """
        self.keep_binding(optimum)
        weight = tie_weights(self.coupling)
        weight[self.coupling.buses.stop : self.coupling.first_service] = 0
        weight = weight.ravel()
        columns = sparse.csc_array(self.rows.matrix)
        first = len(self.reduced.row_lower)
        self.solver.add_columns(
            0 * weight, -weight, weight, columns.indptr, columns.indices + first, columns.data
        )
        self.solver.set(presolve="off")
        if not self.solver.solve():
            raise SolverError("HiGHS failed to choose among the optimal prices")
        return self.solver.solution()[1]


def _cone(value: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    at_lower, at_upper = binding(value, lower, upper)
    return np.where(at_lower, 0.0, -np.inf), np.where(at_upper, 0.0, np.inf)


def tie_weights(coupling: Coupling) -> Array:
    """By position: demand, plus a little that falls with the period and so settles ties between equals."""
    demand = np.abs(coupling.demand)
    little = 1e-2 / (1 + np.sqrt(np.arange(demand.size)) / 50)
    return demand / (demand.max() or 1.0) + little.reshape(demand.shape)


def relaxation(
    program: Program, coupling: Coupling, rows: Rows, guess: Array | None, start: Basis | None = None
) -> Coupled | None:
    """The program as an LP; None if its bounds alone make it infeasible.

    A large one is solved sooner from the basis `start` of a similar LP, or else from a `guess` at the duals
    of `rows`.
    """
    reduced = reduce(program)
    if reduced is None:
        return None
    model = Coupled(program, reduced, coupling, rows, integer=False, presolve="off")
    if start is not None and start.suits(program) and len(reduced.free):
        model.solver.set_basis(*start.statuses(reduced, rows))
    elif guess is not None:
        model.start_near(guess)
    return model


def solve_lp(
    program: Program, coupling: Coupling, rows: Rows, guess: Array | None = None, start: Basis | None = None
) -> Solution | None:
    """The `relaxation`'s optimum, with the tie-break on its duals; None if it is infeasible."""
    model = relaxation(program, coupling, rows, guess, start)
    if model is None:
        return None
    is_cold = guess is None and (start is None or not start.suits(program))
    if is_cold and len(model.row_lower) > MANY_ROWS:
        model.solver.set(presolve="on")
    optimum = model.optimise()
    return None if optimum is None else model.solution(optimum)
