"""Check a case, and print either its problems or a summary of it.

unravel check my_year
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from experiments.cli import options

if TYPE_CHECKING:
    from market.case import Case

_MOST_PROBLEMS = 1_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)


def run(args: argparse.Namespace) -> int:
    from market.errors import InputError
    from market.validation import lasting_notes, warnings
    from market.validation.messages import CaseError

    try:
        whole = options.whole_case(args)
    except CaseError as error:
        raise InputError(error.listing(_MOST_PROBLEMS)) from None
    case = whole.window(args.periods, args.date) if args.date or args.periods is not None else whole
    notes = [*lasting_notes(whole), *warnings(case)]
    print(f"{case.name}: no problems" + (f", {_count(len(notes), 'note')}" if notes else ""))
    for heading, text in _summary(case):
        print(f"  {heading:<11} {text}")
    for note in notes:
        print(f"note: {note}")
    return 0


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _summary(case: Case) -> Iterator[tuple[str, str]]:
    horizon = f"{case.periods:,}, each of {case.period_minutes} minutes"
    if case.start:
        last = case.date_of(case.periods - 1)
        horizon += f", on {last}" if last == case.start else f", from {case.start} to {last}"
    yield "periods", horizon
    if case.time_zone:
        yield "time zone", _time_zone(case)
    load = case.demand.sum(axis=0)
    yield (
        "load",
        f"{load.min():,.0f} to {load.max():,.0f} MW, {load.sum() * case.period_hours:,.0f} MWh in all",
    )
    yield from _participants(case)
    for product in case.products:
        where = f" in zone {', '.join(product.zones)}" if product.zones else ""
        within = f" within {product.response_minutes:g} minutes" if product.response_minutes else ""
        yield (
            "reserve",
            f"{product.name}: at most {product.requirement.max():,.0f} MW {product.direction}{within}{where}",
        )
    if case.clusters:
        yield "clusters", f"{len(case.clusters):,}"
    network = case.network
    parts = (
        (len(network.buses), "bus", "buses"),
        (len(set(network.zones.values())), "zone", ""),
        (len(network.lines), "line", ""),
        (len(network.links), "link", ""),
        (len(network.interfaces), "interface", ""),
        (len(network.contingencies), "contingency", "contingencies"),
    )
    yield "network", ", ".join(_count(*part) for part in parts if part[0])
    yield "prices", f"from {case.price_floor:,g} to {case.price_cap:,g} per MWh"


def _time_zone(case: Case) -> str:
    """Its name, and the days on which the clocks change."""
    from market.validation.messages import some

    name = "taken from the UTC offsets in the data" if ";" in str(case.time_zone) else str(case.time_zone)
    lengths = (case.day_starts[1:] - case.day_starts[:-1]) * case.period_hours
    changes = [f"{date} has {h:g} hours" for date, h in zip(case.dates, lengths, strict=False) if h != 24]
    return f"{name}; {some(changes, 4)}" if changes else name


def _varying(case: Case) -> Iterator[tuple[str, str]]:
    from market.case.participants import Status

    series = case.unit_series.values()
    statuses = [own.status for own in series if own.status is not None]
    parts = (
        (sum(own.curve is not None or own.startup_cost is not None for own in series), "vary by period"),
        (sum((status == Status.MUST_RUN).any() for status in statuses), "must run in some periods"),
        (sum((status == Status.UNAVAILABLE).any() for status in statuses), "are unavailable in some periods"),
        (sum(own.daily_energy is not None for own in series), "have a daily energy limit"),
    )
    if any(count for count, _ in parts):
        yield "offers", ", ".join(f"{count:,} {text}" for count, text in parts if count)
    if owners := {unit.owner for unit in case.units if unit.owner}:
        yield "owners", f"{len(owners):,}"
    if case.fuel_prices:
        prices = (f"{name} at {price.min():g} to {price.max():g}" for name, price in case.fuel_prices.items())
        yield "fuels", ", ".join(prices)


def _participants(case: Case) -> Iterator[tuple[str, str]]:
    if case.units:
        capacity = sum(unit.maximum for unit in case.units)
        status = f"{case.state.on.sum():,} on at the start"
        if (must_run := sum(u.must_run for u in case.units)) or not case.unit_series:
            status += f", {must_run:,} must run"
        yield "units", f"{len(case.units):,} with {capacity:,.0f} MW; {status}"
    yield from _varying(case)
    if case.renewables:
        peak = sum((renewable.maximum for renewable in case.renewables), 0 * case.demand[0]).max()
        yield "renewables", f"{len(case.renewables):,} with at most {peak:,.0f} MW together"
    technologies = Counter(p.technology for p in case.units + case.renewables if p.technology)
    if technologies:
        yield "technology", ", ".join(f"{count:,} {name}" for name, count in technologies.most_common(12))
    if case.stores:
        power = sum(s.discharge_limit for s in case.stores)
        energy = sum(s.capacity for s in case.stores)
        yield "stores", f"{len(case.stores):,} with {power:,.0f} MW and {energy:,.0f} MWh"
    for heading, bids in (("bids", case.bids), ("blocks", case.blocks)):
        if bids:
            buying = sum(bid.side == "buy" for bid in bids)
            yield heading, f"{buying:,} to buy, {len(bids) - buying:,} to sell"
