"""The units' data that is the same in every period."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.participants import Unit


class Fleet(NamedTuple):
    """The units' data that stays the same from day to day.

    Each cost curve has one spare segment, so that a self-schedule can split a segment in two. If a unit's
    offer varies in time, `minimum` and `span` enclose the output limits of all its periods, and the costs
    here are averages. The values for each period are in `Limits` and `Costs`.
    """

    minimum: Array
    span: Array
    start_cap: Array
    stop_cap: Array
    ramp_up: Array
    ramp_down: Array
    start_ramp: Array
    min_up: Array
    min_down: Array
    up_hours: Array
    down_hours: Array
    must_run: Array
    convex: Array
    hot_until: Array
    on_cost: Array
    segments: Array
    width: Array
    slope: Array
    start_cost: Array
    stop_cost: Array


@lru_cache(maxsize=8)
def fixed_fleet(units: tuple[Unit, ...], hours: float) -> Fleet:
    def column(name: str) -> Array:
        return np.array([getattr(unit, name) for unit in units], dtype=float)

    curves = _pad([unit.curve for unit in units], spare=1)
    starts = _pad([unit.startup for unit in units], spare=0)
    minimum = curves[:, 0, 0].copy()
    span = curves[:, -1, 0] - minimum
    width, slope = segments_of(curves[:, :, 0], curves[:, :, 1])
    ramp_up = np.minimum(column("ramp_up") * hours, span)
    categories = np.array([len(unit.startup) for unit in units], dtype=int)
    is_category = np.arange(1, starts.shape[1]) < categories[:, None]
    return Fleet(
        minimum=minimum,
        span=span,
        start_cap=snapped(np.minimum(column("startup_limit") - minimum, span)),
        stop_cap=snapped(np.minimum(column("shutdown_limit") - minimum, span)),
        ramp_up=ramp_up,
        ramp_down=np.minimum(column("ramp_down") * hours, span),
        start_ramp=np.where(column("startup_ignores_ramp") > 0, span, ramp_up),
        min_up=np.maximum(whole_periods(column("min_up"), hours), 1),
        min_down=np.maximum(whole_periods(column("min_down"), hours), 1),
        up_hours=column("min_up"),
        down_hours=column("min_down"),
        must_run=column("must_run") > 0,
        convex=column("convex") > 0,
        hot_until=whole_periods(starts[:, 1:, 0], hours) * is_category,
        on_cost=curves[:, 0, 1] * hours,
        segments=np.array([len(unit.curve) for unit in units], dtype=int),
        width=width,
        slope=slope * hours,
        start_cost=starts[:, :, 1].copy(),
        stop_cost=column("shutdown_cost"),
    )


def segments_of(output: Array, cost: Array) -> tuple[Array, Array]:
    """The widths and marginal costs of curves whose points are on the second axis, and may repeat."""
    width = np.diff(output, axis=1)
    slope = np.divide(np.diff(cost, axis=1), width, out=np.full_like(width, -np.inf), where=width > 0)
    first = np.take_along_axis(slope, (width > 0).argmax(axis=1, keepdims=True), axis=1)[:, 0]
    # A unit with one output level has no marginal cost of its own: its average cost stands in.
    average = cost[:, 0] / np.where(output[:, 0] > 0, output[:, 0], 1.0)
    slope[:, 0] = np.where(first > -np.inf, first, average)
    return width, np.maximum.accumulate(slope, axis=1)


def _pad(curves: list[tuple[tuple[float, float], ...]], spare: int) -> Array:
    """Bring the curves to one length, plus `spare` points, by repeating the last point of each."""
    size = max(map(len, curves), default=1) + spare
    padded = [[*curve, *[curve[-1]] * (size - len(curve))] for curve in curves]
    return np.array(padded, dtype=float).reshape(len(curves), size, 2)


def whole_periods(hours: Array, period_hours: float) -> Array:
    return np.ceil(hours / period_hours - 1e-9).astype(np.int64)


def snapped(cap: Array) -> Array:
    """Round a cap that is almost 0 to 0, so that a rounding error does not forbid running at minimum
    output."""
    return np.where(np.abs(cap) < 1e-9, 0.0, cap)
