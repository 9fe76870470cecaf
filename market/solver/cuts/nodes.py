"""Nodes whose relaxation is the formulation's LP, with cuts that hold for the node and those below it."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.cuts.matrix import Matrix, as_matrix
from market.solver.cuts.model import Model, Saved
from market.solver.cuts.rounding import FRACTIONAL
from market.solver.cuts.simplex import CUT_OFF, FAILED
from market.solver.hull.convex import held_on
from market.solver.reduction import Reduced, reduce
from market.solver.tree.node import Count, Node

ROOT_ROUNDS = 20
NODE_ROUNDS = 2
"""Most rounds of cuts. A dive, which proves nothing, makes none."""

STALL = 4.0
"""The rounds end once one, or at the root two, gain less than this many times the tolerance."""

MOST_ADDITIONS = 200
"""Far more rounds of network limits than a node needs."""

FEW_LIMITS = 6
"""A network this small has all its limits in the LP from the start, so that cuts are made of them too."""


@dataclass(frozen=True, eq=False, slots=True)
class CutNode(Node):
    saved: Saved

    @property
    def nbytes(self) -> int:
        return self.saved.nbytes + 2 * self.mean.nbytes


class CutSpace:
    """Solves nodes. The other arguments are those of `Model`."""

    def __init__(
        self, auction: Auction, reduced: Reduced, rows: Rows, price: float, tolerance: float
    ) -> None:
        self.model = model = Model(auction, reduced, rows, price, tolerance)
        on = auction.columns["unit.on"]
        self.free = np.isin(on, reduced.free)
        self.columns = np.searchsorted(reduced.free, on[self.free])
        self.column = np.searchsorted(reduced.free, on)
        self.limits_may_join = (
            len(_missing_limits(auction, rows)[0]) > 0 or len(auction.coupling.grid.outages) > 0
        )
        self.solved = 0
        must_on = reduced.fixed[on] > 0.5
        may_on = must_on.copy()
        must_on[self.free] = model.lp.lower[self.columns] > 0.5
        may_on[self.free] = model.lp.upper[self.columns] > 0.5
        self.root = CutNode(must_on, may_on, (), -np.inf, np.inf, 1.0 * must_on, -1, 0, model.save())

    def solve(self, node: CutNode, cutoff: float, tolerance: float, prove: bool = True) -> CutNode | None:
        """The node with its relaxation solved; None if it holds nothing below `cutoff`.

        With `prove` it adds cuts while they gain more than `tolerance`, and fixes the commitments that
        `cutoff` rules out.
        """
        if (node.must_on & ~node.may_on).any():
            return None
        model = self.model
        model.restore(node.saved)
        model.lp.lower[self.columns] = node.must_on[self.free]
        model.lp.upper[self.columns] = node.may_on[self.free]
        counts = self._rows(node.counts) if node.counts else None
        rounds, patience = (ROOT_ROUNDS, 2) if node.number == 0 else (NODE_ROUNDS * prove, 1)
        mean = 1.0 * node.must_on
        bounds = []
        while True:
            if (bound := self._within_rows(counts, cutoff)) is None:
                return None
            bounds.append(bound)
            mean[self.free] = model.lp.x[self.columns]
            stalled = len(bounds) > patience and bound - bounds[-1 - patience] < STALL * tolerance
            periods = np.flatnonzero((np.minimum(mean, 1 - mean) > FRACTIONAL).any(axis=0))
            if len(bounds) > rounds or stalled or not model.add_cuts(periods):
                break
        loss = np.zeros(mean.shape)
        loss[self.free] = model.lp.reduced[self.columns] * model.money * prove
        self.solved += 1
        return CutNode(
            must_on=node.must_on | (node.may_on & (-loss >= cutoff - bound)),
            may_on=node.may_on & (node.must_on | (loss < cutoff - bound)),
            counts=node.counts,
            bound=max(bound, node.bound),
            objective=model.objective,
            mean=mean,
            depth=node.depth + 1,
            number=self.solved,
            saved=model.save(),
        )

    def _within_rows(self, counts: tuple[Matrix, Array] | None, cutoff: float) -> float | None:
        """Solve, adding the counts and network limits as they are broken. Returns a bound below `cutoff`."""
        model = self.model
        for _ in range(MOST_ADDITIONS):
            ending, bound = model.solve(cutoff)
            if ending == FAILED:
                break
            if ending == CUT_OFF or bound >= cutoff:
                return None
            if counts is not None and model.add_broken(*counts):
                continue
            if not (self.limits_may_join and model.add_violated()):
                return bound
        raise SolverError("the dual simplex method failed at a node")

    def _rows(self, counts: tuple[Count, ...]) -> tuple[Matrix, Array]:
        """The counts as rows, and their upper bounds."""
        columns = [self.column[c.units, c.period][self.free[c.units, c.period]] for c in counts]
        fixed = [(self.root.must_on[c.units, c.period] & ~self.free[c.units, c.period]).sum() for c in counts]
        sizes = [len(each) for each in columns]
        sign = np.array([count.sign for count in counts])
        rows = as_matrix(np.cumsum([0, *sizes]), np.concatenate(columns), np.repeat(-sign, sizes))
        return rows, sign * fixed - np.array([count.least for count in counts])


def cut_space(
    auction: Auction, rows: Rows, price: float, allowed: float, within: tuple[Array, Array] | None = None
) -> CutSpace | None:
    """For a search to the gap `allowed`, with at least these coupling `rows`. None if the bounds alone leave
    no schedule.

    `within` is the least and the most commitment to search. What that decides is left out of the LP.
    """
    limits = auction.limits
    must_on, may_on = within or (limits.must_on, limits.may_on)
    held = held_on(auction)
    reduced = reduce(
        auction.program.bounded({"unit.on": (must_on | limits.must_on | held, may_on & limits.may_on | held)})
    )
    if reduced is None or not len(reduced.free):
        return None
    coupling = auction.coupling
    if len(coupling.grid.flow) <= FEW_LIMITS and len((missing := _missing_limits(auction, rows))[0]):
        limit, period = missing
        coefficients, lower, upper = coupling.grid.rows(limit)
        padded = np.pad(coefficients, ((0, 0), (0, len(coupling.services))))
        rows += Rows(limit, period, padded, lower, upper, rows.periods)
    return CutSpace(auction, reduced, rows, price, 0.01 * allowed)


def _missing_limits(auction: Auction, rows: Rows) -> tuple[Array, ...]:
    """The limits of lines and interfaces, and their periods, that are not among `rows`."""
    grid = auction.coupling.grid
    missing = np.repeat(np.isfinite(grid.upper - grid.lower)[:, None], rows.periods, axis=1)
    known = (rows.limit >= 0) & (rows.limit < len(missing))
    missing[rows.limit[known], rows.period[known]] = False
    return np.nonzero(missing)
