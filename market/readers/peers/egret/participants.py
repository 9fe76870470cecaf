"""Generators, storage and loads."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.participants import Bid, Participant, Unit
from market.readers.peers.draft import Draft
from market.readers.peers.egret.costs import cost_curves, startup_costs
from market.readers.peers.egret.keys import GENERATOR, LOAD, STORAGE
from market.readers.peers.egret.reserves import Providers, spinning_terms
from market.readers.peers.entry import Entry, Unusable, as_number, by_period, varies
from market.readers.peers.flexible import Reservoir, Span, add_span, add_store
from market.readers.peers.units import (
    History,
    add_unit,
    held_periods,
    start_outruns_ramp,
    stop_outruns_ramp,
    with_curves,
    with_status,
)
from market.validation.messages import shown

_LACKING = {
    "fuel_supply": "a limited fuel supply",
    "aux_fuel_supply": "a limited fuel supply",
    "aux_fuel_capable": "a second fuel",
    "startup_curve": "output while a unit starts up, below its minimum",
    "shutdown_curve": "output while a unit shuts down, below its minimum",
    "fixed_regulation": "regulation",
}


def _participant(draft: Draft, entry: Entry) -> Participant:
    """Egret's optimum depends on neither owner nor technology, but firms' offers and renewables' noise do."""
    technology = entry.text("unit_type", "") or entry.text("fuel", "")
    owner = entry.text("owner", "")
    return Participant(entry.name, bus=draft.bus(entry, "bus"), owner=owner, technology=technology)


def read_generator(providers: Providers, draft: Draft, entry: Entry) -> None:
    who = _participant(draft, entry)
    kind = entry.text("generator_type")
    if kind == "thermal":
        _thermal(providers, draft, entry, who)
    elif kind in ("renewable", "virtual"):
        span = Span(entry.series("p_min", 0.0), entry.series("p_max", 0.0), entry.series("p_cost", 0.0))
        add_span(draft, entry, who, span)
    else:
        raise Unusable(f"'generator_type' must be 'thermal', 'renewable' or 'virtual', not {shown(kind)}")
    entry.skip(GENERATOR)


def _thermal(providers: Providers, draft: Draft, entry: Entry, who: Participant) -> None:
    entry.refuse_any(_LACKING)
    low = entry.series("p_min", 0.0)
    high = entry.series("p_max")
    if (high < low).any():
        raise Unusable("its 'p_max' is below its 'p_min'")
    rise = entry.limit("ramp_up_60min")
    fall = entry.limit("ramp_down_60min")
    history = _history(entry, float(low[0]))
    curve, series = with_curves(cost_curves(entry, low, high), history)
    startup, start_costs = startup_costs(entry, draft.hours)
    first = low + _above_minimum(entry, "startup_capacity", low, rise) * draft.hours
    last = low + _above_minimum(entry, "shutdown_capacity", low, fall) * draft.hours
    series = replace(
        series,
        startup_cost=start_costs,
        startup_limit=first if varies(first) else None,
        shutdown_limit=last if varies(last) else None,
    )
    unit = Unit(
        who.name,
        bus=who.bus,
        owner=who.owner,
        technology=who.technology,
        curve=curve,
        startup=startup,
        shutdown_cost=entry.number("shutdown_cost", 0.0),
        ramp_up=rise,
        ramp_down=fall,
        startup_limit=float(first.max()),
        shutdown_limit=float(last.max()),
        min_up=entry.number("min_up_time", 0.0),
        min_down=entry.number("min_down_time", 0.0),
        fast_start=_fast_start(entry),
    )
    history = _in_whole_periods(entry, unit, history, draft.hours)
    unit, series, allowed = with_status(entry.flags("fixed_commitment"), unit, series, history)
    unit = replace(unit, startup_ignores_ramp=start_outruns_ramp(unit, series, draft.hours))
    if stop_outruns_ramp(unit, series, draft.hours) and not unit.must_run:
        entry.refuse("a 'shutdown_capacity' above p_min plus 'ramp_down_60min'")
    area = entry.text("area", "")
    tightest = replace(unit, startup_limit=float(first.min()), shutdown_limit=float(last.min()))
    unit = replace(
        unit, reserve_prices=spinning_terms(providers, entry, tightest, area, history.on).reserve_prices
    )
    unit = add_unit(draft, entry, unit, series, history, np.minimum(high, allowed))
    providers.areas[unit.name] = area


def _fast_start(entry: Entry) -> bool | None:
    """Egret's model has the first key, and its plots the second."""
    stated = entry.stated_flag("fast_start")
    return entry.stated_flag("quickstart_capable") if stated is None else stated


