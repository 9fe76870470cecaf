"""Generators and storage units. Costs and ramps are per time step there, and per hour here."""

from dataclasses import replace
from itertools import accumulate, pairwise
from math import inf

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve, Participant, Unit
from market.readers.document.varying import stacked
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, as_number, as_series, as_text, varies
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
from market.validation.limits import MAX_CURVE_POINTS
from market.validation.messages import shown, suggestion
from market.validation.units import first_dip

Eligible = dict[str, list[str]]
"""By reserve, the names of its units."""


def read_generator(eligible: Eligible, draft: Draft, entry: Entry) -> None:
    who = Participant(entry.name, bus=draft.bus(entry, "Bus"))
    kind = entry.text("Type", "thermal")
    if kind.lower() == "thermal":
        _thermal(eligible, draft, entry, who)
    elif kind.lower() == "profiled":
        low = entry.series("Minimum power (MW)", 0.0)
        cost = entry.series("Cost ($/MW)") / draft.hours
        add_span(draft, entry, who, Span(low, entry.series("Maximum power (MW)"), cost))
    else:
        raise Unusable(f"its 'Type' must be 'Thermal' or 'Profiled', not {shown(kind)}")
    _without_investment_or_reactive_power(entry)


def _without_investment_or_reactive_power(entry: Entry) -> None:
    entry.refuse_any({"Investment cost ($)": "investment"})
    entry.skip(
        {"Minimum reactive power (MVAr)", "Maximum reactive power (MVAr)", "Apparent power limit (MVA)"}
    )


def _thermal(eligible: Eligible, draft: Draft, entry: Entry, who: Participant) -> None:
    history = _history(entry)
    curves = _curves(draft, entry)
    curve, series = with_curves(curves, history)
    must_run = entry.flags("Must run?")
    unit = Unit(
        who.name,
        bus=who.bus,
        curve=curve,
        startup=_startup(draft, entry),
        shutdown_cost=entry.number("Shutdown cost ($)", 0.0),
        ramp_up=entry.limit("Ramp up limit (MW)") / draft.hours,
        ramp_down=entry.limit("Ramp down limit (MW)") / draft.hours,
        startup_limit=entry.limit("Startup limit (MW)"),
        shutdown_limit=entry.limit("Shutdown limit (MW)"),
        min_up=entry.number("Minimum uptime (h)", 1.0),
        min_down=entry.number("Minimum downtime (h)", 1.0),
        must_run=all(must_run),
    )
    low = curves[0, 0]
    if unit.startup_limit < low.max():
        draft.note("start-up limits raised to minimum output, as UnitCommitment.jl does", unit.name)
        unit = replace(unit, startup_limit=float(low.max()))
    stated = entry.flags("Commitment status")
    if any(must and fixed is False for must, fixed in zip(must_run, stated, strict=True)):
        raise Unusable("it must run in a period in which its 'Commitment status' is false")
    fixed = [True if must else status for must, status in zip(must_run, stated, strict=True)]
    unit, series, available = with_status(fixed, unit, series, history)
    if (
        varies(low)
        and not unit.must_run
        and (start_outruns_ramp(unit, series, draft.hours) or stop_outruns_ramp(unit, series, draft.hours))
    ):
        entry.refuse(
            "a start-up or shut-down limit above the minimum plus the ramp, under a minimum that varies,",
            "UnitCommitment.jl's versions differ on it",
        )
    starts_at_once = not history.on and not held_periods(unit, history, draft.hours) and fixed[0] is not False
    # The ramp limits a start in every period but the first.
    if starts_at_once and start_outruns_ramp(unit, series, draft.hours):
        if unit.must_run or draft.periods == 1:
            unit = replace(unit, startup_ignores_ramp=True)
        else:
            entry.refuse(
                "a start that is free of the ramp limit only in the first period",
                "set 'Startup limit (MW)' to at most minimum output plus 'Ramp up limit (MW)'",
            )
    entry.refuse_any({"Maximum daily starts": "a limit on starts"})
    if (energy := entry.limit("Maximum daily energy (MWh)")) < inf:
        series = replace(series, daily_energy=np.full(draft.periods, energy))
        draft.note(
            "results can differ from UnitCommitment.jl, which does not read 'Maximum daily energy (MWh)'; "
            "Unravel enforces that limit",
            unit.name,
        )
    # A reserve from units that are off is refused where it is required.
    entry.skip({"Non-spinning reserve capacity (MW)"})
    unit = add_unit(draft, entry, unit, series, history, available)
    reserves = [as_text("Reserve eligibility", name) for name in entry.items("Reserve eligibility", [])]
    for name in dict.fromkeys(reserves):
        if name not in eligible:
            raise Unusable(f"unknown reserve {shown(name)}{suggestion(name, eligible)}")
        eligible[name].append(unit.name)
    if reserves and not unit.must_run and unit.shutdown_limit < unit.maximum:
        draft.note(
            "results can differ from UnitCommitment.jl if one of these units holds reserve just before it "
            "stops: in Unravel its shut-down limit covers that reserve too",
            unit.name,
        )


