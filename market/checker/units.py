"""The units' limits, as PGLib-UC's model and our extensions state them."""

from collections.abc import Iterator

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.participants import Status, UnitSeries
from market.case.schedule import Schedule
from market.checker.excess import exceeding


def unit_violations(case: Case, schedule: Schedule) -> Iterator[str]:
    units = case.units
    state = case.state
    hours = case.period_hours
    if not units:
        return

    def column(name: str) -> Array:
        return np.array([getattr(unit, name) for unit in units], dtype=float)[:, None]

    def before(initial: Array, series: Array) -> Array:
        return np.column_stack([initial, series[:, :-1]])

    on = schedule.on
    power = schedule.power
    reserve = schedule.reserve
    minimum, maximum, status, daily_energy, startup_limit, shutdown_limit = _by_period(case)
    is_up = np.array([p.direction == "up" for p in case.products], dtype=bool)
    is_ramped = is_up & np.array([p.response_minutes is None for p in case.products], dtype=bool)
    upward = reserve[:, is_up].sum(axis=1)
    available = np.minimum(
        maximum, [case.availability.get(u.name, np.full(case.periods, np.inf)) for u in units]
    )
    was_on = before(state.on, on)
    starts = on & ~was_on
    stops = was_on & ~on
    above = power - minimum * on
    was_above = before(np.where(state.on, state.power - minimum[:, 0], 0), above)
    # A unit that stays on ramps its whole output. A start or stop ramps only what is above the minimum.
    change = np.where(on & was_on, power - before(state.power, power), above - was_above)
    rise = change + reserve[:, is_ramped].sum(axis=1)
    uncut = starts & (column("startup_ignores_ramp") > 0)

    # Hours since the last change of status, at the start of each period.
    time = np.arange(case.periods) * hours
    changed = np.maximum.accumulate(np.where(starts | stops, time, -np.inf), axis=1)
    held = time - np.maximum(before(-state.hours, changed), -state.hours[:, None])

    unavailable = status == Status.UNAVAILABLE
    checks = {
        "is off but must run": ((column("must_run") > 0) & ~unavailable | (status == Status.MUST_RUN)) & ~on,
        "is on but unavailable": unavailable & on,
        "stops within its minimum up time": stops & (held < column("min_up") - 1e-9),
        "starts within its minimum down time": starts & (held < column("min_down") - 1e-9),
        "output, less downward reserve, is below minimum": reserve[:, ~is_up].sum(axis=1) - above,
        "output and reserve exceed what is available": power + upward - available * on,
        "exceeds its start-up limit": np.where(starts, power + upward - startup_limit, 0),
        "stops from above its shut-down limit": np.where(
            stops,
            before(state.power + state.reserve - shutdown_limit[:, 0], power + upward - shutdown_limit),
            0,
        ),
        "ramps up too fast": np.where(uncut | ~on, 0, rise - column("ramp_up") * hours),
        "ramps down too fast": -change - column("ramp_down") * hours,
        "exceeds its limit on the day's energy": _beyond_energy(case, power, daily_energy),
    }
    if state.may_stop is not None:
        # The state says what the limits of the period before allowed, and the case does not hold those.
        for what in ("stops from above its shut-down limit", "ramps down too fast"):
            checks[what][:, 0] = np.where(stops[:, 0], ~state.may_stop, checks[what][:, 0])
    response = np.array([p.response_minutes or case.period_minutes for p in case.products])
    for k, product in enumerate(case.products):
        admitted = np.array([product.admits(unit, case.network) for unit in units])[:, None]
        checks[f"breaks its limit on reserve {product.name} (it is not eligible, or holds less than 0)"] = (
            np.where(admitted, -reserve[:, k], abs(reserve[:, k]))
        )
        if not is_ramped[k]:
            as_fast = ~is_ramped & (is_up == is_up[k]) & (response <= response[k])
            reach = column("ramp_up" if is_up[k] else "ramp_down") * response[k] / 60
            late = reserve[:, as_fast].sum(axis=1) - reach
            checks[f"cannot deliver {product.name} in time"] = np.where(admitted, late, 0)
    names = [f"unit {unit.name}" for unit in units]
    for what, excess in checks.items():
        yield from exceeding(what, names, excess)


def _by_period(case: Case) -> Array:
    """Least and most output, status, and the limits on energy, starts and stops, each by unit and period."""
    own = [
        (u.minimum, u.maximum, Status.ECONOMIC, np.inf, u.startup_limit, u.shutdown_limit) for u in case.units
    ]
    values = np.repeat(np.array(own).T[:, :, None], case.periods, axis=2)
    for g, unit in enumerate(case.units if case.unit_series else ()):
        series = case.unit_series.get(unit.name) or UnitSeries()
        if series.curve is not None:
            values[:2, g] = series.curve[[0, -1], 0]
        if series.status is not None:
            values[2, g] = series.status
        for row, limit in enumerate(
            (series.daily_energy, series.startup_limit, series.shutdown_limit), start=3
        ):
            if limit is not None:
                values[row, g] = np.minimum(values[row, g], limit)
    return values


def _beyond_energy(case: Case, power: Array, daily_energy: Array) -> Array:
    """By unit and period, the MWh by which the day's energy so far is above its limit."""
    excess = np.zeros_like(power)
    if case.limits_energy:
        begins_day = case.begins_day
        left = daily_energy[:, 0]
        for t in range(case.periods):
            left = (daily_energy[:, t] if begins_day[t] else left) - power[:, t] * case.period_hours
            excess[:, t] = -left
    return excess
