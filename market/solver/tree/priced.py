"""Nodes whose relaxation is the convex hull, and the memory in which one at a time is solved."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Earnings
from market.formulation.auction import Auction
from market.solver.hull.columns import Entries
from market.solver.hull.search import Hull
from market.solver.hull.static import Static, new_lp
from market.solver.kernel.memory import new_responses, new_scratch
from market.solver.tree.node import MOST_COUNTS, Count, Node
from market.solver.tree.relaxation import Board, relax


@dataclass(frozen=True, eq=False, slots=True)
class PricedNode(Node):
    """With the master from which its children start."""

    centre: Array
    basis: Array
    key: Array
    unit: Array
    cost: Array
    on: Array
    entries: Array

    @property
    def nbytes(self) -> int:
        return self.entries.nbytes + 2 * self.mean.nbytes

    def counting(self, count: Count) -> Self:
        member = np.zeros(len(self.mean))
        member[count.units] = count.sign
        return replace(
            self,
            counts=(*self.counts, count),
            centre=np.append(self.centre, 0.0),
            basis=np.append(self.basis, 2 * len(self.basis)),
            entries=np.column_stack([self.entries, member[self.unit] * self.on[:, count.period]]),
        )


class PricedSpace:
    """Solves nodes by column generation. `scale` is the size of the day's cost."""

    def __init__(self, auction: Auction, hull: Hull, static: Static, scale: float) -> None:
        limits = auction.limits
        rows = hull.rows
        (units, periods) = limits.cap.shape
        self.fixed = len(static.rhs)
        most = self.fixed + MOST_COUNTS
        self.first = 2 * most + len(static.cost)
        capacity = 4 * units + 6 * most
        self.offset = static.offset
        self.penalty = 20 * scale
        self.costs = auction.costs
        self.solved = 0
        self.limits = limits._replace(must_on=limits.must_on.copy(), may_on=limits.may_on.copy())
        self.earnings = Earnings(
            *(np.zeros((count, periods)) for count in (units, units, len(limits.response)))
        )
        self.scratch = new_scratch(limits, self.costs)
        self.responses = new_responses(limits)
        self.lp = new_lp(static, units, most, capacity)
        entries = Entries(auction.coupling, rows)
        spare = (0, most - len(rows))
        product = np.full(most, -1)
        product[entries.reserve_row] = entries.product
        self.board = Board(
            period=np.pad(rows.period, spare),
            by_power=np.pad(entries.by_power, ((0, 0), spare)),
            by_commitment=np.pad(entries.by_commitment, ((0, 0), spare)),
            product=product,
            at_least=np.append(static.at_least, np.ones(MOST_COUNTS, dtype=bool)),
            centre=np.zeros(most),
            radius=np.zeros(most),
            asked=np.zeros(most),
            on=np.zeros((capacity, periods), dtype=np.bool_),
            banned=np.zeros(capacity, dtype=np.bool_),
            heat=np.zeros(units, dtype=np.int64),
            mean=np.zeros((units, periods)),
            renumbered=np.zeros(capacity, dtype=np.int64),
        )
        self.price = hull.typical_price
        # The stores' rows start without a guess at their duals, so their box starts wide.
        self.radius = np.where(np.arange(self.fixed) < len(rows), 0.05, 1.0) * self.price
        self.root = self._root(hull, static, entries)

    def _root(self, hull: Hull, static: Static, entries: Entries) -> PricedNode:
        used = np.flatnonzero(hull.weights > 1e-9)
        columns = hull.columns[used]
        own = (0, self.fixed - len(hull.rows))
        centre = np.pad(hull.duals, own)
        units = len(self.board.heat)
        key = np.zeros_like(self.lp.key)
        lightest_first = np.argsort(hull.weights[used], kind="stable")
        key[columns.unit[lightest_first]] = self.first + lightest_first
        key[units:] = self.first - len(static.cost) + static.cheapest(centre)
        return PricedNode(
            self.limits.must_on.copy(),
            self.limits.may_on.copy(),
            (),
            hull.bound,
            np.inf,
            hull.commitment,
            -1,
            0,
            centre,
            2 * np.arange(self.fixed),
            key,
            columns.unit,
            columns.cost,
            columns.on,
            np.pad(entries(columns), ((0, 0), own)),
        )

    def solve(
        self, node: PricedNode, cutoff: float, tolerance: float, prove: bool = True
    ) -> PricedNode | None:
        lp = self.lp
        board = self.board
        m = len(node.basis)
        n = len(node.unit)
        self.limits.must_on[:] = node.must_on
        self.limits.may_on[:] = node.may_on
        lp.size[:2] = m, self.first + n
        lp.basis[:m] = node.basis
        lp.key[:] = node.key
        board.centre[:m] = node.centre
        pool = slice(self.first, self.first + n)
        lp.cost[pool] = node.cost
        lp.owner[pool] = node.unit
        lp.dense[:n, :m] = node.entries
        board.on[:n] = node.on
        board.radius[: self.fixed] = self.radius
        board.by_commitment[:, self.fixed : m] = 0
        for r, count in enumerate(node.counts, self.fixed):
            board.by_commitment[count.units, r] = count.sign
            board.period[r] = count.period
            board.radius[r] = count.radius
            lp.rhs[r] = count.least
        bound, objective, _ = relax(
            self.limits,
            self.costs,
            self.earnings,
            self.scratch,
            self.responses,
            lp,
            board,
            cutoff - self.offset,
            tolerance,
            self.penalty,
            prove,
        )
        self.solved += 1
        if bound >= cutoff - self.offset:
            return None
        n = lp.size[1] - self.first
        pool = slice(self.first, self.first + n)
        return PricedNode(
            must_on=self.limits.must_on.copy(),
            may_on=self.limits.may_on.copy(),
            counts=node.counts,
            bound=max(bound + self.offset, node.bound),
            objective=objective + self.offset,
            mean=board.mean.copy(),
            centre=board.centre[:m].copy(),
            basis=lp.basis[:m].copy(),
            key=lp.key.copy(),
            unit=lp.owner[pool].copy(),
            cost=lp.cost[pool] - self.penalty * board.banned[:n],
            on=board.on[:n].copy(),
            entries=lp.dense[:n, :m].copy(),
            depth=node.depth + 1,
            number=self.solved,
        )
