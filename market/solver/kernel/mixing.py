"""The best mix of one unit's schedules within limits on its energy and on its number of periods on.

This is a small linear programme, solved by the revised simplex method. The weights of the schedules sum to 1
(row 0), and each day has three rows of the form "at most": its energy, its periods on, and minus those.
A column is a schedule in the pool (numbered from 0), the slack of row r (−r), or the amount by which row r
is exceeded (−r − the number of rows), which is there only until a mix is found that meets the rows.
"""

import numpy as np

from market.solver.compiled import inlined, inner
from market.solver.kernel.memory import Mix

NONE = 1 << 40
"""No column."""

FEASIBLE = 1e-7
PIVOT = 1e-10


@inlined
def energy_row(day: int) -> int:
    """The rows that limit the day's periods on from above and from below follow this one."""
    return 1 + 3 * day


@inner
def begin_with(mix: Mix, column: int) -> None:
    """A basis of this schedule alone."""
    rows = len(mix.limit)
    for r in range(rows):
        for k in range(rows):
            mix.inverse[r, k] = 0.0
    mix.basis[0] = column
    mix.weight[0] = mix.inverse[0, 0] = 1.0
    for r in range(1, rows):
        room = mix.limit[r] - mix.entries[column, r]
        sign = 1.0 if room > -FEASIBLE else -1.0
        mix.basis[r] = -r if sign > 0 else -r - rows
        mix.weight[r] = max(sign * room, 0.0)
        mix.inverse[r, r] = sign
        mix.inverse[r, 0] = -sign * mix.entries[column, r]


@inner
def exceeded(mix: Mix) -> bool:
    """Whether the mix still exceeds a row. An excess that has fallen to nothing becomes the row's slack."""
    rows = len(mix.limit)
    found = False
    for i in range(rows):
        if mix.basis[i] <= -rows:
            if mix.weight[i] > FEASIBLE:
                found = True
            else:
                mix.basis[i] += rows
                mix.weight[i] = 0.0
                for k in range(rows):
                    mix.inverse[i, k] = -mix.inverse[i, k]
    return found


@inner
def set_duals(mix: Mix, seeking: bool) -> float:
    """Returns the mix's profit or, while `seeking` a mix that meets the rows, minus its excess."""
    rows = len(mix.limit)
    objective = 0.0
    for k in range(rows):
        mix.duals[k] = 0.0
    for i in range(rows):
        column = mix.basis[i]
        worth = 0.0
        if seeking and column <= -rows:
            worth = -1.0
        elif not seeking and column >= 0:
            worth = mix.profit[column]
        objective += worth * mix.weight[i]
        for k in range(rows):
            mix.duals[k] += worth * mix.inverse[i, k]
    return objective


@inlined
def in_basis(mix: Mix, column: int) -> bool:
    found = False
    for i in range(len(mix.basis)):
        found |= mix.basis[i] == column
    return found


@inlined
def gain_of(mix: Mix, column: int, seeking: bool) -> float:
    """What the objective gains by a unit weight of this schedule."""
    gain = 0.0 if seeking else mix.profit[column]
    for r in range(len(mix.limit)):
        gain -= mix.duals[r] * mix.entries[column, r]
    return gain


@inner
def entering(mix: Mix, seeking: bool, tolerance: float) -> int:
    """A slack or a schedule of the pool that gains more than `tolerance`, or `NONE`."""
    for r in range(1, len(mix.limit)):
        if mix.duals[r] < -1e-3 * tolerance and not in_basis(mix, -r):
            return -r
    best = NONE
    for column in range(len(mix.profit)):
        if mix.allowed[column]:
            gain = gain_of(mix, column, seeking)
            if gain > tolerance and not in_basis(mix, column):
                best = column
                tolerance = gain
    return best


@inner
def pivot(mix: Mix, column: int) -> bool:
    """Bring the column into the basis. False if rounding leaves no column that could make way for it."""
    rows = len(mix.limit)
    leaving = -1
    step = np.inf
    for i in range(rows):
        change = 0.0 if column >= 0 else mix.inverse[i, -column]
        for r in range(rows if column >= 0 else 0):
            change += mix.inverse[i, r] * mix.entries[column, r]
        mix.change[i] = change
        if change > PIVOT:
            ratio = mix.weight[i] / change
            if ratio < step or (ratio == step and change > mix.change[leaving]):
                leaving = i
                step = ratio
    if leaving < 0:
        return False
    for k in range(rows):
        mix.inverse[leaving, k] /= mix.change[leaving]
    for i in range(rows):
        if i != leaving:
            mix.weight[i] = max(mix.weight[i] - step * mix.change[i], 0.0)
            for k in range(rows):
                mix.inverse[i, k] -= mix.change[i] * mix.inverse[leaving, k]
    mix.weight[leaving] = step
    mix.basis[leaving] = column
    return True
