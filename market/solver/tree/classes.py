"""Nested classes of similar units.

Forcing one unit on or off just hands its fraction to a similar unit, and the bound hardly moves. Branching
on how many units of a class are on does move it.
"""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Limits


@dataclass(frozen=True, eq=False)
class Classes:
    """Class c is the units `order[first[c]:stop[c]]`. `size` is each unit's capacity in MW."""

    order: Array
    first: Array
    stop: Array
    size: Array

    def members(self, c: int) -> Array:
        return self.order[self.first[c] : self.stop[c]]


def classify(limits: Limits, costs: Costs, within: float = np.inf) -> Classes:
    """Split the fleet again and again, where it parts best by size, offer, flexibility or minimum time.

    A class is kept if its units differ in none of these by more than about the share `within`.
    """
    size = np.maximum((limits.minimum + limits.cap).max(axis=1), 1e-3)
    average = (costs.on + (costs.width * costs.slope).sum(axis=1)).max(axis=1) / size
    least = limits.minimum.max(axis=1)
    features = np.column_stack(
        [np.log(size), np.arcsinh(average), 2 * least / size, 0.3 * np.log(limits.min_up)]
    )
    order = np.arange(len(size))
    ranges = [(0, len(size))]
    for first, stop in ranges:
        count = stop - first
        if count > 2:
            own = features[order[first:stop]]
            ranks = np.argsort(own, axis=0, kind="stable")
            left = np.arange(1, count)[:, None]
            # The variance between the two sides of each cut; the constant favours even cuts among equals.
            lean = np.cumsum((own - own.mean(axis=0))[ranks[:-1]], axis=0)
            between = (lean**2).sum(axis=2) / (left * (count - left)) + 1e-12 * left * (
                count - left
            ) / count**2
            cut, feature = np.unravel_index(between.argmax(), between.shape)
            order[first:stop] = order[first:stop][ranks[:, feature]]
            ranges += [(first, first + cut + 1), (first + cut + 1, stop)]
        elif count == 2:
            ranges += [(first, first + 1), (first + 1, stop)]
    if np.isfinite(within):
        ranges = [(a, b) for a, b in ranges if np.ptp(features[order[a:b]], axis=0).max() <= within]
    firsts, stops = np.array(ranges).T
    return Classes(order, firsts, stops, size)