def _above_minimum(entry: Entry, key: str, low: Array, ramp: float) -> Array:
    """A start-up or shut-down limit as a ramp per hour from minimum output; by default half of the usual."""
    if entry.get(key) is None:
        return np.full(entry.periods, ramp / 2)
    return (
        entry.limit(key) if by_period(key, entry.get(key), entry.periods) is None else entry.series(key)
    ) - low


def _history(entry: Entry, low: float) -> History:
    status = entry.number("initial_status")
    if status == 0:
        raise Unusable("'initial_status' cannot be 0")
    if entry.number("initial_p_min", low) != low:
        entry.refuse("an 'initial_p_min' other than 'p_min'")
    if entry.get("initial_shutdown_capacity") not in (None, entry.get("shutdown_capacity")):
        entry.refuse("an 'initial_shutdown_capacity' other than 'shutdown_capacity'")
    power = entry.number("initial_p_output", None if status > 0 else 0.0)
    return History(status > 0, abs(status), power, "initial_p_output")


def _in_whole_periods(entry: Entry, unit: Unit, history: History, hours: float) -> History:
    """Egret prices a first start by the time offline rounded to the nearest period, where we round down."""
    if history.on or len(unit.startup) == 1:
        return history
    rounded = replace(history, hours=round(history.hours / hours) * hours)
    if held_periods(unit, rounded, hours) != held_periods(unit, history, hours):
        entry.refuse(
            "an 'initial_status' that rounds one way for the start-up cost and another for 'min_down_time'",
            "give it in whole periods",
        )
    return rounded


def read_storage(draft: Draft, entry: Entry) -> None:
    entry.refuse_any(
        {
            "min_charge_rate": "a minimum rate of charging",
            "min_discharge_rate": "a minimum rate of discharging",
        }
    )
    if entry.number("retention_rate_60min", 1.0) != 1:
        entry.refuse("self-discharge ('retention_rate_60min')")
    limits = {
        "input": entry.number("max_charge_rate", 0.0),
        "output": entry.number("max_discharge_rate", 0.0),
    }
    for side, limit in limits.items():
        for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
            if entry.limit(key) * draft.hours < limit:
                entry.refuse(f"a ramp limit on storage ({key!r})")
    # Egret reads only the misspelt key.
    discharge_efficiency = entry.number("discharge_efficienty", 1.0)
    if entry.number("discharge_efficiency", discharge_efficiency) != discharge_efficiency:
        raise Unusable(
            "Egret ignores its 'discharge_efficiency' and reads 'discharge_efficienty'; "
            "give both the value that you mean"
        )
    capacity = entry.number("energy_capacity")
    initial = entry.number("initial_state_of_charge", 0.5)
    store = Reservoir(
        charge_limit=limits["input"],
        discharge_limit=limits["output"],
        bottom=capacity * entry.number("minimum_state_of_charge", 0.0),
        top=capacity,
        initial=capacity * initial,
        final=capacity * entry.number("end_state_of_charge", initial),
        charge_efficiency=entry.number("charge_efficiency", 1.0),
        discharge_efficiency=discharge_efficiency,
        charge_cost=entry.number("charge_cost", 0.0),
        discharge_cost=entry.number("discharge_cost", 0.0),
    )
    add_store(draft, entry, _participant(draft, entry), store)
    entry.skip(STORAGE)


def read_load(providers: Providers, draft: Draft, entry: Entry) -> None:
    load = entry.series("p_load")
    place = entry.get("bus")
    if entry.get("p_price") is not None:
        who = _participant(draft, entry)
        draft.add(
            Bid(
                who.name,
                bus=who.bus,
                owner=who.owner,
                side="buy",
                quantity=load,
                price=entry.series("p_price"),
            )
        )
        if providers.reserve:
            entry.refuse("a load with a 'p_price', which Egret counts towards 'reserve_requirement',")
    elif isinstance(place, dict) and isinstance(place.get("values"), dict):
        for bus, share in place["values"].items():
            draft.load[draft.known_bus(bus)] += as_number("bus", share) * load
    else:
        draft.load[draft.bus(entry, "bus")] += load
    entry.skip(LOAD)


def read_shunt(providers: Providers, draft: Draft, entry: Entry) -> None:
    """At nominal voltage a fixed shunt's conductance is a load."""
    if entry.text("shunt_type") == "fixed" and (load := entry.number("gs", 0.0)):
        draft.load[draft.bus(entry, "bus")] += load
        if providers.reserve:
            entry.refuse("a conductance ('gs'), which Egret counts towards 'reserve_requirement',")
    entry.skip({"bus", "id", "gs", "bs", "gs_min", "gs_max", "bs_min", "bs_max", "step_count"})
