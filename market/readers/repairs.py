"""The flaws in a unit's figures that have one obvious mend. Each mend is noted."""

from decimal import Decimal
from itertools import pairwise
from math import isfinite

import numpy as np

from market.case.participants import Curve
from market.readers.findings import Findings
from market.validation.units import first_dip
from market.validation.values import TOLERANCE

SLIGHT = 1e-3
"""Share of a figure that may be put down to rounding, however many digits it is given with."""
MOST_ROUNDING = 1e-2
"""Share of a figure beyond which nothing is put down to rounding."""


def convex_curve(name: str, curve: Curve, findings: Findings) -> Curve:
    """The curve without points that rounding lifted above its convex hull.

    A curve that is really not convex is returned as it is, for validation to refuse.
    """
    if len(curve) < 3 or any(high <= low for (low, _), (high, _) in pairwise(curve)) or not first_dip(curve):
        return curve
    if not all(isfinite(mw + cost) for mw, cost in curve):
        return curve
    hull: list[tuple[float, float]] = []
    for point in curve:
        while len(hull) > 1 and first_dip((*hull[-2:], point)):
            hull.pop()
        hull.append(point)
    mw, cost = np.array(curve).T
    excess = (cost - np.interp(mw, *np.array(hull).T)).max()
    # Whole MW are taken as exact: they are far more often chosen than rounded.
    mw_digit = _last_digit(mw.tolist())
    rounding = (
        _last_digit(cost.tolist()) + (mw_digit < 1) * mw_digit * np.abs(np.diff(cost) / np.diff(mw)).max()
    )
    scale = np.abs(cost).max()
    if excess > max(SLIGHT * scale, min(rounding, MOST_ROUNDING * scale)):
        return curve
    what = "cost curves made slightly non-convex by rounding were replaced by their convex hull"
    findings.repairs[what].append(f"{name!r} (by up to {excess:.2g} per hour)")
    return tuple(hull)


def _last_digit(figures: list[float]) -> float:
    return min(1.0, *(10.0 ** int(Decimal(repr(x)).normalize().as_tuple().exponent) for x in figures))


def cut_curve(curve: Curve, low: float, high: float) -> Curve:
    """The curve from `low` to `high` MW; its end segments are extended where they fall short."""

    def cost_at(mw: float) -> float:
        if len(curve) == 1:
            return curve[0][1]
        (p0, c0), (p1, c1) = next((pair for pair in pairwise(curve) if mw <= pair[1][0]), curve[-2:])
        return c1 if mw == p1 or p0 == p1 else c0 + (c1 - c0) * (mw - p0) / (p1 - p0)

    inner = [point for point in curve if low + TOLERANCE < point[0] < high - TOLERANCE]
    return tuple(dict.fromkeys([(low, cost_at(low)), *inner, (high, cost_at(high))]))


def fitted_curve(name: str, curve: Curve, low: float, high: float, findings: Findings) -> Curve:
    """The curve between a unit's stated limits, which it should begin and end at."""
    first = curve[0][0]
    last = curve[-1][0]
    if abs(first - low) <= TOLERANCE and abs(last - high) <= TOLERANCE:
        return curve
    span = f"{first:g} to {last:g} MW"
    if max(first - low, high - last) > max(0.01, SLIGHT * high):
        findings.problems.append(
            f"unit {name!r}: its cost curve covers {span}, but its output runs from {low:g} to {high:g} MW"
        )
        return curve
    what = "cost curves were fitted to the unit's minimum and maximum output"
    findings.repairs[what].append(f"{name!r} ({span} became {low:g} to {high:g})")
    return cut_curve(curve, low, high)


def initial_output(name: str, power: float, curve: Curve, findings: Findings) -> float:
    """The output of a unit that is on at the start, moved within its limits if it is plausibly meant so.

    Below its minimum a unit is still on its way up; a little above its maximum it is overloaded.
    """
    low = curve[0][0]
    high = curve[-1][0]
    if 0 <= power < low - TOLERANCE:
        what = "units that are on at the start below their minimum output begin at that minimum"
        findings.repairs[what].append(f"{name!r} ({power:g} MW became {low:g})")
        return low
    if high + TOLERANCE < power <= 1.05 * high:
        what = "units whose initial output is just above their maximum begin at that maximum"
        findings.repairs[what].append(f"{name!r} ({power:g} MW became {high:g})")
        return high
    return power
