"""The search: a dive for a first commitment, then best bound first, with plunges."""

import heapq
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from market.case.arrays import Array
from market.solver.notices import report
from market.solver.tree.branching import INTEGRAL, Brancher, fractional
from market.solver.tree.node import Node, Space

STRONG_DEPTH = 4
"""Down to this depth, several candidates for a branch may be tried."""

CLOSE_EVERY = 4
POLISH_AFTER = 80
POLISH_NODES = 50
PATIENCE = 2_000
"""Nodes beyond the limit, while no commitment is known."""

MEMORY = 5e8
"""Bytes of open nodes beyond which the search goes depth first, and so stops growing."""

Judge = Callable[[Array, float], float | None]
"""Takes a commitment and the cost of its mix; returns its real cost, or None to stop the search."""


class Search:
    """Looks for a commitment within `allowed` of the best, among those that cost less than `ceiling`.

    Attributes:
        known: a commitment that costs `ceiling` is known already. It is to be kept if it is within the gap.
        objective, commitment: the best found, or `ceiling` and None.
        goal: the search stops once it has found a commitment that costs no more.
        proves: whether the search covers all commitments, so that `bound` holds.
        unsolved: the least bound of the nodes that were given up. Only numerical trouble leaves one.
    """

    def __init__(
        self, space: Space, brancher: Brancher, judge: Judge, allowed: float, ceiling: float, known: bool
    ) -> None:
        self.known = known
        self.space = space
        self.brancher = brancher
        self.judge = judge
        self.allowed = allowed
        self.objective = ceiling
        self.unsolved = np.inf
        self.nodes = 0
        self.stopped = False
        self.goal = -np.inf
        self.proves = False
        self.commitment: Array | None = None
        self.open: list[tuple[float, int, Node]] = []
        self.overflow: list[Node] = []

    @property
    def cutoff(self) -> float:
        return self.objective - self.allowed

    @property
    def bound(self) -> float:
        return min(
            self.cutoff, self.unsolved, *(n.bound for n in self.overflow), *(n[0] for n in self.open[:1])
        )

    def run(self, nodes: int) -> None:
        """Stops after about `nodes`, but goes on for a while if it knows no commitment."""
        self.proves = True
        root = self._solve(self.space.root)
        if root is not None:
            self._report(root.bound)
            self._dive(root)
            self._explore(root, nodes, polish_at=self.nodes + POLISH_AFTER)
        self._report(np.inf)

    def improve(self, commitment: Array, mean: Array, nodes: int, dive: bool = False) -> None:
        """Search only where a known `commitment` and a mix's `mean` differ (RINS). `bound` proves nothing.

        A `dive` comes first, and finds a large saving sooner than branching does.
        """
        agree = np.abs(mean - commitment) < INTEGRAL
        start = replace(self.space.root.fixing(agree, commitment[agree]), depth=STRONG_DEPTH)
        root = self._solve(start)
        if dive:
            self._dive(root)
        self._explore(root, nodes)

    def _explore(self, node: Node | None, nodes: int, polish_at: float = np.inf) -> None:
        while node is not None or self.open or self.overflow:
            if node is None:
                node = self.overflow.pop() if self.overflow else heapq.heappop(self.open)[2]
            self._report(node.bound)
            seeking = self.commitment is None and not self.known
            if self.stopped or self.nodes >= nodes + PATIENCE * seeking:
                return self._keep(node)
            if self.nodes >= polish_at and self.commitment is not None and node.bound < self.cutoff:
                self._polish(node, self.commitment)
                polish_at = 1.5 * self.nodes + POLISH_AFTER
            children = self._branch(node) if node.bound < self.cutoff else []
            lowest = self.open[0][0] if self.open else np.inf
            plunge = children and (seeking or children[0].bound < 0.7 * lowest + 0.3 * self.cutoff)
            node = children.pop(0) if plunge else None
            for child in reversed(children):
                self._keep(child)
        return None

    def _report(self, in_hand: float) -> None:
        """`in_hand` is the bound of the node that is being worked on."""
        if self.proves:
            found = self.known or self.commitment is not None
            report(min(self.bound, in_hand), self.objective if found else np.inf)

    def _polish(self, node: Node, commitment: Array) -> None:
        """A short search of where the best commitment and a promising node differ."""
        near = Search(self.space, self.brancher, self.judge, 0.3 * self.allowed, self.objective, known=True)
        near.improve(commitment, node.mean, POLISH_NODES + self.nodes // 10)
        self.nodes = self.nodes + near.nodes
        self.stopped = near.stopped
        if near.commitment is not None:
            self.objective = near.objective
            self.commitment = near.commitment

    def _keep(self, node: Node) -> None:
        if len(self.open) * node.nbytes < MEMORY:
            heapq.heappush(self.open, (node.bound, node.number, node))
        else:
            self.overflow.append(node)

    def _solve(self, node: Node) -> Node | None:
        self.nodes += 1
        solved = self.space.solve(node, self.cutoff, 0.03 * self.allowed)
        if solved is None:
            return None
        if self._take(solved) or solved.objective == np.inf:
            if solved.bound < self.cutoff:
                self.unsolved = min(self.unsolved, solved.bound)
            return None
        return solved

    def _take(self, node: Node) -> bool:
        """True if the node's mix is a commitment."""
        if node.objective == np.inf or fractional(node).any():
            return False
        if node.objective < self.objective:
            cost = self.judge(node.mean > 0.5, node.objective)
            self.stopped |= cost is None
            if cost is not None and cost < self.objective:
                self.objective = cost
                self.commitment = node.mean > 0.5
                self.stopped |= cost <= self.goal
        return True

    def _branch(self, node: Node) -> list[Node]:
        """The children that may hold something better, lowest bound first."""
        most = self.brancher.trials if node.depth < STRONG_DEPTH else 1
        best = []
        best_score = -1.0
        small = 0.01 * self.allowed
        for branch in self.brancher.candidates(node, most, 0.1 * small):
            children = list[Node]()
            score = 1.0
            for up in (False, True):
                reach = min(self.cutoff, node.bound + 10 * self.allowed)
                child = self._solve(self.brancher.child(node, branch, up))
                gain = max((reach if child is None else child.bound) - node.bound, 0.0)
                self.brancher.record(branch, up, gain)
                children += [] if child is None else [child]
                score *= gain + small
            if len(children) < 2 or score > best_score:
                best = children
                best_score = score
            if len(children) < 2:
                break
        if best_score < 0:
            self.unsolved = min(self.unsolved, node.bound)
        return sorted(best, key=lambda child: child.bound)

    def _dive(self, node: Node | None) -> None:
        """Round the largest fractional units, let the others answer, and again. Nothing is proven here.

        Rounding down looks cheap when it only passes the fraction on to the next unit, until none is
        left. So each step favours rounding up a little more, and the dive ends once it can gain no more
        than that over rounding up all at once.
        """
        for step in count(1):
            if node is None or self.stopped or self._take(node):
                return
            margin = 0.01 * step * self.allowed
            if step % CLOSE_EVERY == 0:
                self._close(node)
                if self.objective <= node.objective + 0.5 * margin:
                    return
            weight = self.brancher.classes.size * fractional(node).any(axis=1)
            units = np.flatnonzero(weight >= weight.max() / 2)
            above = node.mean[units] > INTEGRAL
            nearest = node.mean[units] > 0.5
            best = up = self._round(node, units, above)
            if (up is None or up.objective > node.objective + margin) and (above != nearest).any():
                down = self._round(node, units, nearest)
                if up is not None and down is not None:
                    self._take(up)
                if up is None or (down is not None and down.objective + margin < up.objective):
                    best = down
            node = best

    def _close(self, node: Node | None) -> None:
        """Keep the whole units as they are, and run the fractional ones wherever they run in part."""
        while node is not None and not self._take(node):
            running = node.mean > INTEGRAL
            fixed = running | ~fractional(node).any(axis=1, keepdims=True)
            node = self._round(node, fixed, running[fixed])

    def _round(self, node: Node, where: Array, on: Array) -> Node | None:
        self.nodes += 1
        cutoff = self.cutoff if self.known else self.objective
        child = self.space.solve(node.fixing(where, on), cutoff, 0.03 * self.allowed, prove=False)
        return child if child is not None and child.objective < np.inf else None
