"""A case from tables of offers, a load, and whatever else the user knows about the units."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from pathlib import Path

import numpy as np

from market.case import LONG_AGO, Case, State
from market.case.arrays import Array
from market.case.calendar import UTC, time_zone
from market.case.participants import Status, Unit, UnitSeries
from market.readers.document import build_units
from market.readers.document.fields import Document
from market.readers.document.varying import own_and_varying, packed
from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.tables.offers import iso_ne, pjm, plain
from market.readers.tables.offers.grid import OfferFile, UnitOffers, arranged
from market.readers.tables.offers.load import Load, misfits, read_load
from market.readers.tables.offers.recognition import Layout
from market.readers.tables.offers.unit_data import COLUMNS, read_unit_data, yielding
from market.readers.tables.records import Style
from market.readers.tables.settings import read_settings
from market.validation.limits import count_problems

_READERS = {"iso-ne": iso_ne, "pjm": pjm, "plain": plain}
_SETTINGS = ("name", "price_cap", "price_floor", "must_offer", "must_run_uplift", "notes")


@dataclass(frozen=True)
class Beside:
    """What a user gives beside the offers. In a folder, `load.csv` and `units.csv` are the defaults."""

    load: Path | None = None
    load_share: float | None = None
    unit_data: Path | None = None


def read_offers(
    source: Path, layouts: dict[Path, Layout], beside: Beside, name: str, findings: Findings
) -> Case:
    """`source` is one of the files in `layouts`, or the folder that holds them."""

    def in_folder(table: str) -> Path | None:
        found = locate(source, table) if source.is_dir() else None
        return None if found in layouts else found

    share = 1.0 if beside.load_share is None else beside.load_share
    if not 0 < share <= 10:
        raise findings.refusal(f"the load's share is {share:g}; it must be above 0, and 0.8 is 80%")
    if len(examples := {layout: path.name for path, layout in layouts.items()}) > 1:
        mixed = " and ".join(examples.values())
        raise findings.refusal(f"{mixed} are offers in different layouts; keep them in separate folders")
    reader = _READERS[next(iter(layouts.values()))]
    stated = in_folder("settings.csv")
    settings, mark = read_settings(csv_sheet(stated, findings), findings) if stated else ({}, "")
    try:
        zone_name = settings.get("time_zone", reader.TIME_ZONE)
        zone = time_zone(zone_name) if zone_name else None
    except ValueError as error:
        raise findings.refusal(f"time_zone: {error}") from None
    files = [
        arranged(
            reader.read_rows(csv_sheet(path, findings), mark, findings), zone, reader is not plain, findings
        )
        for path in layouts
    ]
    files.sort(key=lambda file: file.times.first or 0)
    times = files[0].times
    minutes = times.minutes or settings.get("period_minutes", 60)
    findings.stop_on(_sequence_problems(files, minutes, whole_days=reader is not plain))
    periods = sum(file.periods for file in files)
    names = list(dict.fromkeys(name for file in files for name in file.units))
    findings.stop_on(count_problems(participants=len(names), periods=periods, series=0))

    load_path = beside.load or in_folder("load.csv")
    if load_path is None:
        raise findings.refusal(
            "a table of offers does not include the load; give it in MW with --load FILE, or as load.csv "
            "in their folder"
        )
    load = read_load(load_path, replace(times, minutes=minutes), periods, mark, findings)
    data_path = beside.unit_data or in_folder("units.csv")
    data = read_unit_data(data_path, names, Style(mark, minutes), findings) if data_path else {}
    empty = Case(
        demand=share * load.mw,
        period_minutes=minutes,
        start=times.start,
        time_zone=zone_name or files[-1].times.time_zone,
        name=name,
        must_run_uplift=False,
    )
    empty = replace(empty, **{key: settings[key] for key in _SETTINGS if key in settings})
    findings.stop_on(findings.problems)
    offers = {name: _joined(name, files, findings) for name in names}
    case = _with_units(empty, offers, data, findings)
    findings.notes[:0] = [
        f"assumed: {text}" for text in (*_assumptions(case, load, share, data), *reader.ASSUMPTIONS)
    ]
    findings.notes += misfits(case, load)
    return case


def _sequence_problems(files: list[OfferFile], minutes: int, whole_days: bool) -> Iterator[str]:
    """Each file must begin where the one before it ends."""
    for file, following in pairwise([*files, None]):
        assert file is not None
        table = file.times.table
        last = f"{table.place}, row {table.rows[-1][0]}"
        if file.times.first is None:
            if len(files) > 1:
                yield f"{table.place}: it has no dates, so it cannot be put in order with the other offers"
            continue
        if file.times.minutes not in (None, minutes):
            yield f"{table.place}: its periods last {file.times.minutes} minutes, not {minutes}"
            continue
        zone = file.times.zone or UTC
        end = file.times.first + minutes * file.periods
        if (whole_days or following) and zone.midnight(zone.date(end)) != end:
            ending = f"{zone.time(end):%Y-%m-%d %H:%M}"
            yield f"{last}: the offers end at {ending}, before the day does; is the file cut off?"
        elif following and (begins := following.times.first) is not None and begins != end:
            other = following.times.table.place
            if begins < end:
                yield f"{table.place} and {other} both have offers for {zone.date(begins)}"
            else:
                days = dict.fromkeys([zone.date(end), zone.date(begins) - dt.timedelta(days=1)])
                yield (
                    f"there are no offers for {' to '.join(map(str, days))}, between {table.place} and "
                    f"{other}; "
                    "a folder's days must follow each other, but `unravel monitor` takes a list of files"
                )


def _joined(name: str, files: list[OfferFile], findings: Findings) -> UnitOffers:
    """The unit's offers in all files. It is unavailable in those that lack it."""
    present = [file.units.get(name) for file in files]
    first = next(own for own in present if own)
    for (before, earlier), (file, own) in pairwise(zip(files, present, strict=True)):
        if own and not earlier:
            what = "units that appear in a later file are unavailable until then"
            findings.repairs[what].append(f"{name!r} ({own.place}, but not in {before.times.table.place})")
        elif earlier and not own:
            what = "units that vanish from a later file are unavailable there"
            findings.repairs[what].append(f"{name!r} ({earlier.place}, but not in {file.times.table.place})")
    if changed := next((own for own in present if own and own.owner != first.owner), None):
        findings.repairs["units whose owner changes keep their first owner"].append(
            f"{name!r} ({changed.place})"
        )
    points = max(len(own.curve) for own in present if own)
    periods = sum(file.periods for file in files)
    curve = np.zeros((points, 2, periods))
    startup = np.zeros(periods)
    status = np.full(periods, Status.UNAVAILABLE)
    energy = np.full(periods, inf)
    begin = 0
    for file, own in zip(files, present, strict=True):
        span = slice(begin, begin := begin + file.periods)
        if own:
            curve[:, :, span] = own.curve[np.minimum(np.arange(points), len(own.curve) - 1)]
            startup[span], status[span], energy[span] = own.startup, own.status, own.daily_energy
    # What a unit states while it is out means nothing, so its last offer stands in, or else its first.
    offered = status != Status.UNAVAILABLE
    stand_in = np.maximum.accumulate(np.where(offered, np.arange(periods), offered.argmax()))
    min_up = max(own.min_up for own in present if own)
    curve = packed(curve[:, :, stand_in])
    return UnitOffers(first.place, first.owner, min_up, curve, startup[stand_in].clip(min=0), status, energy)


