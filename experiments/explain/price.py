"""Which participant or constraint sets a period's price, and the parts of that price."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from experiments.explain.day import Day, number_of
from experiments.explain.sensitivity import (
    ALL_PERIODS,
    CAP,
    ENERGY,
    FIXED,
    FLOOR,
    NOTICEABLE,
    OTHER_PERIODS,
    RESERVE,
    SHORTAGE,
    STEP,
    Change,
    Sensitivity,
)
from market.case import Case
from market.case.participants import Bid, Block, Renewable, Store
from market.clearing import Clearing
from market.errors import InputError

PARTS = (
    "marginal_cost",
    "fixed_costs",
    "forgone_reserve",
    "ramping",
    "stored_energy",
    "scarcity",
    "congestion",
    "other",
)
MOST_DRIVERS = 6

_CONSTRAINTS = {CAP: "the price cap", FLOOR: "the price floor", SHORTAGE: "the price of missing reserve"}
_ROUNDING = 0.02


@dataclass(frozen=True)
class Driver:
    """Offers that move the price. There are several `names` where offers are tied, and move it only together.

    Attributes:
        kind: `unit`, `renewable`, `store`, `bid`, `block` or `constraint`.
        weight: the price's rise for each 1 per MWh by which the energy offer rises.
        when: whether that is the offer for `this period`, or those for `all periods`.
    """

    names: tuple[str, ...]
    kind: str
    bus: str | None
    weight: float
    when: str = "this period"


@dataclass(frozen=True)
class PriceExplanation:
    """Attributes:
    period: counted from 1.
    setter: None where the price has no single one.
    parts: by the names in `PARTS`; they add up to the price. Without a setter there are none.
    drivers: the offers that were found to move the price, the setter among them.
    prices, congested, reserve_prices: by bus, by line or interface at its limit, and by product.
    paid: whether suppliers are paid this price, which they are not under `pay-as-bid`.
    """

    period: int
    bus: str
    price: float
    setter: Driver | None
    parts: dict[str, float]
    drivers: list[Driver] = field(default_factory=list)
    prices: dict[str, float] = field(default_factory=dict)
    congested: dict[str, float] = field(default_factory=dict)
    reserve_prices: dict[str, float] = field(default_factory=dict)
    paid: bool = True


def explain_price(day: Day, period: int, bus: str | None = None) -> PriceExplanation:
    """At `bus`; by default at the one with most load in that period."""
    clearing = day.priced.clearing
    prices = day.priced.prices
    buses = clearing.case.network.buses
    settled = day.priced.books.case.periods
    if not 1 <= period <= settled:
        raise InputError(f"there is no period {period}; the day has periods 1 to {settled}")
    t = period - 1
    b = int(clearing.case.demand[:, t].argmax()) if bus is None else number_of(bus, buses, "bus")
    sensitivity = Sensitivity(clearing, day.terms.rule, t)
    groups = _drivers(sensitivity, b)
    drivers = [_driver(sensitivity, group, b) for group in groups]
    setter = None
    parts: dict[str, float] = {}
    # Where a second pricing of the same offers gives another price, the price is not unique.
    if abs(sensitivity.prices[b] - prices.energy[b, t]) < _ROUNDING:
        setter, parts = _setter(day, sensitivity, groups, b)
    services = zip(clearing.auction.coupling.services, prices.services[:, t].tolist(), strict=True)
    return PriceExplanation(
        period=period,
        bus=buses[b],
        price=float(prices.energy[b, t]),
        setter=setter,
        parts=parts,
        drivers=sorted(drivers, key=lambda driver: -abs(driver.weight)),
        prices=dict(zip(buses, prices.energy[:, t].tolist(), strict=True)),
        congested={name: worth for name, when, worth in prices.flowgates if when == t and worth > 0.005},
        reserve_prices={name: worth for name, worth in services if worth > 0.005},
        paid=prices.posted,
    )


def _drivers(sensitivity: Sensitivity, bus: int) -> list[list[Change]]:
    """The offers for this period come first. Those for other periods matter through ramps, stores and
    runs."""
    case = sensitivity.clearing.case
    now = [Change(who) for who in (*range(len(case.participants)), *_CONSTRAINTS)]
    groups = list(sensitivity.drivers(now, bus, MOST_DRIVERS))
    known = {change.who for group in groups for change in group}
    others = [Change(g, ALL_PERIODS) for g in range(len(case.units)) if g not in known]
    return groups + list(sensitivity.drivers(others, bus, min(2, MOST_DRIVERS - len(groups))))


def _driver(sensitivity: Sensitivity, group: Sequence[Change], bus: int) -> Driver:
    everyone = sensitivity.clearing.case.participants
    who, part, _ = group[0]
    return Driver(
        names=tuple(_CONSTRAINTS.get(change.who) or everyone[change.who].name for change in group),
        kind="constraint" if who < 0 else type(everyone[who]).__name__.lower(),
        bus=None if who < 0 else everyone[who].bus,
        weight=round(float(sensitivity.weights(group)[bus]), 3),
        when="this period" if part == ENERGY else "all periods",
    )


def _setter(
    day: Day, sensitivity: Sensitivity, groups: Sequence[Sequence[Change]], bus: int
) -> tuple[Driver | None, dict[str, float]]:
    """Of the offers that raise the price, the one whose own costs account for it. If several do, as where the
    network is congested, it is the one that the price follows most nearly one for one."""
    found = []
    for group in groups:
        weight = sensitivity.weights(group)[bus]
        is_linear = abs(sensitivity.weights(group, STEP / 2)[bus] - weight) < 0.05 * abs(weight)
        if weight > NOTICEABLE and is_linear:
            driver = _driver(sensitivity, group, bus)
            parts = _parts(day, sensitivity, group, bus)
            elsewhere = abs(parts["congestion"]) > _ROUNDING
            if group[0].part == ALL_PERIODS and not _is_marginal(day, sensitivity, group, parts):
                continue
            if abs(parts["other"]) < _ROUNDING + 0.002 * abs(sensitivity.prices[bus]):
                found.append(((driver.kind == "constraint", elsewhere, abs(weight - 1)), driver, parts))
    if found:
        return min(found, key=lambda entry: entry[0])[1:]
    return _store_between_limits(day, sensitivity, groups, bus)


def _is_marginal(
    day: Day, sensitivity: Sensitivity, group: Sequence[Change], parts: dict[str, float]
) -> bool:
    """Whether units run in this period at a marginal cost that is the price. Where a store evens out the
    price over several periods, they move it only by their offers for all of those."""
    runs = day.priced.clearing.schedule.on[[change.who for change in group], sensitivity.period].any()
    rest = [value for name, value in parts.items() if name not in ("marginal_cost", "congestion")]
    return bool(runs) and max(map(abs, rest)) < _ROUNDING


def _parts(day: Day, sensitivity: Sensitivity, group: Sequence[Change], bus: int) -> dict[str, float]:
    clearing = sensitivity.clearing
    case = clearing.case
    t = sensitivity.period
    who = group[0].who
    energy = day.priced.prices.energy[:, t]
    parts = dict.fromkeys(PARTS, 0.0)
    if who < 0:
        limit = {CAP: case.price_cap, FLOOR: case.price_floor}.get(who, np.inf)
        home = int(np.abs(energy - limit).argmin())
        parts["scarcity"] = float(energy[home]) if abs(energy[home] - limit) < _ROUNDING else 0.0
    else:
        participant = case.participants[who]
        home = case.network.buses.index(participant.bus)
        if isinstance(participant, Renewable | Store):
            parts["marginal_cost"] = participant.cost
        if isinstance(participant, Store):
            parts["stored_energy"] = energy[home] - participant.cost
        if isinstance(participant, Block):
            parts["marginal_cost"] = participant.price
        if isinstance(participant, Bid):
            steps = participant.price[:, t]
            parts["marginal_cost"] = steps[np.abs(steps - energy[home]).argmin()]
        if who < len(case.units):
            parts |= _units_parts(day, sensitivity, group, home)
    parts["congestion"] = energy[bus] - energy[home]
    parts["other"] = energy[bus] - sum(parts.values())
    return {name: float(value) for name, value in parts.items()}


def _units_parts(day: Day, sensitivity: Sensitivity, group: Sequence[Change], home: int) -> dict[str, float]:
    """Of the price at the unit's own bus."""
    clearing = sensitivity.clearing
    costs = clearing.auction.costs
    hours = clearing.case.period_hours
    t = sensitivity.period
    g = group[0].who

    def weight(part: str, product: int = 0) -> float:
        found = sensitivity.weights([Change(change.who, part, product) for change in group])[home]
        return float(found) if abs(found) > NOTICEABLE / 10 else 0.0

    fixed = 10 * weight(FIXED)
    # A MW of energy that takes the place of a MW of reserve gives up that product's price, less its offer.
    margins = day.priced.prices.services[: costs.reserve.shape[1], t] - costs.reserve[g] / hours
    reserve = -sum(weight(RESERVE, p) * margin for p, margin in enumerate(margins) if margin > 0.005)
    reserve = max(reserve, 0.0) if fixed else reserve
    left = day.priced.prices.energy[home, t] - reserve - fixed
    marginal = _marginal_cost(clearing, g, t, left)
    parts = {"marginal_cost": marginal, "fixed_costs": fixed, "forgone_reserve": reserve}
    # A unit whose fixed costs are in the price also recovers there what it loses in the rest of its run.
    if fixed:
        parts["fixed_costs"] += left - marginal
    elif abs(left - marginal) > _ROUNDING and weight(OTHER_PERIODS):
        limited = clearing.case.units[g].name in _energy_limited(clearing.case)
        parts["stored_energy" if limited and not _ramp_binds(clearing, g, t) else "ramping"] = left - marginal
    return parts


