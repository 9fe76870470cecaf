"""A thermal generator's costs, from money or from fuel."""

from itertools import pairwise
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve
from market.readers.document.varying import stacked
from market.readers.peers.entry import Entry, Unusable, as_number, by_period, varies
from market.readers.repairs import cut_curve
from market.validation.limits import MAX_CURVE_POINTS
from market.validation.messages import shown
from market.validation.values import TOLERANCE

_PIECES = 2
"""Egret solves a quadratic cost as this many straight pieces of equal width."""


def cost_curves(entry: Entry, low: Array, high: Array) -> Array:
    """The cost per hour in each period. A fuel curve goes before a cost curve.

    Where only `high` varies and the curve is the same below it, each period's reaches to the most of `high`.
    """
    key = "p_cost" if entry.get("p_fuel") is None else "p_fuel"
    price = entry.series("fuel_cost") if key == "p_fuel" else np.ones(entry.periods)
    if key == "p_fuel":
        entry.skip({"p_cost"})
    given = entry.get(key, {"values": {}, "cost_curve_type": "polynomial"})
    listed = by_period(key, given, entry.periods) if isinstance(given, dict) else None
    listed = [given] * entry.periods if listed is None else listed
    if not (varies(low) or any(curve != listed[0] for curve in listed) or _is_quadratic(listed[0])):
        high = np.full(entry.periods, high.max())
    curves: list[Curve] = []
    for t, own in enumerate(listed):
        as_before = t and own == listed[t - 1] and (low[t], high[t]) == (low[t - 1], high[t - 1])
        curves.append(curves[-1] if as_before else _curve(entry, key, own, float(low[t]), float(high[t])))
    by_period_curves = stacked(curves)
    by_period_curves[:, 1] = entry.series("non_fuel_no_load_cost", 0.0) + price * by_period_curves[:, 1]
    return by_period_curves


def _is_quadratic(given: Any) -> bool:
    return (
        isinstance(given, dict) and isinstance(given.get("values"), dict) and bool(given["values"].get("2"))
    )


def _curve(entry: Entry, key: str, given: Any, low: float, high: float) -> Curve:
    if not isinstance(given, dict) or "values" not in given:
        raise Unusable(f"{key!r} must be a curve with 'values', not {shown(given)}")
    kind_key = "fuel_curve_type" if key == "p_fuel" else "cost_curve_type"
    if unknown := sorted(given.keys() - {"data_type", "values", kind_key}):
        raise Unusable(f"the key {shown(unknown[0])} in {key!r} is unknown and may change the answer")
    kind = given.get(kind_key, "piecewise")
    if kind == "polynomial":
        return _polynomial(entry, key, given["values"], low, high)
    if kind != "piecewise":
        raise Unusable(f"{kind_key!r} must be 'piecewise' or 'polynomial', not {shown(kind)}")
    points = tuple(dict.fromkeys(_points(key, given["values"])))
    if any(later <= mw for (mw, _), (later, _) in pairwise(points)):
        raise Unusable(f"the MW of {key!r} must rise")
    if len(points) == 1 and max(abs(points[0][0] - low), high - low) > TOLERANCE:
        raise Unusable(f"{key!r} has one point, which does not cover p_min to p_max")
    return cut_curve(points, low, high)


def _polynomial(entry: Entry, key: str, terms: Any, low: float, high: float) -> Curve:
    if not isinstance(terms, dict) or not terms.keys() <= {"0", "1", "2"}:
        raise Unusable(f"the polynomial {key!r} needs its coefficients under the powers 0, 1 and 2")
    fixed, linear, square = (entry.constant(key, terms.get(power, 0.0)) for power in "012")
    outputs = np.unique(np.linspace(low, high, _PIECES + 1 if square else 2)).tolist()
    return tuple((mw, fixed + linear * mw + square * mw * mw) for mw in outputs)


def _points(key: str, value: Any) -> Curve:
    listed = isinstance(value, list) and 1 <= len(value) <= MAX_CURVE_POINTS
    if not listed or not all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        raise Unusable(f"{key!r} needs a list of 1 to {MAX_CURVE_POINTS:,} pairs, not {shown(value)}")
    return tuple((as_number(key, x), as_number(key, y)) for x, y in value)


def startup_costs(entry: Entry, hours: float) -> tuple[Curve, Array | None]:
    """By time offline, which Egret rounds to the nearest period; and by period too, if they vary.

    A cost goes before fuel.
    """
    fixed = entry.series("non_fuel_startup_cost", 0.0)
    by_fuel = entry.get("startup_fuel") is not None
    if by_fuel and entry.get("startup_cost") is None:
        key = "startup_fuel"
        price = entry.series("fuel_cost")
    else:
        key = "startup_cost"
        price = np.ones(entry.periods)
        if by_fuel:
            entry.unused.append("startup_fuel")
    if isinstance(entry.get(key), list):
        lags, amounts = np.array(_points(key, entry.get(key))).T
        offline = [max(round(lag / hours), 1) * hours for lag in lags.tolist()]
        cost = fixed + price * amounts[:, None]
    else:
        offline = [0.0]
        cost = np.array([fixed + price * entry.series(key, 0.0)])
    if (cost == cost[:, :1]).all():
        return tuple(zip(offline, cost[:, 0].tolist(), strict=True)), None
    return tuple(zip(offline, cost.mean(axis=1).tolist(), strict=True)), cost
