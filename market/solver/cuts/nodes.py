"""Nodes whose relaxation is the formulation's LP, with cuts that hold for the node and those below it."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.cuts.matrix import Matrix, as_matrix
from market.solver.cuts.model import Model, Saved
from market.solver.cuts.simplex import CUT_OFF, FAILED
from market.solver.hull.convex import held_on
from market.solver.reduction import Reduced, reduce
from market.solver.tree.node import Count, Node

ROOT_ROUNDS = 20
NODE_ROUNDS = 3
DIVE_ROUNDS = 0
STALL = 2.0
"""Rounds of cuts go on while they gain this many times the tolerance."""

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
        lp = model.lp
        model.restore(node.saved)
        lp.lower[self.columns] = node.must_on[self.free]
        lp.upper[self.columns] = node.may_on[self.free]
        counts = self._rows(node.counts) if node.counts else None
        mean = 1.0 * node.must_on
        bounds = [node.bound]
        rounds = ROOT_ROUNDS if node.number == 0 else NODE_ROUNDS if prove else DIVE_ROUNDS
        while True:
            ending, bound = model.solve(cutoff)
            if ending == CUT_OFF:
                return None
            if ending == FAILED:
                raise SolverError("the dual simplex method failed at a node")
            if (counts is not None and model.add_broken(*counts)) or (
                self.limits_may_join and model.add_violated()
            ):
                continue
            mean[self.free] = lp.x[self.columns]
            bounds.append(bound)
            periods = np.flatnonzero((np.minimum(mean, 1 - mean) > 1e-3).any(axis=0))
            back = 3 if node.number == 0 else 2
            stalled = len(bounds) > back and bound - bounds[-back] < STALL * tolerance
            if len(bounds) > rounds + 1 or stalled or not model.add_cuts(periods):
                break
        must_on, may_on = node.must_on.copy(), node.may_on.copy()
        if prove:
            loss = np.zeros(mean.shape)
            loss[self.free] = lp.reduced[self.columns] * model.money
            may_on &= node.must_on | (loss < cutoff - bound)
            must_on |= node.may_on & (-loss >= cutoff - bound)
        self.solved += 1
        return CutNode(
            must_on,
            may_on,
            node.counts,
            max(bound, node.bound),
            model.objective,
            mean,
            node.depth + 1,
            self.solved,
            model.save(),
        )

    def _rows(self, counts: tuple[Count, ...]) -> tuple[Matrix, Array]:
        """The counts as rows, and their upper bounds."""
        columns = [self.column[c.units, c.period][self.free[c.units, c.period]] for c in counts]
        fixed = [(self.root.must_on[c.units, c.period] & ~self.free[c.units, c.period]).sum() for c in counts]
        sizes = [len(each) for each in columns]
        sign = np.array([count.sign for count in counts])
        rows = as_matrix(np.cumsum([0, *sizes]), np.concatenate(columns), np.repeat(-sign, sizes))
        return rows, sign * fixed - np.array([count.least for count in counts])


def cut_space(auction: Auction, rows: Rows, price: float, allowed: float) -> CutSpace | None:
    """For a search to the gap `allowed`, with at least these coupling `rows`. None if the bounds alone leave
    no schedule."""
    on = auction.limits.must_on | held_on(auction)
    reduced = reduce(auction.program.bounded({"unit.on": (on, None)}))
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