def _energy_limited(case: Case) -> set[str]:
    return {name for name, series in case.unit_series.items() if series.daily_energy is not None}


def _marginal_cost(clearing: Clearing, g: int, t: int, left: float) -> float:
    """The step of its offer that matches what is `left` of the price, or else the one at its cleared
    output."""
    costs = clearing.auction.costs
    width = costs.width[g, :, t]
    slopes = costs.slope[g, :, t] / clearing.case.period_hours
    offered = slopes[width > 1e-9] if width.max() > 1e-9 else slopes[:1]
    if abs(nearest := offered[np.abs(offered - left).argmin()] - left) < _ROUNDING:
        return float(left + nearest)
    above = (
        clearing.schedule.power[g, t] - clearing.auction.limits.minimum[g, t]
        if clearing.schedule.on[g, t]
        else np.inf
    )
    step = np.searchsorted(np.cumsum(width[width > 1e-9]), above - 1e-6)
    return float(offered[min(int(step), len(offered) - 1)])


def _ramp_binds(clearing: Clearing, g: int, t: int) -> bool:
    """Into the period or out of it, in the cleared schedule."""
    limits = clearing.auction.limits
    on = clearing.schedule.on[g]
    rise = np.diff(clearing.schedule.power[g])
    binds = (rise > limits.ramp_up[g] - 1e-4) | (-rise > limits.ramp_down[g] - 1e-4)
    return bool((binds & on[1:] & on[:-1])[max(t - 1, 0) : t + 1].any())


def _store_between_limits(
    day: Day, sensitivity: Sensitivity, groups: Sequence[Sequence[Change]], bus: int
) -> tuple[Driver | None, dict[str, float]]:
    """A store that charges or discharges below its limit sets the price by what the energy is worth in
    another period. It makes no offer for that, so it shows only in that no unit's offer for this period
    matters."""
    case = sensitivity.clearing.case
    schedule = sensitivity.clearing.schedule
    t = sensitivity.period
    energy = day.priced.prices.energy[:, t]
    if not groups or any(group[0].part == ENERGY and 0 <= group[0].who < len(case.units) for group in groups):
        return None, {}
    for store, into, out in zip(case.stores, schedule.charge[:, t], schedule.discharge[:, t], strict=True):
        if 1e-6 < into < store.charge_limit - 1e-6 or 1e-6 < out < store.discharge_limit - 1e-6:
            local = float(energy[case.network.buses.index(store.bus)])
            parts = {"stored_energy": local, "congestion": float(energy[bus]) - local}
            return Driver((store.name,), "store", store.bus, 0.0), dict.fromkeys(PARTS, 0.0) | parts
    return None, {}
