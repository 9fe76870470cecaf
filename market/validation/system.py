"""Problems of the case as a whole, and of all that is in it but units and the network."""

import datetime
from collections.abc import Iterator, Mapping

import numpy as np

from market.case import Case, Cluster, Product
from market.case.calendar import DAY, day_starts, time_zone
from market.case.participants import SINGLE_BUS, Bid, Block, Renewable, Store, Unit
from market.validation.demand_curves import curve_problems
from market.validation.limits import MAX_AUCTION_HOURS, MAX_CALENDAR_DAYS, MAX_MAGNITUDE, MOST_PROBLEMS
from market.validation.messages import suggestion
from market.validation.values import TOLERANCE, amounts, finite, series, unique, when

OVER_A_WEEK = "are more than a week, the longest auction"
NO_SUPPLIER = "participants: there is no unit or other supplier"


def shape_problems(case: Case) -> Iterator[str]:
    """The settings, the horizon, the demand and the lengths of the state."""
    hours = case.periods * case.period_hours
    if case.period_minutes not in (15, 30, 60):
        yield f"settings: period_minutes is {case.period_minutes}; it must be 15, 30 or 60"
    elif case.start is None and hours > MAX_AUCTION_HOURS:
        yield (
            f"settings: its {case.periods:,} periods {OVER_A_WEEK}; "
            "give it a start date, and its days are auctioned one by one"
        )
    elif hours > 24 * MAX_CALENDAR_DAYS:
        yield f"settings: its calendar has {hours / 24:,.0f} days; the limit is {MAX_CALENDAR_DAYS:,}"
    if case.start is not None and not (type(case.start) is datetime.date and case.start.year < 9000):
        yield f"settings: start is {case.start!r}; it must be a date, without a time, before the year 9000"
    elif case.time_zone is not None:
        yield from _time_zone(case)
    if case.periods == 0:
        yield "demand: it has no periods"
    yield from finite("settings", price_cap=case.price_cap, price_floor=case.price_floor)
    yield from amounts("settings", reserve_shortage_price=case.reserve_shortage_price)
    if case.price_floor >= case.price_cap:
        yield f"settings: price_floor ({case.price_floor:g}) must be below price_cap ({case.price_cap:g})"
    buses = case.network.buses
    if case.demand.ndim != 2 or len(case.demand) != len(buses):
        yield f"demand: its shape is {case.demand.shape}, but it needs one row for each of {len(buses)} buses"
    else:
        for row in np.flatnonzero(~(np.abs(case.demand) <= MAX_MAGNITUDE).all(axis=1)):
            yield from series(f"bus {buses[row]!r}", "demand", case.demand[row], case.periods, signed=True)
    for field in ("on", "hours", "power", "reserve", "level"):
        values = getattr(case.state, field)
        kind, count = ("stores", len(case.stores)) if field == "level" else ("units", len(case.units))
        if values.shape != (count,):
            yield f"initial state: {field} has {values.size} values, but the case has {count} {kind}"


def _time_zone(case: Case) -> Iterator[str]:
    try:
        time_zone(str(case.time_zone))
    except ValueError as error:
        yield f"settings, time_zone: {error}"
        return
    if case.start is None:
        yield (
            "settings: a time_zone needs a calendar; give the case a start date, or add dates to its time "
            "series"
        )
    elif case.period_minutes in (15, 30, 60):
        lengths = np.diff(day_starts(case.start, case.time_zone, case.periods * case.period_minutes))
        for day in np.flatnonzero((lengths % case.period_minutes > 0) | (abs(lengths - DAY) > 120))[:1]:
            yield (
                f"settings, time_zone: {case.start + datetime.timedelta(days=int(day))} has "
                f"{lengths[day] / 60:g} hours, which cannot be a market day with periods of "
                f"{case.period_minutes} minutes"
            )


def system_problems(case: Case) -> Iterator[str]:
    yield from _references(case)
    for renewable in case.renewables:
        yield from _renewable(renewable, case.periods)
    has_levels = case.state.level.shape == (len(case.stores),)
    for index, store in enumerate(case.stores):
        yield from _store(store, case, case.state.level[index] if has_levels else 0.0)
    for bid in case.bids + case.blocks:
        yield from _bid(bid, case.periods)
    for product in case.products:
        yield from _product(product, case)
    units = {unit.name: unit for unit in case.units}
    for cluster in case.clusters:
        yield from _cluster(cluster, units)


def _references(case: Case) -> Iterator[str]:
    yield from unique("participants", (participant.name for participant in case.participants))
    yield from unique("reserve products", (product.name for product in case.products))
    yield from unique("clusters", (cluster.name for cluster in case.clusters))
    sells = any(bid.side == "sell" for bid in case.bids + case.blocks)
    if not (case.units or case.renewables or case.stores or sells):
        yield NO_SUPPLIER
    buses = set(case.network.buses)
    for participant in case.participants:
        if participant.bus not in buses:
            place = f"{type(participant).__name__.lower()} {participant.name!r}"
            unlisted = "; the case has no list of buses" if buses == {SINGLE_BUS} else ""
            yield f"{place}: unknown bus {participant.bus!r}{suggestion(participant.bus, buses) or unlisted}"
    products = {product.name for product in case.products}
    for provider in case.units + case.renewables:
        for name, price in provider.reserve_prices.items():
            place = f"{type(provider).__name__.lower()} {provider.name!r}"
            if name not in products:
                yield (
                    f"{place}: it has a price for the unknown reserve product "
                    f"{name!r}{suggestion(name, products)}"
                )
            yield from amounts(place, **{f"its price for {name!r}": price})
    units = {unit.name for unit in case.units}
    for name in case.availability:
        if name not in units:
            yield f"availability: no unit is named {name!r}{suggestion(name, units)}"


