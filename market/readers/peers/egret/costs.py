"""A thermal generator's costs, from money or from fuel."""

from itertools import pairwise
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve
from market.readers.peers.entry import Entry, Unusable, as_number, by_period, varies
from market.readers.repairs import cut_curve
from market.validation.limits import MAX_CURVE_POINTS
from market.validation.messages import shown
from market.validation.values import TOLERANCE

_PIECES = 2
"""Egret solves a quadratic cost as this many straight pieces of equal width."""


def cost_curve(entry: Entry, low: float, high: Array) -> Curve:
    """The cost per hour from `low` MW to the most of `high`. A fuel curve goes before a cost curve."""
    if entry.get("p_fuel") is not None:
        curve = _curve(entry, "p_fuel", low, high)
        price = entry.number("fuel_cost")
        entry.skip({"p_cost"})
    else:
        curve = _curve(entry, "p_cost", low, high)
        price = 1.0
    no_load = entry.number("non_fuel_no_load_cost", 0.0)
    return tuple((mw, no_load + price * amount) for mw, amount in curve)


def _curve(entry: Entry, key: str, low: float, high: Array) -> Curve:
    given = entry.get(key, {"values": {}, "cost_curve_type": "polynomial"})
    if isinstance(given, dict) and (curves := by_period(key, given, entry.periods)) is not None:
        given = curves[0]
        if any(curve != given for curve in curves):
            entry.refuse(f"a {key!r} that varies by period")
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
    if len(points) == 1 and max(abs(points[0][0] - low), high.max() - low) > TOLERANCE:
        raise Unusable(f"{key!r} has one point, which does not cover p_min to p_max")
    return cut_curve(points, low, float(high.max()))


def _polynomial(entry: Entry, key: str, terms: Any, low: float, high: Array) -> Curve:
    if not isinstance(terms, dict) or not terms.keys() <= {"0", "1", "2"}:
        raise Unusable(f"the polynomial {key!r} needs its coefficients under the powers 0, 1 and 2")
    fixed, linear, square = (entry.constant(key, terms.get(power, 0.0)) for power in "012")
    if square and varies(high):
        entry.refuse("a quadratic cost under a 'p_max' that varies by period")
    outputs = np.unique(np.linspace(low, high.max(), _PIECES + 1 if square else 2)).tolist()
    return tuple((mw, fixed + linear * mw + square * mw * mw) for mw in outputs)


def _points(key: str, value: Any) -> Curve:
    listed = isinstance(value, list) and 1 <= len(value) <= MAX_CURVE_POINTS
    if not listed or not all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        raise Unusable(f"{key!r} needs a list of 1 to {MAX_CURVE_POINTS:,} pairs, not {shown(value)}")
    return tuple((as_number(key, x), as_number(key, y)) for x, y in value)


def startup_costs(entry: Entry, hours: float) -> Curve:
    """By time offline, which Egret rounds to the nearest period. A cost goes before fuel."""
    fixed = entry.number("non_fuel_startup_cost", 0.0)
    by_fuel = entry.get("startup_fuel") is not None
    if by_fuel and entry.get("startup_cost") is None:
        key = "startup_fuel"
        price = entry.number("fuel_cost")
    else:
        key = "startup_cost"
        price = 1.0
        if by_fuel:
            entry.unused.append("startup_fuel")
    if not isinstance(entry.get(key), list):
        return ((0.0, fixed + price * entry.number(key, 0.0)),)
    points = _points(key, entry.get(key))
    return tuple((max(round(lag / hours), 1) * hours, fixed + price * amount) for lag, amount in points)
