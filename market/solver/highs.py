"""HiGHS on arrays, on one thread, with every status checked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.errors import SolverError

Status = highspy.HighsModelStatus
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_STOPPED = (Status.kSolutionLimit, Status.kObjectiveBound, Status.kObjectiveTarget, Status.kInterrupt)

TOLERANCE = 1e-7
"""HiGHS's own, for values and for duals. What it returns cannot be told from anything nearer than this."""

BY_LARGEST_ENTRY = 4
"""How HiGHS is to scale rows and columns. Its default also weighs the costs, once any is below 0.1. A cost
that is nearly 0, as the difference of two that tie is, then gives factors of a million, and sound bases
seem singular."""

AT_LOWER, BASIC, AT_UPPER = range(3)
_STATUSES = np.array([highspy.HighsBasisStatus(status) for status in (AT_LOWER, BASIC, AT_UPPER)], object)

DEVEX = 1
"""Edge weights that cost nothing to set up. The exact ones take a solve for each row of a given basis."""


@contextmanager
def own_threads() -> Iterator[None]:
    """A run fixes HiGHS's number of threads for the process, and a model with another number then fails.
    So we neither inherit a user's number nor leave ours behind. That takes about a microsecond."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@dataclass(frozen=True, eq=False)
class Vertex:
    """An LP's solution: `x` and `reduced_cost` by column, `activity` and `duals` by row."""

    x: Array
    reduced_cost: Array
    activity: Array
    duals: Array


class Solver:
    """min cost·x, with lower ≤ x ≤ upper and row_lower ≤ matrix·x ≤ row_upper."""

    def __init__(
        self,
        cost: Array,
        lower: Array,
        upper: Array,
        matrix: sparse.csr_array,
        row_lower: Array,
        row_upper: Array,
        integer: Array | None = None,
        **options: Any,
    ) -> None:
        self.highs = highspy.Highs()
        # The options that `set_basis` has changed, as they were before.
        self._from_nothing: dict[str, Any] = {}
        self.set(output_flag=False, threads=1, simplex_scale_strategy=BY_LARGEST_ENTRY)
        self.set(**options)
        kinds = np.zeros(len(cost), np.int32) if integer is None else integer.astype(np.int32)
        by_row = 2
        minimise = 1
        self._check(
            self.highs.passModel(
                len(cost),
                len(row_lower),
                matrix.nnz,
                by_row,
                minimise,
                0.0,
                cost,
                lower,
                upper,
                row_lower,
                row_upper,
                matrix.indptr,
                matrix.indices,
                matrix.data,
                kinds,
            )
        )

    @staticmethod
    def _check(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model; a cost or limit may be too large or not a number")

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self._check(self.highs.setOptionValue(name, value))

    def add_rows(self, matrix: sparse.csr_array, lower: Array, upper: Array) -> None:
        self._check(
            self.highs.addRows(
                len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
            )
        )

    def add_columns(
        self, cost: Array, lower: Array, upper: Array, start: Array, row: Array, value: Array
    ) -> None:
        self._check(self.highs.addCols(len(cost), cost, lower, upper, len(value), start, row, value))

    def set_costs(self, columns: Array, cost: Array) -> None:
        self._check(self.highs.changeColsCost(len(columns), columns, cost))

    def set_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        self._check(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_row_bounds(self, rows: Array, lower: Array, upper: Array) -> None:
        self._check(self.highs.changeRowsBounds(len(rows), rows, lower, upper))

    def start_from(self, x: Array) -> None:
        """Call this last: a later edit of the model drops the point."""
        self._check(self.highs.setSolution(len(x), np.arange(len(x), dtype=np.int32), x))

    def basic(self) -> Array:
        """By column and then by row, whether it is in the basis."""
        columns = self.highs.getNumCol()
        variables = self.highs.getBasicVariables()[1]
        basic = np.zeros(columns + len(variables), bool)
        basic[np.where(variables < 0, columns - 1 - variables, variables)] = True
        return basic

    def set_basis(self, columns: Array, rows: Array) -> None:
        """Start from these statuses, which need not make a basis.

        The costs are left unperturbed. Many columns tie, and perturbing them takes thousands of pivots away
        from a start that was nearly optimal. Should the method then stall, `solve` begins again from nothing.
        """
        basis = highspy.HighsBasis()
        basis.col_status = _STATUSES[columns].tolist()
        basis.row_status = _STATUSES[rows].tolist()
        basis.alien = True
        self._check(self.highs.setBasis(basis))
        self.set(simplex_dual_edge_weight_strategy=DEVEX)
        near = {"dual_simplex_cost_perturbation_multiplier": 0.0, "simplex_iteration_limit": len(rows)}
        self._from_nothing = {name: self.highs.getOptionValue(name)[1] for name in near}
        self.set(**near)

    def while_branching(self, tell: Callable[[float, float], None]) -> None:
        """Have a MIP `tell` its bound and the cost of its best solution, many times a second."""
        self.highs.cbMipInterrupt.subscribe(
            lambda event: tell(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)
        )

    def solve(self) -> bool:
        """False if infeasible. A MIP that stopped on a limit counts as solved; see `has_solution`."""
        status = self._run()
        # Presolve has called feasible models infeasible, and a stale basis can stall the simplex method.
        presolved = self.highs.getOptionValue("presolve")[1] != "off"
        if status not in (Status.kOptimal, Status.kModelEmpty, *_STOPPED) and (
            presolved or status not in _INFEASIBLE
        ):
            self.highs.clearSolver()
            self.set(**self._from_nothing)
            self.set(presolve="off" if presolved else "on")
            status = self._run()
            self.set(presolve="on" if presolved else "off")
        if status in _INFEASIBLE:
            return False
        if status not in (Status.kOptimal, Status.kModelEmpty, *_STOPPED):
            raise SolverError(f"HiGHS stopped with status '{self.highs.modelStatusToString(status)}'")
        return True

    def _run(self) -> Any:
        with own_threads():
            self.highs.run()
        return self.highs.getModelStatus()

    def solution(self) -> tuple[Array, Array]:
        """The columns' values and the rows' duals."""
        solution = self.highs.getSolution()
        return np.array(solution.col_value, dtype=float), np.array(solution.row_dual, dtype=float)

    def values(self) -> Array:
        return np.array(self.highs.getSolution().col_value, dtype=float)

    def vertex(self) -> Vertex:
        found = self.highs.getSolution()
        parts = found.col_value, found.col_dual, found.row_value, found.row_dual
        return Vertex(*(np.array(part, dtype=float) for part in parts))

    @property
    def objective(self) -> float:
        return float(self.highs.getObjectiveValue())

    @property
    def has_solution(self) -> bool:
        return bool(self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    @property
    def mip_bound(self) -> float:
        return float(self.highs.getInfo().mip_dual_bound)
