"""A case's units as arrays (unit × period), in periods, and in MW above minimum output."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.participants import Unit
from market.case.system import Case, Product

RAMPED = 0
TIMED = 1
DOWN = 2
"""Kinds of reserve: upward against the period's ramp, upward within a response time, downward."""

TOLERANCE = 1e-6
"""MW by which a state may miss a limit, as yesterday's solver left it."""


class Limits(NamedTuple):
    """What each unit can do. A named tuple, so that the compiled kernel can read it.

    Attributes:
        cap, start_cap, stop_cap: most output plus upward reserve in any, the first and the last period
            on. A negative one forbids that start or stop.
        start_ramp: the ramp limit in the period of a start.
        was_off: periods offline before the first, or 0.
        hot_until: periods offline at which each start-up category but the coldest ends; 0 pads.
        reserve_cap: unit × product; 0 where the unit is not eligible.
    """

    minimum: Array
    cap: Array
    start_cap: Array
    stop_cap: Array
    ramp_up: Array
    ramp_down: Array
    start_ramp: Array
    min_up: Array
    min_down: Array
    was_on: Array
    was_above: Array
    was_off: Array
    must_on: Array
    may_on: Array
    hot_until: Array
    reserve_cap: Array
    reserve_kind: Array
    response: Array


class Costs(NamedTuple):
    """What each unit costs, or offers, per period.

    Attributes:
        on: cost at minimum output.
        width, slope: the curve above minimum, unit × segment × period.
        start: unit × category, padded with the coldest.
        reserve: unit × product.
    """

    on: Array
    width: Array
    slope: Array
    start: Array
    stop: Array
    reserve: Array


class Earnings(NamedTuple):
    """Paid per period: for a MW and for being on (unit × period), for a MW of reserve (product × period)."""

    energy: Array
    online: Array
    reserve: Array

    def revenue(self, on: Array, power: Array, reserve: Array) -> Array:
        """By unit, what these schedules are paid."""
        return (self.energy * power + self.online * on).sum(axis=1) + (reserve * self.reserve).sum(
            axis=(1, 2)
        )


@dataclass(frozen=True, eq=False)
class Fleet:
    """What stays the same from day to day. Curves have one spare segment, for an offer to split one."""

    minimum: Array
    span: Array
    start_cap: Array
    stop_cap: Array
    ramp_up: Array
    ramp_down: Array
    start_ramp: Array
    min_up: Array
    min_down: Array
    up_hours: Array
    down_hours: Array
    must_run: Array
    convex: Array
    hot_until: Array
    on_cost: Array
    segments: Array
    width: Array
    slope: Array
    start_cost: Array
    stop_cost: Array


def fleet_of(case: Case) -> Fleet:
    return _fleet(case.units, case.period_hours)


@lru_cache(maxsize=8)
def _fleet(units: tuple[Unit, ...], hours: float) -> Fleet:
    def column(name: str) -> Array:
        return np.array([getattr(unit, name) for unit in units], dtype=float)

    curves = _pad([unit.curve for unit in units], spare=1)
    starts = _pad([unit.startup for unit in units], spare=0)
    minimum = curves[:, 0, 0].copy()
    span = curves[:, -1, 0] - minimum
    width = np.diff(curves[:, :, 0])
    slope = np.divide(np.diff(curves[:, :, 1]), width, out=np.full_like(width, -np.inf), where=width > 0)
    # A unit with one output level has no marginal cost of its own: its average cost stands in.
    average = curves[:, 0, 1] / np.where(minimum > 0, minimum, 1.0)
    slope[:, 0] = np.where(span > 0, slope[:, 0], average)
    ramp_up = np.minimum(column("ramp_up") * hours, span)
    categories = np.array([len(unit.startup) for unit in units], dtype=int)
    is_category = np.arange(1, starts.shape[1]) < categories[:, None]
    return Fleet(
        minimum=minimum,
        span=span,
        start_cap=_snap(np.minimum(column("startup_limit") - minimum, span)),
        stop_cap=_snap(np.minimum(column("shutdown_limit") - minimum, span)),
        ramp_up=ramp_up,
        ramp_down=np.minimum(column("ramp_down") * hours, span),
        start_ramp=np.where(column("startup_ignores_ramp") > 0, span, ramp_up),
        min_up=np.maximum(_periods(column("min_up"), hours), 1),
        min_down=np.maximum(_periods(column("min_down"), hours), 1),
        up_hours=column("min_up"),
        down_hours=column("min_down"),
        must_run=column("must_run") > 0,
        convex=column("convex") > 0,
        hot_until=_periods(starts[:, 1:, 0], hours) * is_category,
        on_cost=curves[:, 0, 1] * hours,
        segments=np.array([len(unit.curve) for unit in units], dtype=int),
        width=width,
        slope=np.maximum.accumulate(slope, axis=1) * hours,
        start_cost=starts[:, :, 1].copy(),
        stop_cost=column("shutdown_cost"),
    )