def _with_units(
    case: Case, offers: dict[str, UnitOffers], data: dict[str, Document], findings: Findings
) -> Case:
    first_periods = case.day_starts[:-1]
    units = []
    starts = []
    unit_series = {}
    for name, own in offers.items():
        entry = data.get(name, {})
        stated = {
            field.attribute: entry[field.key] for field in COLUMNS if field.attribute and field.key in entry
        }
        initial = [entry["power_output_t0"]] if entry.get("power_output_t0", 0) > 0 else []
        curve, by_period = own_and_varying(own.curve, *initial)
        start_varies = (own.startup != own.startup[0]).any()
        startup = ((0.0, float(own.startup.mean() if start_varies else own.startup[0])),)
        unit = replace(Unit(name, curve=curve, startup=startup, owner=own.owner, min_up=own.min_up), **stated)
        low, high = own.curve[[0, -1], 0]
        unit = yielding(unit, own.status, low, high, case.period_hours, findings)
        series = UnitSeries(
            curve=by_period,
            startup_cost=own.startup if start_varies else None,
            status=own.status if own.status.any() else None,
            daily_energy=_daily_energy(name, own, first_periods, case.period_hours, findings),
        )
        if series.given:
            unit_series[name] = series
        units.append(unit)
        if any(key.endswith("_t0") for key in entry):
            starts.append(build_units.start(name, entry, curve, low[0], findings))
        else:
            # As high as it can be and still stop at once.
            most = min(high[0], low[0] + unit.ramp_down * case.period_hours, max(unit.shutdown_limit, low[0]))
            starts.append(build_units.Start(True, LONG_AGO, most, 0.0))
    on, hours, power, reserve = np.array(starts, dtype=float).T
    state = State(on, hours, power, reserve, np.zeros(0))
    return replace(case, units=tuple(units), unit_series=unit_series, state=state)


