"""Limits on output above minimum, which is the sum of the cost curve's segments.

Start-up and shut-down limits cut both the capacity (Gentile et al.) and each segment (Knueven et al.).
"""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, Costs, Limits
from market.formulation.compiler.section import Constraints, Family


def _within(x: Any, t: int, used: Any, size: Any, cuts: Any, one_period: bool) -> Constraints:
    """used ≤ size·on[t] − start cut·start[t] − stop cut·stop[t+1]

    A unit that may run for a single period has two rows, so that its two cuts do not add up.
    """
    at_start, at_stop, more_at_start, more_at_stop = cuts
    if t + 1 == len(x.on):
        yield used <= size * x.on[t] - at_start * x.start[t]
    elif one_period:
        yield used <= size * x.on[t] - at_start * x.start[t] - more_at_stop * x.stop[t + 1]
        yield used <= size * x.on[t] - more_at_start * x.start[t] - at_stop * x.stop[t + 1]
    else:
        yield used <= size * x.on[t] - at_start * x.start[t] - at_stop * x.stop[t + 1]


def capacity(x: Any, k: Any, shape: tuple[int, tuple[int, ...], bool]) -> Constraints:
    """Output plus upward reserve is within the capacity."""
    segments, upward, one_period = shape
    for t in range(len(x.on)):
        used = sum(x.segment[:segments, t]) + sum(x.reserve[product, t] for product in upward)
        yield from _within(x, t, used, k.size[t], k.cuts[:, t], one_period)


def segment(x: Any, k: Any, shape: tuple[int, bool]) -> Constraints:
    """One segment is within its width."""
    s, one_period = shape
    for t in range(len(x.on)):
        yield from _within(x, t, x.segment[s, t], k.size[t], k.cuts[:, t], one_period)


def _coefficients(size: Array, at_start: Array, at_stop: Array) -> dict[str, Array]:
    start = size - np.clip(at_start, 0, size)
    stop = size - np.clip(at_stop, 0, size)
    cuts = start, stop, np.maximum(start - stop, 0), np.maximum(stop - start, 0)
    return {"size": size, "cuts": np.stack(cuts, axis=1)}


def widths(limits: Limits, costs: Costs) -> Array:
    """The segments, as far as the unit is available."""
    return np.clip(limits.cap[:, None, :] - (np.cumsum(costs.width, axis=1) - costs.width), 0, costs.width)


def families(limits: Limits, costs: Costs, segments: Array) -> list[Family]:
    cut = (limits.start_cap < limits.cap).any(axis=1) | (limits.ramp_up < limits.cap.max(axis=1))
    one_period = ((limits.min_up == 1) & cut).tolist()
    upward = [
        tuple(np.flatnonzero(row).tolist())
        for row in (limits.reserve_cap > 0) & (limits.reserve_kind != DOWN)
    ]
    shapes = zip(segments.tolist(), upward, one_period, strict=True)
    found = [
        Family(
            capacity,
            tuple(shape if shape[1] else None for shape in shapes),
            _coefficients(limits.cap, limits.start_cap, limits.stop_cap),
        )
    ]
    width = widths(limits, costs)
    below = np.cumsum(width, axis=1) - width
    first = np.minimum(limits.start_cap, limits.start_ramp[:, None])
    last = np.minimum(limits.stop_cap, limits.ramp_down[:, None])
    for s in range(width.shape[1]):
        own = tuple((s, one) if s < n else None for n, one in zip(segments.tolist(), one_period, strict=True))
        found.append(
            Family(segment, own, _coefficients(width[:, s], first - below[:, s], last - below[:, s]))
        )
    return found
