"""Problems of what varies in time in the units' offers, and of the fuels that they burn."""

from collections.abc import Iterator

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet.series import curve_by_period, startup_by_period
from market.case.participants import Status, Unit, UnitSeries
from market.validation.limits import MAX_CURVE_POINTS, MAX_MAGNITUDE
from market.validation.messages import suggestion
from market.validation.units import SLOPE_NOISE
from market.validation.values import TOLERANCE, series, when

_NOTHING = UnitSeries()


def series_problems(case: Case) -> Iterator[str]:
    """Of a case whose units and calendar are sound in all else."""
    names = {unit.name for unit in case.units}
    for name in case.unit_series.keys() - names:
        yield f"unit_series: no unit is named {name!r}{suggestion(name, names)}"
    found: list[str] = []
    for name, price in case.fuel_prices.items():
        found += series(f"fuel {name!r}", "price", price, case.periods, signed=True)
    if case.new_day is not None and np.shape(case.new_day) != (case.periods,):
        found.append(f"new_day has {np.size(case.new_day)} values, but the case has {case.periods} periods")
    yield from found
    if found:
        return
    day = case.day_of_period
    for unit in case.units:
        own = case.unit_series.get(unit.name, _NOTHING)
        if own is not _NOTHING or unit.fuel_use or unit.startup_fuel:
            problems = [*_shapes(unit, own, case.periods), *_fuel(unit, own, case)]
            problems = problems or [*_costs(unit, case), *_status(own), *_switching(own)]
            problems = problems or [*_must_run(unit, own, case), *_energy(unit, own, case, day)]
            yield from (f"unit {unit.name!r}: {problem}" for problem in problems)


def _shapes(unit: Unit, own: UnitSeries, periods: int) -> Iterator[str]:
    points = 0 if own.curve is None else min(max(len(own.curve), 1), MAX_CURVE_POINTS)
    for name in own.given:
        wanted = {"curve": (points, 2), "startup_cost": (len(unit.startup),)}.get(name, ())
        if (shape := getattr(own, name).shape) != (*wanted, periods):
            yield f"its series {name} has the shape {shape}, but needs {(*wanted, periods)}"


def _fuel(unit: Unit, own: UnitSeries, case: Case) -> Iterator[str]:
    if (unit.fuel_use or unit.startup_fuel) and unit.fuel not in case.fuel_prices:
        yield f"its fuel {unit.fuel!r} has no price{suggestion(unit.fuel, case.fuel_prices)}"
    for name, points, replaced in (
        ("fuel_use", unit.curve, own.curve),
        ("startup_fuel", unit.startup, own.startup_cost),
    ):
        amounts = getattr(unit, name)
        if amounts and len(amounts) != len(points):
            yield f"{name} has {len(amounts)} values, but needs one for each of {len(points)} costs"
        elif not all(0 <= amount <= MAX_MAGNITUDE for amount in amounts):
            yield f"{name} must be finite and not negative"
        elif amounts and replaced is not None:
            yield f"it has {name}, and also those costs by period; put the cost of its fuel in the series"


def _costs(unit: Unit, case: Case) -> Iterator[str]:
    curve = curve_by_period(case, unit)
    starts = startup_by_period(case, unit)
    finite = (np.abs(curve) <= MAX_MAGNITUDE).all(axis=(0, 1)) & (np.abs(starts) <= MAX_MAGNITUDE).all(axis=0)
    if not finite.all():
        yield f"its output limits and costs must be finite, but are not in {when(np.logical_not(finite))}"
        return
    output = curve[:, 0]
    width = np.diff(output, axis=0)
    rise = np.diff(curve[:, 1], axis=0)
    slope = np.divide(rise, width, out=np.full_like(rise, np.nan), where=width > 0)
    before = np.fmax.accumulate(slope, axis=0)
    # A narrow segment's slope is the ratio of two small differences, so its rounding is larger.
    noise = SLOPE_NOISE * np.maximum(1, np.abs(before)) + 1e-13 * np.abs(curve[1:, 1]) / width.clip(min=1e-12)
    limits = f"{unit.minimum:g} to {unit.maximum:g} MW"
    for fault, text in (
        (width < 0, "the MW of its cost curve fall"),
        ((width == 0) & (np.abs(rise) > TOLERANCE), "its cost curve has two costs for one output"),
        (slope < before - noise, "its cost curve is not convex: marginal cost falls"),
        (output < unit.minimum - TOLERANCE, f"its minimum output is outside its own limits of {limits}"),
        (output > unit.maximum + TOLERANCE, f"its maximum output is outside its own limits of {limits}"),
        (starts < 0, "its start-up cost is negative"),
        (np.diff(starts, axis=0) < -TOLERANCE, "a colder start is cheaper than a hotter one"),
    ):
        if fault.any():
            yield f"{text} in {when(fault.max(axis=0))}"


def _status(own: UnitSeries) -> Iterator[str]:
    if own.status is not None and (unknown := ~np.isin(own.status, list(Status))).any():
        yield f"its status in {when(unknown)} is none of economic (0), must-run (1) and unavailable (2)"


def _switching(own: UnitSeries) -> Iterator[str]:
    for what, limit in (("start-up", own.startup_limit), ("shut-down", own.shutdown_limit)):
        if limit is not None and (unsound := ~(limit >= 0)).any():
            yield f"its {what} limit is {limit[unsound][0]:g} in {when(unsound)}; it must be 0 or more"


def output_range(case: Case, unit: Unit) -> tuple[Array, Array]:
    """By period, the MW that the unit's offer forces and the MW that it allows, ramps and state apart."""
    own = case.unit_series.get(unit.name, _NOTHING)
    status = np.zeros(case.periods) if own.status is None else own.status
    low, high = (unit.minimum, unit.maximum) if own.curve is None else own.curve[[0, -1], 0]
    high = np.minimum(high, case.availability.get(unit.name, np.inf))
    return low * _is_must_run(unit, status), high * (
        (status != Status.UNAVAILABLE) & (high >= low - TOLERANCE)
    )


def _is_must_run(unit: Unit, status: Array) -> Array:
    return np.asarray(status != Status.UNAVAILABLE if unit.must_run else status == Status.MUST_RUN)


def _must_run(unit: Unit, own: UnitSeries, case: Case) -> Iterator[str]:
    least, most = output_range(case, unit)
    if (short := least > most + TOLERANCE).any():
        yield f"it must run in {when(short)}, but its minimum of {least[short][0]:g} MW is not available"


def _energy(unit: Unit, own: UnitSeries, case: Case, day: Array) -> Iterator[str]:
    limit = own.daily_energy
    if limit is None:
        return
    forced = np.bincount(day, output_range(case, unit)[0])[day] * case.period_hours
    if (unsound := ~(limit >= 0)).any():
        yield f"its daily energy limit is {limit[unsound][0]:g} in {when(unsound)}; it must be 0 or more"
    elif (changes := limit != limit[np.searchsorted(day, day)]).any():
        yield f"its daily energy limit changes within a day, in {when(changes)}; give one for the whole day"
    elif (short := forced > limit + 1e-8).any():
        yield (
            f"it must run for at least {forced[short][0]:g} MWh on the day that begins in period "
            f"{short.argmax() + 1}, but its daily energy limit is {limit[short][0]:g} MWh"
        )
