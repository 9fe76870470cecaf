"""What to branch on: the class and period whose count has lifted the bound most before (pseudo-costs)."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.solver.tree.classes import Classes
from market.solver.tree.node import MOST_COUNTS, Count, Node

INTEGRAL = 1e-6


def fractional(node: Node) -> Array:
    """Unit × period, the distance of the commitment from 0 or 1; 0 where that is only rounding."""
    distance = np.minimum(node.mean, 1 - node.mean)
    return np.where(distance > INTEGRAL, distance, 0.0)


@dataclass(frozen=True)
class Branch:
    """The class `group` has `total` units on in `period`; a fraction of it is about `size` MW a unit."""

    group: int
    period: int
    total: float
    size: float


class Brancher:
    """Chooses branches, and learns from what they gain.

    Args:
        price: a typical price per MW and period.
        trials: near the root, where a choice matters most, so many candidates are tried before one is taken.
        by_runs: until it knows better, it expects most of a class that is fractional in many periods.
    """

    def __init__(self, classes: Classes, periods: int, price: float, trials: int, by_runs: bool) -> None:
        self.trials = trials
        self.by_runs = by_runs
        self.classes = classes
        self.price = price
        self.count = classes.stop - classes.first
        self.gain, self.tries = np.zeros((2, 2, len(self.count), periods))
        self.class_gain, self.class_tries = np.zeros((2, 2, len(self.count)))

    def candidates(self, node: Node, most: int, least_gain: float) -> list[Branch]:
        classes = self.classes
        distance = fractional(node)
        ranks = np.flatnonzero(distance.sum(axis=1)[classes.order])
        units = classes.order[ranks]
        # Classes with the same fractional members have the same fractional counts, but differ in what
        # else they hold, so all of them compete.
        sums = np.zeros((3, len(units) + 1, distance.shape[1]))
        np.cumsum(
            [node.mean[units], distance[units], distance[units] * classes.size[units, None]],
            axis=1,
            out=sums[:, 1:],
        )
        first = np.searchsorted(ranks, classes.first)
        stop = np.searchsorted(ranks, classes.stop)
        groups = np.flatnonzero((stop > first) & ((self.count == 1) | (len(node.counts) < MOST_COUNTS)))
        total, spread, sized = sums[:, stop[groups]] - sums[:, first[groups]]
        part = total - np.floor(total + INTEGRAL / 2)
        size = sized / np.maximum(spread, 1e-12)

        # What is known of a period leans on its class, and that on a guess from size and number.
        guess = 0.03 * self.price * size * np.sqrt(self.count[groups, None])
        if self.by_runs:
            guess *= spread.sum(axis=1, keepdims=True).clip(min=1)
        of_class = (self.class_gain[:, groups, None] + 0.2 * guess) / (
            self.class_tries[:, groups, None] + 0.2
        )
        down, up = (self.gain[:, groups] + of_class) / (self.tries[:, groups] + 1)
        score = (
            (down * part + least_gain)
            * (up * (1 - part) + least_gain)
            * ((part > INTEGRAL / 2) & (spread > 0))
        )
        found = []
        for index in np.argsort(-score, axis=None, kind="stable")[:most] if most > 1 else [score.argmax()]:
            i, t = divmod(int(index), score.shape[1])
            if score[i, t] > 0:
                on = node.mean[classes.members(groups[i]), t].sum()
                found.append(Branch(int(groups[i]), t, float(on), float(size[i, t])))
        return found

    def child(self, node: Node, branch: Branch, up: bool) -> Node:
        members = self.classes.members(branch.group)
        below = float(np.floor(branch.total))
        if len(members) == 1:
            return node.fixing((members[0], branch.period), up)
        sign, least = (1, below + 1) if up else (-1, -below)
        return node.counting(Count(members, branch.period, sign, least, 0.5 * branch.size * self.price))

    def record(self, branch: Branch, up: bool, gain: float) -> None:
        part = branch.total % 1
        rate = gain / max(1 - part if up else part, 0.05)
        self.gain[int(up), branch.group, branch.period] += rate
        self.tries[int(up), branch.group, branch.period] += 1
        self.class_gain[int(up), branch.group] += rate
        self.class_tries[int(up), branch.group] += 1
