"""A case as a document: the inverse of `market.readers.build`."""

from collections.abc import Sequence
from dataclasses import MISSING
from dataclasses import fields as dataclass_fields
from typing import Any

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.participants import SINGLE_BUS, Status, Unit, UnitSeries
from market.readers.document import fields
from market.readers.document.build_series import PLAIN_SERIES
from market.readers.document.fields import Document, Field, Section
from market.validation import lasting_notes


def case_document(case: Case) -> Document:
    """All that the case holds. What equals its default is left out, but for PGLib-UC's own keys."""
    network = case.network
    needs_version_2 = case.unit_series or case.fuel_prices or not case.must_run_uplift
    document: Document = {
        "format_version": fields.FORMAT_VERSION if needs_version_2 else 1,
        "name": case.name,
        "notes": lasting_notes(case),
        "time_periods": case.periods,
        **_entry(case, fields.SETTINGS),
        "energy_days_begin": _energy_days(case),
        "line_derating": None if network.derating == 1 else network.derating,
        "demand": dict(zip(network.buses, case.demand, strict=True)),
        fields.UNITS.key: {unit.name: _unit(case, index) for index, unit in enumerate(case.units)},
        fields.RENEWABLES.key: _section(case.renewables, fields.RENEWABLES),
        fields.STORES.key: _section(case.stores, fields.STORES),
        fields.BIDS.key: _section(case.bids, fields.BIDS),
        fields.BLOCKS.key: _section(case.blocks, fields.BLOCKS),
        fields.PRODUCTS.key: _section(case.products, fields.PRODUCTS),
        fields.FUELS.key: {name: {"price": price} for name, price in case.fuel_prices.items()},
        fields.CLUSTERS.key: _section(case.clusters, fields.CLUSTERS),
        fields.BUSES.key: {bus: {} for bus in network.buses},
        fields.LINES.key: _section(network.lines, fields.LINES),
        fields.LINKS.key: _section(network.links, fields.LINKS),
        fields.INTERFACES.key: _section(network.interfaces, fields.INTERFACES),
        "contingencies": tuple(network.contingencies),
    }
    for bus, zone in network.zones.items():
        document["buses"][bus]["zone"] = zone
    if document["buses"] == {SINGLE_BUS: {}}:
        document["buses"] = {}
    elif SINGLE_BUS in network.buses:
        # A participant's default bus is left out above, but among several it must be named.
        for section in fields.PARTICIPANTS:
            for entry in document[section.key].values():
                entry.setdefault("bus", SINGLE_BUS)
    for store, level in zip(case.stores, case.state.level.tolist(), strict=True):
        document["stores"][store.name]["initial_level"] = level
    for bid in case.bids:
        steps = zip(bid.quantity, bid.price, strict=True)
        document["bids"][bid.name]["steps"] = [{"quantity": mw, "price": price} for mw, price in steps]
    for product in (product for product in case.products if product.demand_curve):
        document[fields.PRODUCTS.key][product.name]["demand_curve"] = [
            {key: value for key, value in vars(step).items() if value is not None}
            for step in product.demand_curve
        ]
    return {key: value for key, value in document.items() if not _is_empty(value)}


def _energy_days(case: Case) -> str | None:
    """Only where they are not the clock's days, as in a simulation whose days have only a few periods."""
    if not case.limits_energy:
        return None
    starts = np.union1d([0], np.flatnonzero(case.begins_day))
    if np.array_equal(starts, case.day_starts[case.day_starts < case.periods]):
        return None
    return " ".join(map(str, starts + 1))


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, dict | tuple | list) and not value)


def _entry(item: Any, known: tuple[Field, ...]) -> Document:
    defaults = {field.name: field.default for field in dataclass_fields(item)}
    entry = {}
    for field in (field for field in known if field.attribute):
        value = getattr(item, field.attribute)
        default = defaults[field.attribute]
        if field.kind in ("prices", "names"):
            value = dict(value) if field.kind == "prices" else tuple(value)
        if not _is_empty(value) and (field.kind == "series" or default is MISSING or value != default):
            entry[field.key] = value
    return entry


def _section(items: Sequence[Any], section: Section) -> Document:
    return {item.name: _entry(item, section.fields) for item in items}


def _unit(case: Case, index: int) -> Document:
    unit: Unit = case.units[index]
    state = case.state
    on = bool(state.on[index])
    hours = float(state.hours[index])
    entry: Document = {
        "power_output_minimum": unit.minimum,
        "power_output_maximum": unit.maximum,
        "time_up_minimum": unit.min_up,
        "time_down_minimum": unit.min_down,
        "must_run": unit.must_run,
        **_entry(unit, fields.UNITS.fields),
        "unit_on_t0": on,
        "power_output_t0": float(state.power[index]),
        "time_up_t0": hours if on else 0,
        "time_down_t0": 0 if on else hours,
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in unit.curve],
        "startup": [{"lag": lag, "cost": cost} for lag, cost in unit.startup],
    }
    if state.reserve[index]:
        entry["reserve_t0"] = float(state.reserve[index])
    if state.may_stop is not None:
        entry["may_stop_t0"] = bool(state.may_stop[index])
    if unit.name in case.availability:
        entry["availability"] = case.availability[unit.name]
    for key, amounts in (("piecewise_production", unit.fuel_use), ("startup", unit.startup_fuel)):
        for record, fuel in zip(entry[key], amounts, strict=False):
            record["fuel"] = fuel
            entry["fuel"] = unit.fuel
    if unit.name in case.unit_series:
        _add_series(entry, case.unit_series[unit.name])
    return entry


def _add_series(entry: Document, series: UnitSeries) -> None:
    if series.curve is not None:
        del entry["power_output_minimum"], entry["power_output_maximum"]
        entry["piecewise_production"] = [{"mw": _single(mw), "cost": cost} for mw, cost in series.curve]
    if series.startup_cost is not None:
        for start, cost in zip(entry["startup"], series.startup_cost, strict=True):
            start["cost"] = cost
    words = np.array([status.name.lower() for status in Status])
    for field, key in PLAIN_SERIES.items():
        if (values := getattr(series, field)) is not None:
            entry[key] = _single(words[values.astype(int)] if field == "status" else values)


def _single(values: Array) -> Any:
    """One value for a series that does not change."""
    return values[0].item() if (values == values[0]).all() else values
