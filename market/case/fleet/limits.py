"""What the units can do on one day, and what it costs them."""

import numpy as np

from market.case.arrays import Array
from market.case.fleet.fixed import snapped, whole_periods
from market.case.fleet.series import by_period_of, fleet_of
from market.case.fleet.values import DOWN, RAMPED, TIMED, TOLERANCE, Costs, Limits
from market.case.system import Case, Product


def reserve_kind(product: Product) -> int:
    if product.direction == "down":
        return DOWN
    return RAMPED if product.response_minutes is None else TIMED


def limits_of(case: Case) -> Limits:
    """The units' feasible sets on this day, from this state."""
    fleet = fleet_of(case)
    own = by_period_of(case)
    state = case.state
    period = np.arange(case.periods)
    minimum = own.minimum.copy()
    lift = minimum - fleet.minimum[:, None]
    cap = np.where(own.unavailable, -1.0, own.span).copy(order="C")
    if case.availability:
        for g, unit in enumerate(case.units):
            if unit.name in case.availability:
                cap[g] = np.minimum(cap[g], snapped(case.availability[unit.name] - minimum[g]))
    start_cap = _switching_cap(case, "startup_limit", fleet.start_cap[:, None] - lift, minimum)
    stop_cap = _switching_cap(case, "shutdown_limit", fleet.stop_cap[:, None] - lift, minimum)
    held = np.floor(state.hours / case.period_hours + 1e-9).astype(np.int64)
    above = np.where(state.on, np.clip(state.power - fleet.minimum, 0, fleet.span) - lift[:, 0], 0.0)
    left = whole_periods(
        np.where(state.on, fleet.up_hours, fleet.down_hours) - state.hours, case.period_hours
    )
    stays = period < left[:, None]

    # A running unit stays on until it has ramped down to an output from which it may stop.
    before = (period - 1).clip(min=0)
    ramped = (above + lift[:, 0])[:, None] - lift[:, before] - period * fleet.ramp_down[:, None]
    too_high = ramped > np.minimum(fleet.ramp_down[:, None], stop_cap[:, before]) + TOLERANCE
    too_high[:, 0] |= above + state.reserve > stop_cap[:, 0] + TOLERANCE
    if state.may_stop is not None:
        too_high[:, 0] = ~state.may_stop
    too_high[:, 1:] |= stop_cap[:, :-1] < 0
    stays_on = np.logical_and.accumulate(too_high | stays | (fleet.stop_cap < 0)[:, None], axis=1)

    may_on = (cap >= 0) & (state.on[:, None] | ~stays)
    day, energy = _energy_limits(case, (minimum + cap) * may_on)
    response = np.array([p.response_minutes or case.period_minutes for p in case.products], dtype=float)
    return Limits(
        minimum=minimum,
        cap=np.maximum(cap, 0),
        start_cap=np.minimum(cap, start_cap),
        stop_cap=np.minimum(cap, stop_cap),
        ramp_up=fleet.ramp_up,
        ramp_down=fleet.ramp_down,
        start_ramp=fleet.start_ramp,
        min_up=fleet.min_up,
        min_down=fleet.min_down,
        was_on=state.on.copy(),
        was_above=above,
        was_off=np.where(state.on, 0, held),
        must_on=np.ascontiguousarray(own.must_run | (state.on[:, None] & stays_on)),
        may_on=may_on,
        hot_until=fleet.hot_until,
        reserve_cap=_reserve_caps(case, response),
        reserve_kind=np.array([reserve_kind(product) for product in case.products], dtype=np.int64),
        response=response,
        day=day,
        energy=energy,
    )


def _switching_cap(case: Case, limit: str, cap: Array, minimum: Array) -> Array:
    """Lower `cap`, the limit on a run's first or last period, to the `limit` in each unit's series."""
    for g, unit in enumerate(case.units if case.unit_series else ()):
        if (most := getattr(case.unit_series.get(unit.name), limit, None)) is not None:
            cap[g] = np.minimum(cap[g], most - minimum[g])
    return snapped(cap)


def _energy_limits(case: Case, most: Array) -> tuple[Array, Array]:
    """Return each period's day, and the daily energy limits that could bind.

    A limit could bind if the unit would exceed it by producing its `most` in every period.
    """
    day = case.day_of_period
    energy = np.zeros((len(case.units), 0))
    if not case.limits_energy:
        return day, energy
    first = np.flatnonzero(np.diff(day, prepend=-1))
    stated = np.full((len(case.units), len(first)), np.inf)
    for g, unit in enumerate(case.units):
        series = case.unit_series.get(unit.name)
        if series is not None and series.daily_energy is not None:
            stated[g] = series.daily_energy[first] / case.period_hours
    binds = np.add.reduceat(most, first, axis=1) > stated + 1e-9
    return day, np.where(binds, stated, np.inf) if binds.any() else energy


def _reserve_caps(case: Case, response: Array) -> Array:
    span = fleet_of(case).span
    caps = np.zeros((len(case.units), len(case.products)))
    for k, product in enumerate(case.products):
        ramp = np.array([u.ramp_up if product.direction == "up" else u.ramp_down for u in case.units])
        cap = span if reserve_kind(product) == RAMPED else np.minimum(span, ramp * response[k] / 60)
        caps[:, k] = cap * np.array([product.admits(unit, case.network) for unit in case.units])
    return caps


def costs_of(case: Case) -> Costs:
    """The units' true costs."""
    own = by_period_of(case)
    reserve = [[unit.reserve_prices.get(p.name, 0.0) for p in case.products] for unit in case.units]
    return Costs(
        on=own.on_cost.copy(),
        width=own.width.copy(),
        slope=own.slope.copy(),
        start=own.start_cost.copy(),
        stop=fleet_of(case).stop_cost,
        reserve=np.array(reserve, dtype=float).reshape(len(case.units), len(case.products))
        * case.period_hours,
    )
