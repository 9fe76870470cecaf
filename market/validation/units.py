"""Problems of units: their costs, their limits, and the state in which they begin."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, inf

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.participants import Curve, Unit
from market.validation.limits import MAX_CURVE_POINTS, MAX_MAGNITUDE
from market.validation.values import TOLERANCE, amounts, bounds, series

SLOPE_NOISE = 1e-8
"""Relative fall in marginal cost that is put down to floating point. PGLib-UC's own curves reach 5e-10."""


def unit_problems(case: Case) -> Iterator[str]:
    state = case.state
    columns = (state.on, state.hours, state.power, state.reserve)
    has_state = all(column.shape == (len(case.units),) for column in columns)
    states = list(zip(*(column.tolist() for column in columns), strict=True)) if has_state else []
    for index, unit in enumerate(case.units):
        place = f"unit {unit.name!r}"
        curve = list(_curve(place, unit.curve))
        found = curve + list(_operation(place, unit))
        available = case.availability.get(unit.name)
        if available is not None:
            found += series(place, "availability", available, case.periods)
        if has_state and not curve:
            found += _state(place, unit, *states[index])
        if has_state and not found and case.period_minutes > 0:
            found += _obligations(place, case, index, available)
        yield from found


def first_dip(curve: Curve) -> tuple[float, float, float] | None:
    """Where marginal cost first falls by more than noise: (MW, cost before, cost after)."""
    slopes = [(c1 - c0) / (p1 - p0) for (p0, c0), (p1, c1) in pairwise(curve)]
    for point, (before, after) in enumerate(pairwise(slopes), start=1):
        if after < before - SLOPE_NOISE * max(1.0, abs(before)):
            return curve[point][0], before, after
    return None


def _points(place: str, what: str, points: Curve) -> str | None:
    if not 1 <= len(points) <= MAX_CURVE_POINTS:
        return f"{place}: its {what} has {len(points)} points; it needs 1 to {MAX_CURVE_POINTS:,}"
    for x, cost in points:
        if not (abs(x) <= MAX_MAGNITUDE and abs(cost) <= MAX_MAGNITUDE):
            return f"{place}: its {what} has the point ({x:g}, {cost:g}); both numbers must be finite"
    return None


def _curve(place: str, curve: Curve) -> Iterator[str]:
    if problem := _points(place, "cost curve", curve):
        yield problem
        return
    if curve[0][0] < 0:
        yield f"{place}: its minimum output is {curve[0][0]:g} MW; model consumption as a bid or a store"
    for (low, _), (high, _) in pairwise(curve):
        if high <= low:
            yield f"{place}: the MW of its cost curve must rise, but {high:g} follows {low:g}"
            return
    if len(curve) > 2 and (dip := first_dip(curve)):
        yield (
            f"{place}: its cost curve is not convex: marginal cost falls from {dip[1]:.6g} to {dip[2]:.6g} "
            f"at {dip[0]:g} MW. Drop that point, or split the unit in two"
        )


def _operation(place: str, unit: Unit) -> Iterator[str]:
    if problem := _points(place, "start-up cost", unit.startup):
        yield problem
    else:
        yield from amounts(place, startup_lag=unit.startup[0][0], startup_cost=unit.startup[0][1])
        for (lag, cost), (later, colder) in pairwise(unit.startup):
            if later <= lag:
                yield f"{place}: its start-up lags must rise, but {later:g} h follows {lag:g} h"
            elif colder < cost:
                yield (
                    f"{place}: its start-up cost falls from {cost:g} to {colder:g} after {later:g} h "
                    "offline; a colder start cannot be cheaper"
                )
    yield from amounts(place, shutdown_cost=unit.shutdown_cost, min_up=unit.min_up, min_down=unit.min_down)
    yield from amounts(place, start_time=unit.start_time)
    if unit.fast_start not in (None, False, True):
        yield f"{place}: fast_start is {unit.fast_start!r}; it must be True, False or None"
    yield from bounds(
        place,
        ramp_up=unit.ramp_up,
        ramp_down=unit.ramp_down,
        startup_limit=unit.startup_limit,
        shutdown_limit=unit.shutdown_limit,
    )


