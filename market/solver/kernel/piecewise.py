"""Concave piecewise-linear functions.

A function is a row `[pieces, value at x0, x0, slope, x1, slope, x2, ...]`; −1 pieces is an empty domain.
"""

import numpy as np

from market.case.arrays import Array
from market.solver.compiled import inlined

NEVER = -np.inf
SLACK = 1e-6


@inlined
def point(f: Array, i: int, x: float, value: float) -> None:
    f[i, 0] = 0
    f[i, 1] = value
    f[i, 2] = x


@inlined
def extend(f: Array, i: int, slope: float, x: float) -> None:
    """Continue row `i` with `slope` up to `x`."""
    at = 2 * int(f[i, 0]) + 2
    if x <= f[i, at] + 1e-12:
        return
    if at > 2 and f[i, at - 1] == slope:
        f[i, at] = x
    else:
        f[i, at + 1] = slope
        f[i, at + 2] = x
        f[i, 0] += 1


@inlined
def _seek(f: Array, i: int, x: float) -> tuple[float, int]:
    """The value at `x`, and the index of the slope to its right."""
    value = f[i, 1]
    at = 3
    last = 2 * int(f[i, 0]) + 2
    while at < last and f[i, at + 1] <= x:
        value += f[i, at] * (f[i, at + 1] - f[i, at - 1])
        at += 2
    if at < last:
        value += f[i, at] * (x - f[i, at - 1])
    return value, at


@inlined
def add(f: Array, i: int, g: Array, j: int, out: Array, k: int) -> None:
    """The sum of two functions, where both are defined."""
    out[k, 0] = -1
    if f[i, 0] < 0 or g[j, 0] < 0:
        return
    f_last = 2 * int(f[i, 0]) + 2
    g_last = 2 * int(g[j, 0]) + 2
    low = max(f[i, 2], g[j, 2])
    high = min(f[i, f_last], g[j, g_last])
    if low > high + SLACK:
        return
    f_value, a = _seek(f, i, low)
    g_value, b = _seek(g, j, low)
    point(out, k, low, f_value + g_value)
    while a < f_last and b < g_last:
        x = min(f[i, a + 1], g[j, b + 1])
        extend(out, k, f[i, a] + g[j, b], x)
        if f[i, a + 1] <= x:
            a += 2
        if g[j, b + 1] <= x:
            b += 2


@inlined
def peak_of(f: Array, i: int) -> tuple[float, float]:
    """The greatest value, and the least x that has it."""
    if f[i, 0] < 0:
        return NEVER, 0.0
    value = f[i, 1]
    at = 3
    last = 2 * int(f[i, 0]) + 2
    while at < last and f[i, at] > 1e-12:
        value += f[i, at] * (f[i, at + 1] - f[i, at - 1])
        at += 2
    return value, f[i, at - 1]


@inlined
def ramp(f: Array, i: int, up: float, down: float, k: int) -> float:
    """Row `k` becomes the best of row `i` within one ramp. Returns the x of the peak."""
    at = 3
    last = 2 * int(f[i, 0]) + 2
    point(f, k, f[i, 2] - down, f[i, 1])
    while at < last and f[i, at] > 1e-12:
        extend(f, k, f[i, at], f[i, at + 1] - down)
        at += 2
    peak = f[i, at - 1]
    extend(f, k, 0.0, peak + up)
    while at < last:
        extend(f, k, f[i, at], f[i, at + 1] + up)
        at += 2
    return peak


@inlined
def same_shape(f: Array, i: int, j: int) -> bool:
    if f[i, 0] != f[j, 0]:
        return False
    at = 2
    last = 2 * int(f[i, 0]) + 2
    while at <= last and abs(f[i, at] - f[j, at]) <= 1e-11:
        at += 1
    return at > last
