"""The state that one day leaves to the next."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.fleet import fleet_of, limits_of
from market.case.schedule import Schedule
from market.case.system import Case, State


def with_store_targets(case: Case) -> Case:
    """Each day a store must end no lower than the case begins. A target that followed each day's first
    level could only ever rise."""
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
    return State(
        on=on[:, -1],
        hours=np.minimum(hours, longest * case.period_hours),
        power=np.clip(schedule.power[:, -1], fleet.minimum, fleet.minimum + fleet.span) * on[:, -1],
        reserve=schedule.reserve[:, upward, -1].sum(axis=1),
        level=np.clip(schedule.level[:, -1], 0, [store.capacity for store in case.stores]),
    )


def starting_from(case: Case, state: State) -> Case:
    """`case` from `state`. Yesterday's auction did not know today's availability, so a unit that could not
    ramp down to it drops at midnight to the highest output from which it can. If that does not help, it
    trips."""
    case = replace(case, state=state)
    if not case.availability or not (stranded := _stranded(case)).any():
        return case
    limits = limits_of(case)
    steps = np.arange(case.periods)
    down = limits.ramp_down[:, None]
    available = np.cumprod(limits.may_on, axis=1) > 0
    stopping = np.minimum(down, fleet_of(case).stop_cap[:, None]).clip(min=0) + steps * down
    highest = limits.minimum + np.where(available, limits.cap + (steps + 1) * down, stopping).min(axis=1)
    power = np.where(stranded, np.minimum(state.power, highest), state.power)
    state = replace(state, power=power, reserve=state.reserve * ~stranded)
    running = state.on & ~_stranded(replace(case, state=state))
    hours = np.where(running == state.on, state.hours, 0.0)
    return replace(case, state=State(running, hours, power * running, state.reserve * running, state.level))


def _stranded(case: Case) -> Array:
    limits = limits_of(case)
    lowest = limits.was_above[:, None] - (1 + np.arange(case.periods)) * limits.ramp_down[:, None]
    return case.state.on & (limits.must_on & (~limits.may_on | (lowest > limits.cap + 1e-6))).any(axis=1)