def _state(place: str, unit: Unit, on: bool, hours: float, power: float, reserve: float) -> Iterator[str]:
    if not 0 <= hours <= MAX_MAGNITUDE:
        yield f"{place}: it has been {'on' if on else 'off'} for {hours:g} hours; that must be 0 or more"
    if not -TOLERANCE <= reserve <= MAX_MAGNITUDE:
        yield f"{place}: its initial reserve is {reserve:g} MW; that must be 0 or more"
    if not on:
        if not abs(power) <= TOLERANCE:
            yield f"{place}: it is off at the start, but its initial output is {power:g} MW"
    elif not unit.minimum - TOLERANCE <= power <= unit.maximum + TOLERANCE:
        yield (
            f"{place}: it is on at the start at {power:g} MW, outside its limits of "
            f"{unit.minimum:g} to {unit.maximum:g} MW"
        )


def _periods_bound_on(case: Case, index: int) -> float:
    """For how many periods a unit cannot be off; infinite if it never can."""
    unit = case.units[index]
    state = case.state
    step = case.period_hours
    if unit.must_run:
        return inf
    if not state.on[index]:
        return 0
    if unit.shutdown_limit < unit.minimum - TOLERANCE:
        return inf
    ramp = unit.ramp_down * step
    excess = state.power[index] - unit.minimum - min(ramp, unit.shutdown_limit - unit.minimum) - TOLERANCE
    if excess > 0 and ramp < TOLERANCE:
        return inf
    descent = max(1, ceil(excess / ramp)) if excess > 0 else 0
    if state.power[index] + state.reserve[index] > unit.shutdown_limit + TOLERANCE:
        descent = max(descent, int(unit.shutdown_limit < unit.maximum))
    return max(descent, ceil((unit.min_up - state.hours[index]) / step - 1e-9))


def least_output(case: Case, index: int) -> Array:
    """What a unit gives at least in each of the first periods, those in which it cannot be off."""
    unit = case.units[index]
    count = int(min(case.periods, _periods_bound_on(case, index)))
    descent = unit.ramp_down * case.period_hours * np.arange(1, count + 1)
    return np.maximum(unit.minimum, case.state.power[index] - descent)


def _obligations(place: str, case: Case, index: int, available: Array | None) -> Iterator[str]:
    """A unit that has to be on must also be able to."""
    unit = case.units[index]
    state = case.state
    if unit.must_run and not state.on[index]:
        if state.hours[index] < unit.min_down - 1e-9:
            yield (
                f"{place}: it must run, but has been off for only {state.hours[index]:g} h of its "
                f"minimum down time of {unit.min_down:g} h"
            )
        if unit.startup_limit < unit.minimum - TOLERANCE:
            yield (
                f"{place}: it must run, but cannot start: its start-up limit of {unit.startup_limit:g} MW "
                f"is below its minimum output of {unit.minimum:g} MW"
            )
    if available is None:
        return
    least = least_output(case, index)
    short = np.flatnonzero(available[: len(least)] < least - TOLERANCE)
    if len(short):
        t = short[0]
        if available[t] >= unit.minimum:
            why = f"it cannot ramp down from its initial {state.power[index]:g} MW in time"
        elif unit.must_run:
            why = "it must run"
        elif state.hours[index] + t * case.period_hours < unit.min_up:
            why = f"its minimum up time of {unit.min_up:g} h keeps it on"
        else:
            why = f"its ramp and shut-down limit keep it on after its initial {state.power[index]:g} MW"
        yield (
            f"{place}: only {available[t]:g} MW is available in period {t + 1}, "
            f"but it gives at least {least[t]:g} MW then, as {why}"
        )
