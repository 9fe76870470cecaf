"""The box that holds a master's duals near the best so far: two artificial columns on each row, whose
costs are its walls. On a row that may be exceeded, a lower wall at 0 is the row's ordinary slack."""

from market.case.arrays import Array
from market.solver.compiled import inlined
from market.solver.hull.simplex import NO_SET, ROWS, Lp

FREE = 1e-9
"""A dual below this, on a row that may be exceeded, is the rounding of 0."""

TRACE = 1e-7
"""MW that the box may supply to a row, and the mix still count as meeting it."""


@inlined
def set_box(lp: Lp, centre: Array, radius: Array, at_least: Array, scale: float) -> None:
    """`scale` is the factor on the master's costs."""
    for r in range(lp.size[ROWS]):
        lowest = centre[r] - radius[r]
        lp.cost[2 * r] = scale * (centre[r] + radius[r])
        lp.cost[2 * r + 1] = -scale * (max(lowest, 0.0) if at_least[r] else lowest)


@inlined
def imbalance(lp: Lp, at_least: Array) -> float:
    """The most MW that the box supplies to a row."""
    most = 0.0
    for i in range(lp.size[ROWS]):
        j = lp.basis[i]
        if lp.owner[j] == NO_SET and not (j % 2 == 1 and at_least[j // 2] and lp.cost[j] == 0):
            most = max(most, lp.weight[i])
    return most