def _renewable(renewable: Renewable, periods: int) -> Iterator[str]:
    place = f"renewable {renewable.name!r}"
    yield from finite(place, cost=renewable.cost)
    found = list(series(place, "maximum", renewable.maximum, periods))
    # A minimum that was not given has the maximum's length, so the same fault would be listed twice.
    if not found or renewable.minimum.any():
        found += series(place, "minimum", renewable.minimum, periods)
    yield from found
    if not found and (above := renewable.minimum > renewable.maximum).any():
        low = renewable.minimum[above][0]
        high = renewable.maximum[above][0]
        yield f"{place}: its minimum of {low:g} MW is above its maximum of {high:g} MW in {when(above)}"


def _store(store: Store, case: Case, level: float) -> Iterator[str]:
    place = f"store {store.name!r}"
    found = list(
        amounts(
            place,
            discharge_limit=store.discharge_limit,
            charge_limit=store.charge_limit,
            capacity=store.capacity,
            cost=store.cost,
            final_level=store.final_level,
        )
    )
    if not 0 < store.efficiency <= 1:
        found.append(f"{place}: efficiency is {store.efficiency:g}; it is a share above 0 and up to 1")
    if not -TOLERANCE <= level <= store.capacity + TOLERANCE and store.capacity >= 0:
        found.append(f"{place}: its initial level of {level:g} MWh is outside 0 to {store.capacity:g} MWh")
    yield from found
    if found or store.final_level is None:
        return
    hours = case.periods * case.period_hours
    reach = min(store.capacity, level + store.efficiency * store.charge_limit * hours)
    if store.final_level > reach + TOLERANCE:
        yield (
            f"{place}: its final level of {store.final_level:g} MWh is out of reach; "
            f"in {hours:g} h it can fill to {reach:g} MWh at most"
        )


def _bid(bid: Bid | Block, periods: int) -> Iterator[str]:
    place = f"{type(bid).__name__.lower()} {bid.name!r}"
    if bid.side not in ("buy", "sell"):
        yield f"{place}: side is {bid.side!r}; it must be 'buy' or 'sell'"
    if isinstance(bid, Block):
        yield from series(place, "quantity", bid.quantity, periods)
        yield from finite(place, price=bid.price)
        if not 0 <= bid.min_ratio <= 1:
            yield f"{place}: min_ratio is {bid.min_ratio:g}; it must be from 0 to 1"
    elif len(bid.quantity) != len(bid.price) or not len(bid.price):
        yield f"{place}: it has {len(bid.quantity)} steps of quantity and {len(bid.price)} of price"
    else:
        for step, (quantity, price) in enumerate(zip(bid.quantity, bid.price, strict=True), start=1):
            yield from series(f"{place}, step {step}", "quantity", quantity, periods)
            yield from series(f"{place}, step {step}", "price", price, periods, signed=True)


def _product(product: Product, case: Case) -> Iterator[str]:
    place = f"reserve product {product.name!r}"
    yield from series(place, "requirement", product.requirement, case.periods)
    yield from curve_problems(place, product.demand_curve)
    if product.direction not in ("up", "down"):
        yield f"{place}: direction is {product.direction!r}; it must be 'up' or 'down'"
    if product.response_minutes is not None and not 0 < product.response_minutes <= MAX_MAGNITUDE:
        yield f"{place}: response_minutes is {product.response_minutes:g}; it must be finite and above 0"
    zones = {case.network.zone(bus) for bus in case.network.buses} if product.zones else set()
    for zone in product.zones:
        if zone not in zones:
            yield f"{place}: unknown zone {zone!r}{suggestion(zone, zones)}"
    if not product.eligible:
        return
    known = {label for p in case.units + case.renewables for label in (p.name, p.technology) if label}
    others = {label: p for p in case.stores + case.bids + case.blocks for label in (p.name, p.technology)}
    for label in product.eligible:
        if label in known:
            continue
        if label in others:
            kind = type(others[label]).__name__.lower()
            yield (
                f"{place}: the {kind} {others[label].name!r} is named as eligible, "
                "but only units and renewables give reserve"
            )
        else:
            yield f"{place}: no unit, renewable or technology is named {label!r}{suggestion(label, known)}"


def _cluster(cluster: Cluster, units: Mapping[str, Unit]) -> Iterator[str]:
    place = f"cluster {cluster.name!r}"
    found = list(unique(place, cluster.units))
    unknown = [name for name in cluster.units if name not in units][:MOST_PROBLEMS]
    found += [f"{place}: no unit is named {name!r}{suggestion(name, units)}" for name in unknown]
    found += amounts(
        place, min_online=cluster.min_online, min_output=cluster.min_output, max_output=cluster.max_output
    )
    if not cluster.units:
        found.append(f"{place}: it has no units")
    yield from found
    if found:
        return
    members = [units[name] for name in cluster.units if units[name].curve]
    if cluster.min_online > len(cluster.units):
        yield f"{place}: it needs {cluster.min_online} units online, but has only {len(cluster.units)}"
    if cluster.min_output > (capacity := sum(unit.maximum for unit in members)) + TOLERANCE:
        yield f"{place}: its minimum output of {cluster.min_output:g} MW is above its units' {capacity:g} MW"
    if cluster.max_output is None:
        return
    least = max(
        cluster.min_output,
        sum(unit.minimum for unit in members if unit.must_run),
        sum(sorted(unit.minimum for unit in members)[: int(cluster.min_online)]),
    )
    if least > cluster.max_output + TOLERANCE:
        yield (
            f"{place}: its maximum output of {cluster.max_output:g} MW is below the {least:g} MW it must give"
        )