def _pad(curves: list[tuple[tuple[float, float], ...]], spare: int) -> Array:
    """Curves of one length, by repeating the last point of each."""
    size = max(map(len, curves), default=1) + spare
    padded = [[*curve, *[curve[-1]] * (size - len(curve))] for curve in curves]
    return np.array(padded, dtype=float).reshape(len(curves), size, 2)


def _periods(hours: Array, period_hours: float) -> Array:
    return np.ceil(hours / period_hours - 1e-9).astype(np.int64)


def _snap(cap: Array) -> Array:
    """A limit that misses minimum output only by rounding does not forbid running."""
    return np.where(np.abs(cap) < 1e-9, 0.0, cap)


def reserve_kind(product: Product) -> int:
    if product.direction == "down":
        return DOWN
    return RAMPED if product.response_minutes is None else TIMED


def limits_of(case: Case) -> Limits:
    """The units' feasible sets on this day, from this state."""
    fleet = fleet_of(case)
    state = case.state
    period = np.arange(case.periods)
    cap = np.repeat(fleet.span[:, None], case.periods, axis=1)
    if case.availability:
        for g, unit in enumerate(case.units):
            if unit.name in case.availability:
                cap[g] = np.minimum(cap[g], _snap(case.availability[unit.name] - unit.minimum))
    held = np.floor(state.hours / case.period_hours + 1e-9).astype(np.int64)
    above = np.where(state.on, np.clip(state.power - fleet.minimum, 0, fleet.span), 0.0)
    # A running unit stays on until it has ramped down to an output from which it may stop.
    ramped = above[:, None] - period * fleet.ramp_down[:, None]
    too_high = ramped > np.minimum(fleet.ramp_down, fleet.stop_cap)[:, None] + TOLERANCE
    too_high[:, 0] |= above + state.reserve > fleet.stop_cap + TOLERANCE
    left = _periods(np.where(state.on, fleet.up_hours, fleet.down_hours) - state.hours, case.period_hours)
    stays_on = too_high | (period < left[:, None]) | (fleet.stop_cap < 0)[:, None]
    stays_off = period < left[:, None]
    response = np.array([p.response_minutes or case.period_minutes for p in case.products], dtype=float)
    return Limits(
        minimum=fleet.minimum,
        cap=np.maximum(cap, 0),
        start_cap=np.minimum(cap, fleet.start_cap[:, None]),
        stop_cap=np.minimum(cap, fleet.stop_cap[:, None]),
        ramp_up=fleet.ramp_up,
        ramp_down=fleet.ramp_down,
        start_ramp=fleet.start_ramp,
        min_up=fleet.min_up,
        min_down=fleet.min_down,
        was_on=state.on.copy(),
        was_above=above,
        was_off=np.where(state.on, 0, held),
        must_on=fleet.must_run[:, None] | (state.on[:, None] & stays_on),
        may_on=(cap >= 0) & (state.on[:, None] | ~stays_off),
        hot_until=fleet.hot_until,
        reserve_cap=_reserve_caps(case, response),
        reserve_kind=np.array([reserve_kind(product) for product in case.products], dtype=np.int64),
        response=response,
    )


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
    fleet = fleet_of(case)
    reserve = [[unit.reserve_prices.get(p.name, 0.0) for p in case.products] for unit in case.units]
    return Costs(
        on=np.repeat(fleet.on_cost[:, None], case.periods, axis=1),
        width=np.repeat(fleet.width[:, :, None], case.periods, axis=2),
        slope=np.repeat(fleet.slope[:, :, None], case.periods, axis=2),
        start=fleet.start_cost,
        stop=fleet.stop_cost,
        reserve=np.array(reserve, dtype=float).reshape(len(case.units), len(case.products))
        * case.period_hours,
    )
