"""The units' costs, output limits and status in each period, whether or not they vary."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from market.case.arrays import Array
from market.case.fleet.fixed import Fleet, fixed_fleet, segments_of
from market.case.participants import Status, Unit
from market.case.system import Case


class ByPeriod(NamedTuple):
    """Read-only arrays, with units on the first axis and periods on the last.

    Attributes:
        span: MW from minimum to maximum output, whatever is available of it.
        on_cost, width, slope, start_cost: as in `Costs`.
    """

    minimum: Array
    span: Array
    on_cost: Array
    width: Array
    slope: Array
    start_cost: Array
    must_run: Array
    unavailable: Array


_KNOWN = WeakKeyDictionary[Case, tuple[Fleet, ByPeriod]]()


def fleet_of(case: Case) -> Fleet:
    """Return the case's `Fleet`.

    If offers vary in time, `segments` and `convex` hold for all periods of this case, and the costs are
    means.
    """
    if case.unit_series or case.fuel_prices:
        return _worked_out(case)[0]
    return fixed_fleet(case.units, case.period_hours)


def by_period_of(case: Case) -> ByPeriod:
    return _worked_out(case)[1]


def curve_by_period(case: Case, unit: Unit) -> Array:
    """The unit's cost curve with its fuel: point × (MW, cost per hour) × period."""
    series = case.unit_series.get(unit.name)
    if series is not None and series.curve is not None:
        return series.curve
    curve = np.repeat(np.array(unit.curve, dtype=float)[:, :, None], case.periods, axis=2)
    if unit.fuel_use:
        curve[:, 1] += np.outer(unit.fuel_use, case.fuel_prices[unit.fuel])
    return curve


def startup_by_period(case: Case, unit: Unit) -> Array:
    """The unit's start-up costs with their fuel: category × period."""
    series = case.unit_series.get(unit.name)
    if series is not None and series.startup_cost is not None:
        return series.startup_cost
    cost = np.repeat(np.array(unit.startup, dtype=float)[:, 1:], case.periods, axis=1)
    return cost + np.outer(unit.startup_fuel, case.fuel_prices[unit.fuel]) if unit.startup_fuel else cost


def _worked_out(case: Case) -> tuple[Fleet, ByPeriod]:
    if case not in _KNOWN:
        fleet = fixed_fleet(case.units, case.period_hours)
        varies = case.unit_series or case.fuel_prices
        _KNOWN[case] = _varying(case, fleet) if varies else (fleet, _repeated(fleet, case.periods))
    return _KNOWN[case]


def _repeated(fleet: Fleet, periods: int) -> ByPeriod:
    curves = fleet.minimum, fleet.span, fleet.on_cost, fleet.width, fleet.slope
    arrays = *curves, fleet.start_cost, fleet.must_run, np.zeros_like(fleet.must_run)
    return ByPeriod(*(np.broadcast_to(array[..., None], (*array.shape, periods)) for array in arrays))


def _varying(case: Case, fleet: Fleet) -> tuple[Fleet, ByPeriod]:
    own = [curve_by_period(case, unit) for unit in case.units]
    points = np.array([len(curve) for curve in own], dtype=int)
    curves = _stacked(own, (points.max(initial=1) + 1, 2, case.periods))
    starts = [startup_by_period(case, unit) for unit in case.units]
    start_cost = _stacked(starts, (fleet.start_cost.shape[1], case.periods))
    status = np.zeros((len(case.units), case.periods), dtype=int)
    for g, unit in enumerate(case.units):
        series = case.unit_series.get(unit.name)
        if series is not None and series.status is not None:
            status[g] = series.status
    unavailable = status == Status.UNAVAILABLE
    width, slope = segments_of(curves[:, :, 0], curves[:, :, 1])
    minimum = curves[:, 0, 0].copy()
    by_period = ByPeriod(
        minimum=minimum,
        span=curves[:, -1, 0] - minimum,
        on_cost=curves[:, 0, 1] * case.period_hours,
        width=width,
        slope=slope * case.period_hours,
        start_cost=start_cost,
        must_run=(status == Status.MUST_RUN) | (fleet.must_run[:, None] & ~unavailable),
        unavailable=unavailable,
    )
    for array in by_period:
        array.flags.writeable = False
    costless = ~curves[:, 0].any(axis=(1, 2)) & ~start_cost.any(axis=(1, 2))
    convex = costless & np.array([not unit.startup_ignores_ramp for unit in case.units], dtype=bool)
    average = {
        name: getattr(by_period, name).mean(axis=-1) for name in ("on_cost", "width", "slope", "start_cost")
    }
    return fleet._replace(segments=points, convex=convex, **average), by_period


def _stacked(arrays: list[Array], shape: tuple[int, ...]) -> Array:
    """Stack arrays after bringing them to one `shape` by repeating the last row of each."""
    stack = np.empty((len(arrays), *shape))
    for row, array in zip(stack, arrays, strict=True):
        row[: len(array)] = array
        row[len(array) :] = array[-1]
    return stack