def _daily_energy(
    name: str, own: UnitOffers, first_periods: Array, hours: float, findings: Findings
) -> Array | None:
    """By period, the least limit that the day's rows state, but enough for the hours that must run."""
    limit = np.minimum.reduceat(np.where(own.daily_energy < 0, inf, own.daily_energy), first_periods)
    if np.isinf(limit).all():
        return None
    forced = np.add.reduceat(own.curve[0, 0] * (own.status == Status.MUST_RUN), first_periods) * hours
    if (forced > limit + 1e-6).any():
        what = "daily energy limits were raised to the minimum output of the must-run hours"
        findings.repairs[what].append(repr(name))
    return np.repeat(np.maximum(limit, forced), np.diff(first_periods, append=len(own.status)))


def _assumptions(case: Case, load: Load, share: float, data: dict[str, Document]) -> Iterator[str]:
    """What an auction needs and the offers lack."""
    units = case.units

    def lacking(*keys: str) -> int:
        return sum(not any(key in data.get(unit.name, ()) for key in keys) for unit in units)

    yield "the offers are taken to be the units' true costs"
    yield (
        f"the offers serve {'all' if share == 1 else f'{100 * share:g}%'} of the load in {load.place}, on "
        "one bus, with no imports, demand bids or reserves"
    )
    for count, text in (
        (sum(unit.min_up == 0 and unit.min_down == 0 for unit in units), "have no minimum up or down time"),
        (sum(unit.ramp_up == inf and unit.ramp_down == inf for unit in units), "have no ramp limit"),
        (
            lacking("start_time", "fast_start"),
            "have no start time, so their minimum up time alone decides whether they count as fast-start "
            "units",
        ),
        (
            lacking("unit_on_t0", "power_output_t0", "time_up_t0", "time_down_t0"),
            "have no initial state, so they are taken to have long been on: they may stop at once, and "
            "have no start-up cost if they run in the first hour",
        ),
    ):
        if count:
            yield f"{count:,} of {len(units):,} units {text}; give other values with --unit-data FILE"
    if not case.must_run_uplift and any(
        own.status is not None and (own.status == Status.MUST_RUN).any() for own in case.unit_series.values()
    ):
        yield (
            "a unit that must run in any hour is taken to have self-committed, and gets no uplift for that "
            "day"
        )
