"""Units, where the tools' rules on starts, stops and the first period differ from ours."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from market.case import LONG_AGO
from market.case.arrays import Array
from market.case.participants import Curve, Status, Unit, UnitSeries
from market.readers.document.varying import own_and_varying, packed
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry
from market.validation.values import TOLERANCE


@dataclass(frozen=True)
class History:
    """A unit before the first period.

    Attributes:
        power: its output, which may lie outside its limits; nothing if no ramp binds the first period.
        key: the tool's name for that output.
    """

    on: bool
    hours: float
    power: float | None
    key: str


def with_curves(curves: Array, history: History) -> tuple[Curve, UnitSeries]:
    """A unit's own curve and its series, from its curve in each period."""
    initial = [max(history.power, 0.0)] if history.on and history.power is not None else []
    curve, by_period = own_and_varying(packed(curves), *initial)
    return curve, UnitSeries(curve=by_period)


def _outruns(unit: Unit, series: UnitSeries, limit: str, ramp: float) -> bool:
    low, high = (unit.minimum, unit.maximum) if series.curve is None else series.curve[[0, -1], 0]
    most = getattr(unit, limit) if getattr(series, limit) is None else getattr(series, limit)
    return bool(np.any(np.minimum(most, high) > low + ramp + TOLERANCE))


def start_outruns_ramp(unit: Unit, series: UnitSeries, hours: float) -> bool:
    """Whether the start-up limit ever allows more than one period's ramp from minimum output."""
    return _outruns(unit, series, "startup_limit", unit.ramp_up * hours)


def stop_outruns_ramp(unit: Unit, series: UnitSeries, hours: float) -> bool:
    """Whether the shut-down limit allows more than one period's ramp to minimum output. Ours never does."""
    return _outruns(unit, series, "shutdown_limit", unit.ramp_down * hours)


def held_periods(unit: Unit, history: History, hours: float) -> int:
    """For how many periods a minimum time keeps the unit as it was."""
    left = (unit.min_up if history.on else unit.min_down) - history.hours
    return max(0, ceil(left / hours - 1e-9))


def with_status(
    fixed: list[bool | None], unit: Unit, series: UnitSeries, history: History
) -> tuple[Unit, UnitSeries, Array]:
    """The unit and its series under a commitment that is `fixed` in some periods, and the most that it may
    give in each. A unit with a minimum output is out where it may give nothing, so it needs no status."""
    on, out = (np.array([status is value for status in fixed]) for value in (True, False))
    if on.all():
        return replace(unit, must_run=True), series, np.full(len(fixed), unit.maximum)
    could_idle = unit.minimum == 0 and (history.on or unit.curve[0][1] < 0 or not out.all())
    if on.any() or (out.any() and (could_idle or series.given or unit.must_run)):
        status = np.select([on, out], [Status.MUST_RUN, Status.UNAVAILABLE], Status.ECONOMIC)
        return unit, replace(series, status=status), np.full(len(fixed), unit.maximum)
    return unit, series, np.where(out, 0.0, unit.maximum)


def add_unit(
    draft: Draft, entry: Entry, unit: Unit, series: UnitSeries, history: History, available: Array
) -> Unit:
    if len(unit.startup) > 1 and _periods(unit.startup[0][0], draft) > _periods(unit.min_down, draft):
        entry.refuse("a first start-up lag above the minimum down time")
    if not history.on:
        power: float | None = 0.0
    elif series.curve is not None and history.power is not None:
        power = max(history.power, 0.0)
    else:
        power = _initial_output(_in_first_period(unit, series), history, draft.hours)
    if power is None and history.power is None and unit.must_run:
        # A free start, which only the maximum limits, is a first period without a ramp.
        unit = replace(unit, startup_ignores_ramp=True)
        history = replace(history, on=False, hours=LONG_AGO)
    elif power is None and history.power is None:
        entry.refuse(
            "a first period that is free of the unit's ramp limits",
            f"give its output before that period as {history.key!r}",
        )
    elif power is None:
        entry.refuse(f"a ramp from an initial output ({history.key!r}) outside the unit's limits")
    elif history.on and history.power is not None and abs(power - history.power) > TOLERANCE:
        draft.note(
            "initial outputs moved within the unit's limits, which allows the same schedules", unit.name
        )
    unit = draft.add(unit)
    draft.before[unit.name] = (history.on, history.hours, power or 0.0)
    if (available < (unit.maximum if series.curve is None else series.curve[-1, 0])).any():
        draft.availability[unit.name] = np.minimum(available, unit.maximum)
    if series.given:
        draft.unit_series[unit.name] = series
    return unit


def _in_first_period(unit: Unit, series: UnitSeries) -> Unit:
    if series.curve is not None:
        unit = replace(unit, curve=tuple(map(tuple, series.curve[:, :, 0].tolist())))
    if series.status is not None:
        unit = replace(unit, must_run=series.status[0] == Status.MUST_RUN)
    return unit


def _periods(hours: float, draft: Draft) -> int:
    return max(1, ceil(hours / draft.hours - 1e-9))


def _initial_output(unit: Unit, history: History, hours: float) -> float | None:
    """An output within the unit's limits that leaves it the same choices in the first period, if any does."""
    rise = unit.ramp_up * hours
    fall = unit.ramp_down * hours
    bound_on = unit.must_run or held_periods(unit, history, hours) > 0

    def choices(power: float) -> tuple[float, float, bool]:
        may_stop = power <= min(unit.shutdown_limit, unit.minimum + fall) + TOLERANCE
        return max(unit.minimum, power - fall), min(unit.maximum, power + rise), may_stop and not bound_on

    if history.power is None:
        wanted = (unit.minimum, unit.maximum, not bound_on)
        tried = [unit.minimum, unit.maximum - rise]
    elif unit.minimum <= history.power <= unit.maximum:
        return history.power
    else:
        wanted = choices(history.power)
        tried = [history.power]
    for power in np.clip(tried, unit.minimum, unit.maximum).tolist():
        if np.allclose(choices(power), wanted, rtol=0, atol=TOLERANCE):
            return power
    return None
