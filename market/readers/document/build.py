"""A case from a document, whether that came from JSON or from tables."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from market.case import Case, Cluster, Product, ShortageStep, State
from market.case.arrays import Array
from market.case.calendar import DAY, day_starts
from market.case.network import Interface, Line, Link, Network
from market.case.participants import SINGLE_BUS, Bid, Block, Renewable, Store
from market.readers.document import build_units, fields
from market.readers.document.build_series import Horizon, build_unit, series_count
from market.readers.document.fields import Document, Field, Section
from market.readers.findings import Findings
from market.validation.limits import count_problems
from market.validation.messages import suggestion
from market.validation.values import series


def build_case(document: Document, name: str, findings: Findings) -> Case:
    """The case, not yet validated. Entries that cannot be built are left out and added to the problems."""
    periods = _periods(document, findings)
    network = _network(document)
    findings.stop_on(
        count_problems(
            participants=sum(len(document.get(section.key, ())) for section in fields.PARTICIPANTS),
            buses=len(network.buses),
            products=len(document.get(fields.PRODUCTS.key, ())),
            periods=periods,
            series=len(network.buses) + _series_count(document) - _written_out(document, periods),
        )
    )

    def entries(section: Section) -> Iterator[tuple[str, Document, dict[str, Any]]]:
        for name, entry in document.get(section.key, {}).items():
            values = _attributes(section.fields, entry, periods)
            if section in fields.PARTICIPANTS and "bus" not in values:
                if len(network.buses) > 1 and name not in findings.unreadable:
                    findings.problems.append(
                        f"{section.noun} {name!r}: it needs a bus, as the case has several"
                    )
                values["bus"] = network.buses[0]
            yield name, entry, values

    horizon = Horizon(periods, _day_lengths(document, periods))
    fuels = _fuel_prices(document, horizon, findings)
    units = []
    starts = []
    availability = {}
    unit_series = {}
    for unit, entry, values in entries(fields.UNITS):
        built = build_unit(unit, entry, values, horizon, fuels, findings)
        if built is None:
            findings.unreadable.add(unit)
            continue
        units.append(built[0])
        if built[1].given:
            unit_series[unit] = built[1]
        first = built[0].curve if built[1].curve is None else built[1].curve[:, :, 0].tolist()
        starts.append(build_units.start(unit, entry, built[0].curve, first[0][0], findings))
        if "availability" in entry:
            availability[unit] = _spread(entry["availability"], periods)
    on, hours, power, reserve = np.array(starts, dtype=float).reshape(-1, 4).T
    levels = [entry.get("initial_level", 0.0) for entry in document.get(fields.STORES.key, {}).values()]
    products = [
        Product(name, demand_curve=_demand_curve(entry), **values)
        for name, entry, values in entries(fields.PRODUCTS)
    ]
    if "reserves" in document:
        products.insert(0, Product("spinning", _spread(document["reserves"], periods)))
    return Case(
        demand=_demand(document, network, periods, findings),
        units=tuple(units),
        renewables=tuple(Renewable(name, **values) for name, _, values in entries(fields.RENEWABLES)),
        stores=tuple(Store(name, **values) for name, _, values in entries(fields.STORES)),
        bids=tuple(
            Bid(name, **_steps(name, entry["steps"], periods, findings), **values)
            for name, entry, values in entries(fields.BIDS)
        ),
        blocks=tuple(Block(name, **values) for name, _, values in entries(fields.BLOCKS)),
        products=tuple(products),
        clusters=tuple(Cluster(name, **values) for name, _, values in entries(fields.CLUSTERS)),
        network=network,
        state=State(on, hours, power, reserve, np.array(levels), _may_stop(document, findings)),
        availability=availability,
        unit_series=unit_series,
        fuel_prices=fuels,
        new_day=_new_day(document, periods, findings),
        notes=document.get("notes", ()),
        **{"name": name, **_attributes(fields.SETTINGS, document, periods)},
    )


def _new_day(document: Document, periods: int, findings: Findings) -> Array | None:
    if "energy_days_begin" not in document:
        return None
    listed = document["energy_days_begin"].split()
    numbers = np.arange(1, periods + 1).astype(str)
    if not np.isin(listed, numbers).all():
        findings.problems.append(
            f"energy_days_begin: expected numbers of periods from 1 to {periods}, separated by spaces"
        )
    return np.isin(numbers, listed)


def _day_lengths(document: Document, periods: int) -> Array:
    """The periods in each day. Faulty settings are left for validation to name."""
    minutes = document.get("period_minutes", 60)
    if minutes not in (15, 30, 60):
        return np.zeros(0, dtype=int)
    starts = np.arange(0, periods + DAY // minutes, DAY // minutes)
    if "start" in document and "time_zone" in document:
        with suppress(ValueError, OverflowError):
            starts = day_starts(document["start"], document["time_zone"], periods * minutes) // minutes
    return np.diff(starts.clip(max=periods))


def _fuel_prices(document: Document, horizon: Horizon, findings: Findings) -> dict[str, Array]:
    prices = {}
    for name, entry in document.get(fields.FUELS.key, {}).items():
        try:
            prices[name] = horizon.spread(entry["price"], "its price")
        except ValueError as error:
            findings.problems.append(f"fuel {name!r}: {error}")
            prices[name] = np.zeros(horizon.periods)
    return prices


def _demand_curve(product: Document) -> tuple[ShortageStep, ...]:
    return tuple(ShortageStep(**step) for step in product.get("demand_curve", ()))


def _series_count(document: Document) -> int:
    def entries(section: Section) -> list[Document]:
        return list(document.get(section.key, {}).values())

    steps = sum(len(bid["steps"]) for bid in entries(fields.BIDS))
    limited = sum(("availability" in unit) + series_count(unit) for unit in entries(fields.UNITS))
    single = (
        len(entries(fields.BLOCKS)) + len(entries(fields.PRODUCTS)) + len(entries(fields.FUELS)) + limited
    )
    return single + ("reserves" in document) + 2 * (len(entries(fields.RENEWABLES)) + steps)


def _written_out(part: Any, periods: int) -> int:
    """How many series a part of a document holds in full."""
    if isinstance(part, np.ndarray):
        return len(part) == periods
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return sum(_written_out(item, periods) for item in inner if not isinstance(item, float))


def _attributes(known: tuple[Field, ...], entry: Document, periods: int = 0) -> dict[str, Any]:
    return {
        field.attribute: _spread(entry[field.key], periods) if field.kind == "series" else entry[field.key]
        for field in known
        if field.attribute and field.key in entry
    }


def _spread(values: Array | float, periods: int) -> Array:
    return values if isinstance(values, np.ndarray) else np.full(periods, values)


def _periods(document: Document, findings: Findings) -> int:
    demand = document.get("demand")
    loads = demand.values() if isinstance(demand, dict) else [demand]
    periods = document.get("time_periods", next((len(x) for x in loads if isinstance(x, np.ndarray)), None))
    if periods is None:
        cause = "time_periods is missing, and the demand has no series that would give it"
        raise findings.refusal(*([] if findings.problems else [cause]))
    if periods < 1:
        raise findings.refusal(f"it has {periods} periods; it needs at least one")
    return periods


def _network(document: Document) -> Network:
    def built(kind: type, section: Section) -> tuple[Any, ...]:
        entries = document.get(section.key, {})
        return tuple(kind(name, **_attributes(section.fields, entry)) for name, entry in entries.items())

    lines = built(Line, fields.LINES)
    links = built(Link, fields.LINKS)
    buses = document.get("buses") or {bus: {} for x in lines + links for bus in (x.source, x.target)}
    return Network(
        buses=tuple(buses) or (SINGLE_BUS,),
        lines=lines,
        links=links,
        interfaces=built(Interface, fields.INTERFACES),
        zones={bus: entry["zone"] for bus, entry in buses.items() if "zone" in entry},
        derating=document.get("line_derating", 1.0),
        contingencies=document.get("contingencies", ()),
    )


def _may_stop(document: Document, findings: Findings) -> Array | None:
    """Only a day that was saved from a simulation has it, and then for every unit."""
    given = {name: entry.get("may_stop_t0") for name, entry in document.get(fields.UNITS.key, {}).items()}
    lacking = [name for name, may_stop in given.items() if may_stop is None]
    if lacking and len(lacking) < len(given):
        findings.problems.append(
            f"unit {lacking[0]!r}: it has no may_stop_t0, but other units do; give that for all units or none"
        )
    return None if lacking or not given else np.array(list(given.values()), dtype=bool)


def _demand(document: Document, network: Network, periods: int, findings: Findings) -> Array:
    """Load by bus. That of a zone, or of the whole system, is split by the buses' shares."""
    row = {bus: index for index, bus in enumerate(network.buses)}
    zones = np.array([network.zone(bus) for bus in row])
    shares = np.array([document.get("buses", {}).get(bus, {}).get("load_share", 0.0) for bus in row])
    demand = np.zeros((len(row), periods))
    given = document.get("demand", {})
    for key, values in given.items() if isinstance(given, dict) else [(None, given)]:
        place = "the system" if key is None else repr(key)
        load = _spread(values, periods)
        if found := list(series("demand", f"the series of {place}", load, periods, signed=True)):
            findings.problems.append(found[0])
        elif key in row:
            demand[row[key]] += load
        elif not (members := np.full(len(row), True) if key is None else zones == key).any():
            findings.problems.append(
                f"demand: unknown bus or zone {key!r}{suggestion(key, [*row, *zones.tolist()])}"
            )
        elif members.sum() == 1:
            demand[members] += load
        elif shares[members].sum() > 0 and shares.min() >= 0:
            demand[members] += np.outer(shares[members] / shares[members].sum(), load)
        else:
            findings.problems.append(
                f"demand: the load of {place} cannot be split among its {members.sum()} buses; "
                "give it by bus, or give the buses a load_share of 0 or more"
            )
    return demand


def _steps(name: str, steps: list[Document], periods: int, findings: Findings) -> dict[str, Any]:
    arrays = {key: np.zeros((len(steps), periods)) for key in ("quantity", "price")}
    for index, step in enumerate(steps):
        for key, array in arrays.items():
            values = _spread(step[key], periods)
            if found := list(series(f"bid {name!r}, step {index + 1}", key, values, periods, signed=True)):
                findings.problems.append(found[0])
            else:
                array[index] = values
    return arrays
