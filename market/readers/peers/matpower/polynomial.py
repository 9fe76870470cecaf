"""A convex polynomial cost as linear pieces, each a tangent to it.

Tangents, unlike chords, give both the cost and the marginal cost exactly at the ends of a range. They are
spaced by marginal cost, since that is what becomes a price.
"""

from math import ceil

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve

ERROR = 0.01
"""The share by which a piece's slope may miss the marginal cost."""
ERROR_OUT_OF_REACH = 0.05
FLOOR = 0.1
"""Where marginal cost is below this share of its highest, the error is a share of that level instead."""

_LEAST_INTERVALS = 4
_SAMPLES = 513


def linear_pieces(coefficients: Array, low: float, high: float, reach: float) -> Curve | None:
    """From `low` to `high` MW, and finest up to `reach`. Nothing if marginal cost falls."""
    derivative = np.polyder(coefficients)
    marginal = np.polyval(derivative, np.linspace(low, high, _SAMPLES))
    size = np.abs(marginal).max()
    if (np.diff(marginal) < -1e-9 * size).any():
        return None
    if np.ptp(marginal) <= 1e-4 * size:
        return tuple((mw, float(np.polyval(coefficients, mw))) for mw in sorted({low, high}))
    # So narrow a range would leave pieces whose slopes differ by less than rounding.
    margin = 1e-5 * (high - low)
    if not low + margin < reach < high - margin:
        reach = high
    points = _touching_points(derivative, low, reach, ERROR)
    if reach < high:
        points = np.append(points, _touching_points(derivative, reach, high, ERROR_OUT_OF_REACH)[1:])
    slope = np.polyval(derivative, points)
    width = np.diff(points)
    turn = np.diff(slope)
    above_tangent = np.diff(np.polyval(coefficients, points)) - slope[:-1] * width
    before_next = np.divide(above_tangent, turn, out=width / 2, where=turn > 0)
    # Neighbouring tangents meet between their points, but for rounding.
    mw = np.concatenate([[low], points[1:] - before_next.clip(0.01 * width, 0.99 * width), [high]])
    cost = np.polyval(coefficients, low) + np.append(0, np.cumsum(slope * np.diff(mw)))
    return tuple(zip(mw.tolist(), cost.tolist(), strict=True))


def _touching_points(derivative: Array, low: float, high: float, error: float) -> Array:
    """Outputs from `low` to `high` between which marginal cost rises by just under twice the `error`."""
    mw = np.linspace(low, high, _SAMPLES)
    marginal = np.polyval(derivative, mw)
    level = np.maximum(np.abs(marginal), FLOOR * np.abs(marginal).max())
    if not level.all():
        return mw[[0, -1]]
    rise = np.append(0, np.cumsum(np.diff(marginal).clip(min=0) / np.minimum(level[1:], level[:-1])))
    intervals = max(ceil(rise[-1] / (1.95 * error)), _LEAST_INTERVALS)
    inner = np.interp(np.linspace(0, rise[-1], intervals + 1)[1:-1], rise, mw)
    return np.unique([low, *inner, high])