def _history(entry: Entry) -> History:
    status = entry.number("Initial status (h)")
    power = entry.number("Initial power (MW)")
    if status == 0:
        raise Unusable("'Initial status (h)' cannot be 0")
    if status < 0 and power > 1e-3:
        raise Unusable("it is off at the start, but its 'Initial power (MW)' is above 0")
    return History(status > 0, abs(status), power, "Initial power (MW)")


def _pairs(entry: Entry, keys: tuple[str, str], defaults: tuple[list[float] | None, ...]) -> list[list]:
    lists = [entry.items(key, default) for key, default in zip(keys, defaults, strict=True)]
    if len(lists[0]) != len(lists[1]) or not 1 <= len(lists[0]) <= MAX_CURVE_POINTS:
        raise Unusable(f"{keys[0]!r} and {keys[1]!r} need as many values, from 1 to {MAX_CURVE_POINTS:,}")
    return lists


def _curves(draft: Draft, entry: Entry) -> Array:
    """The cost per hour in each period. Each MW and each cost may be a series."""
    keys = ("Production cost curve (MW)", "Production cost curve ($)")
    points = [
        (as_series(keys[0], mw, draft.periods), as_series(keys[1], cost, draft.periods) / draft.hours)
        for mw, cost in zip(*_pairs(entry, keys, (None, None)), strict=True)
    ]
    given = [tuple(map(tuple, own)) for own in np.array(points).transpose(2, 0, 1).tolist()]
    convex = {own: _convex(draft, entry, own) for own in dict.fromkeys(given)}
    return stacked([convex[own] for own in given])


def _convex(draft: Draft, entry: Entry, points: Curve) -> Curve:
    curve = tuple(dict.fromkeys(points))
    if any(high <= low for (low, _), (high, _) in pairwise(curve)):
        raise Unusable("the values of 'Production cost curve (MW)' must rise")
    if not first_dip(curve):
        return curve
    draft.note(
        "marginal costs that fall were raised to the one before, as UnitCommitment.jl does", entry.name
    )
    slopes = accumulate(((c1 - c0) / (p1 - p0) for (p0, c0), (p1, c1) in pairwise(curve)), max)
    convex = [curve[0]]
    for (mw, _), slope in zip(curve[1:], slopes, strict=True):
        convex.append((mw, convex[-1][1] + slope * (mw - convex[-1][0])))
    return tuple(convex)


def _startup(draft: Draft, entry: Entry) -> Curve:
    keys = ("Startup delays (h)", "Startup costs ($)")
    given = [
        (as_number(keys[0], lag), as_number(keys[1], cost))
        for lag, cost in zip(*_pairs(entry, keys, ([1.0], [0.0])), strict=True)
    ]
    rising = [given[0]]
    for lag, cost in given[1:]:
        rising.append((max(lag, rising[-1][0] + draft.hours), max(cost, rising[-1][1])))
    if rising != given:
        draft.note("start-up delays and costs were made to rise, as UnitCommitment.jl does", entry.name)
    return tuple(rising)


def read_storage(draft: Draft, entry: Entry) -> None:
    entry.refuse_any(
        {
            "Loss factor": "self-discharge",
            "Minimum charge rate (MW)": "a minimum rate of charging",
            "Minimum discharge rate (MW)": "a minimum rate of discharging",
        }
    )
    # It matters only where it pays to be rid of energy, which the store's own note covers.
    entry.flags("Allow simultaneous charging and discharging")
    bottom = entry.number("Minimum level (MWh)", 0.0)
    top = entry.number("Maximum level (MWh)")
    if entry.number("Last period maximum level (MWh)", top) < top:
        entry.refuse("an upper limit on the final level ('Last period maximum level (MWh)')")
    store = Reservoir(
        charge_limit=entry.number("Maximum charge rate (MW)"),
        discharge_limit=entry.number("Maximum discharge rate (MW)"),
        bottom=bottom,
        top=top,
        initial=entry.number("Initial level (MWh)", 0.0),
        final=entry.number("Last period minimum level (MWh)", bottom),
        charge_efficiency=entry.number("Charge efficiency", 1.0),
        discharge_efficiency=entry.number("Discharge efficiency", 1.0),
        charge_cost=entry.number("Charge cost ($/MW)") / draft.hours,
        discharge_cost=entry.number("Discharge cost ($/MW)") / draft.hours,
    )
    add_store(draft, entry, Participant(entry.name, bus=draft.bus(entry, "Bus")), store)
    _without_investment_or_reactive_power(entry)
