"""What the searches of one clearing have found so far."""

from dataclasses import dataclass

import numpy as np

from market.formulation.positions import Rows
from market.solver.basis import Basis
from market.solver.lp import Solution


@dataclass
class Progress:
    """The `best` dispatch so far, a lower `bound` on all, and the coupling `rows` found to be needed.

    A search near `best` ends once that costs no more than `goal`.
    """

    rows: Rows
    bound: float = -np.inf
    best: Solution | None = None
    goal: float = -np.inf

    @property
    def objective(self) -> float:
        return np.inf if self.best is None else self.best.objective

    @property
    def basis(self) -> Basis | None:
        return None if self.best is None else self.best.basis

    @property
    def gap(self) -> float:
        return np.inf if self.best is None else self.best.objective - self.bound

    def offer(self, solution: Solution | None) -> None:
        if solution is not None:
            self.include(solution.rows)
            if solution.objective < self.objective:
                self.best = solution

    def include(self, rows: Rows) -> None:
        known = set(zip(self.rows.limit.tolist(), self.rows.period.tolist(), strict=True))
        new = np.array(
            [pair not in known for pair in zip(rows.limit.tolist(), rows.period.tolist(), strict=True)]
        )
        if new.any():
            self.rows += rows[new]

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
