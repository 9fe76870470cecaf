"""The state that one day leaves to the next."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.fleet import TOLERANCE, fleet_of, limits_of
from market.case.participants import UnitSeries
from market.case.schedule import Schedule
from market.case.system import Case, State


def with_store_targets(case: Case) -> Case:
    """Give each store without a final level the target of ending every day at the case's initial level.

    If the target were each day's own initial level instead, it could only ever rise.
    """
    stores = tuple(
        replace(store, final_level=float(level)) if store.final_level is None else store
        for store, level in zip(case.stores, case.state.level, strict=True)
    )
    return replace(case, stores=stores)


def final_state(case: Case, schedule: Schedule) -> State:
    """The state after the last period of `schedule`."""
    fleet = fleet_of(case)
    on = schedule.on
    same = on == on[:, -1:]
    run = np.cumprod(same[:, ::-1], axis=1).sum(axis=1) * case.period_hours
    hours = run + case.state.hours * (same.all(axis=1) & (case.state.on == on[:, -1]))
    # Hours beyond the longest that matter are dropped, so that days which repeat are seen to.
    longest = np.maximum(np.maximum(fleet.min_up, fleet.min_down), fleet.hot_until.max(axis=1, initial=0))
    upward = np.array([product.direction == "up" for product in case.products], dtype=bool)
    reserve = schedule.reserve[:, upward, -1].sum(axis=1)
    may_stop = None
    if case.unit_series:
        limits = limits_of(case)
        last = on.shape[1] - 1
        above = schedule.power[:, last] - limits.minimum[:, last]
        may_stop = (
            np.maximum(above - limits.ramp_down, above + reserve - limits.stop_cap[:, last]) <= TOLERANCE
        )
    return State(
        on=on[:, -1],
        hours=np.minimum(hours, longest * case.period_hours),
        power=np.clip(schedule.power[:, -1], fleet.minimum, fleet.minimum + fleet.span) * on[:, -1],
        reserve=reserve,
        level=np.clip(schedule.level[:, -1], 0, [store.capacity for store in case.stores]),
        may_stop=may_stop,
    )


def remainder(case: Case, schedule: Schedule) -> Case:
    """Return the periods of `case` that follow those of `schedule`, starting from the state that it leaves.

    The energy that a unit has already produced on a day is subtracted from that day's limit.
    """
    done = schedule.on.shape[1]
    rest = case.map_series(lambda series: series[..., done:])
    state = final_state(case, schedule)
    if not case.limits_energy:
        return replace(rest, state=state)
    day = case.day_of_period
    given = schedule.power[:, day[:done] == day[done]].sum(axis=1) * case.period_hours
    series = dict(rest.unit_series)
    for g, unit in enumerate(case.units):
        if (own := series.get(unit.name)) is not None and own.daily_energy is not None:
            left = own.daily_energy - given[g] * (day[done:] == day[done])
            series[unit.name] = replace(own, daily_energy=left.clip(min=0))
    return replace(rest, state=state, unit_series=series)


def starting_from(case: Case, state: State) -> Case:
    """Return `case` with `state` as its initial state, adjusted where today's offers conflict with it.

    Yesterday's auction did not know today's offers, so they take precedence. A unit that could not ramp to
    its new limits moves at midnight to the nearest output from which it can. If that does not help, it trips.
    A unit that must run sooner than its minimum down time allows is taken to have been off for long enough. A
    daily energy limit is raised to the output that the state forces.
    """
    case = replace(case, state=state)
    if not case.unit_series:
        return _not_stranded(case) if case.availability else case
    return _with_forced_energy(_not_stranded(_able_to_run(case)))


def _able_to_run(case: Case) -> Case:
    state = case.state
    limits = limits_of(case)
    barred = ~state.on & (limits.must_on & ~limits.may_on).any(axis=1)
    running = np.logical_and.accumulate(limits.must_on, axis=1) & state.on[:, None]
    lowest = limits.minimum - (1 + np.arange(case.periods)) * limits.ramp_up[:, None]
    power = np.maximum(state.power, (lowest * running).max(axis=1))
    hours = np.where(barred, np.maximum(state.hours, fleet_of(case).down_hours), state.hours)
    return replace(case, state=replace(state, power=power, hours=hours))


def _not_stranded(case: Case) -> Case:
    if not (stranded := _stranded(case)).any():
        return case
    state = case.state
    limits = limits_of(case)
    fleet = fleet_of(case)
    steps = np.arange(case.periods)
    down = limits.ramp_down[:, None]
    available = np.cumprod(limits.may_on, axis=1) > 0
    before = (steps - 1).clip(min=0)
    # In a period in which the unit is out, the limit on a stop says nothing, so its own stands in.
    stop_cap = np.where(
        limits.may_on, limits.stop_cap, (fleet.minimum + fleet.stop_cap)[:, None] - limits.minimum
    )
    last = (limits.minimum + np.minimum(down, stop_cap).clip(min=0))[:, before]
    highest = np.where(available, limits.minimum + limits.cap + down, last) + steps * down
    power = np.where(stranded, np.minimum(state.power, highest.min(axis=1)), state.power)
    may_stop = None if state.may_stop is None else state.may_stop | stranded
    state = replace(state, power=power, reserve=state.reserve * ~stranded, may_stop=may_stop)
    running = state.on & ~_stranded(replace(case, state=state))
    hours = np.where(running == state.on, state.hours, 0.0)
    state = replace(state, on=running, hours=hours, power=power * running, reserve=state.reserve * running)
    case = replace(case, state=state)
    return _able_to_run(case) if case.unit_series else case


def _stranded(case: Case) -> Array:
    limits = limits_of(case)
    still_on = np.logical_and.accumulate(limits.must_on, axis=1)
    return case.state.on & (still_on & (~limits.may_on | (limits.ramped_down > limits.cap + 1e-6))).any(
        axis=1
    )


def _with_forced_energy(case: Case) -> Case:
    limits = limits_of(case)
    if not limits.energy_limited.any():
        return case
    still_on = np.logical_and.accumulate(limits.must_on, axis=1)
    forced = limits.by_day(limits.minimum * limits.must_on + limits.ramped_down * still_on)
    series: dict[str, UnitSeries] = dict(case.unit_series)
    for g in np.flatnonzero((forced > limits.energy).any(axis=1)):
        own = series[case.units[g].name]
        assert own.daily_energy is not None
        needed = forced[g, limits.day] * case.period_hours
        series[case.units[g].name] = replace(own, daily_energy=np.maximum(own.daily_energy, needed))
    return replace(case, unit_series=series)
