"""Cost curves by period, as arrays of point × (MW, cost per hour) × period."""

from collections.abc import Sequence

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve, linear_curve


def stacked(curves: Sequence[Curve]) -> Array:
    """One curve for each period. The shorter ones repeat their last point."""
    size = max(map(len, curves))
    padded = [[*curve, *[curve[-1]] * (size - len(curve))] for curve in curves]
    return np.array(padded, dtype=float).transpose(1, 2, 0)


def linear_curves(low: Array, high: Array, marginal_cost: Array, no_load: Array | float = 0.0) -> Array:
    """As `linear_curve`, for each period."""
    output = np.array([low, high])
    return np.stack([output, no_load + marginal_cost * output], axis=1)


def between(curve: Array, low: Array, high: Array) -> Array:
    """Each period's curve from `low` to `high` MW. Its end segments are extended where they fall short."""
    output = curve[:, 0]
    width = np.diff(output, axis=0)
    slope = np.divide(np.diff(curve[:, 1], axis=0), width, out=np.zeros_like(width), where=width > 0)
    points = np.clip(output, low, high) if len(curve) > 1 else np.stack([low, high])
    points[0] = low
    points[-1] = high
    counted = np.cumsum(width > 0, axis=0)
    least = np.where((width > 0) & (counted == 1), -np.inf, 0.0)
    most = np.where((width > 0) & (counted == counted[-1:]), np.inf, width)
    filled = np.clip(points[:, None] - output[:-1], least, most)
    return packed(np.stack([points, curve[0, 1] + (filled * slope).sum(axis=1)], axis=1))


def packed(curve: Array) -> Array:
    """The same curves with as few points as the longest needs. Only a last point is repeated."""
    distinct = np.diff(curve[:, 0], axis=0, prepend=-np.inf) > 1e-9
    count = distinct.sum(axis=0)
    place = np.minimum(np.arange(count.max())[:, None], count - 1)
    chosen = np.take_along_axis(np.argsort(~distinct, axis=0, kind="stable"), place, axis=0)
    return np.take_along_axis(curve, chosen[:, None], axis=0)


def enclosing(curve: Array, *outputs: float) -> Curve:
    """A unit's own curve beside this one by period: a line at its average costs that spans all its periods'
    output limits, and these `outputs`."""
    (low, at_low), (high, at_high) = curve[0], curve[-1]
    if (span := (high - low).sum()) > 0:
        slope = (at_high - at_low).sum() / span
    else:
        slope = at_low.sum() / (low.sum() or 1.0)
    limits = [float(low.min()), float(high.max()), *outputs]
    return linear_curve(min(limits), max(limits), float(slope), float((at_low - slope * low).mean()))


def own_and_varying(curve: Array, *outputs: float) -> tuple[Curve, Array | None]:
    """A unit's own curve, and the one by period unless that is the same in all periods."""
    if (curve == curve[:, :, :1]).all():
        return tuple(dict.fromkeys(map(tuple, curve[:, :, 0].tolist()))), None
    return enclosing(curve, *outputs), curve
