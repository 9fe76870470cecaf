"""A case's series tables, joined by the instant at which each row's period begins."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace

from market.case.calendar import DAY, UTC, TimeZone, time_zone
from market.readers.document.fields import Document
from market.readers.findings import Findings
from market.readers.sheets.series import Series, late_start, read_timed
from market.readers.sheets.table import Sheet
from market.readers.tables.layout import SERIES_TABLES


def joined_series(
    sheets: Mapping[str, Sheet], settings: Document, mark: str, findings: Findings
) -> dict[str, Series]:
    """By table, the series of the local days that all tables cover. A table without dates goes by its rows.

    The first table with dates, usually the load, is the reference: without the setting `time_zone`, its
    offsets from UTC say when a day begins.
    """
    try:
        stated = time_zone(settings["time_zone"]) if "time_zone" in settings else None
    except ValueError as error:
        raise findings.refusal(f"{sheets['settings'].place}, time_zone: {error}") from None
    tables: dict[str, Series] = {}
    dated: list[Series] = []
    for name in (name for name in SERIES_TABLES if name in sheets):
        start = dated[0].start if dated else settings.get("start")
        tables[name] = read_timed(sheets[name], findings, start, mark, dated[0].zone if dated else stated)
        if tables[name].first is not None:
            dated.append(tables[name])
    if not dated:
        if findings.problems:
            # That times which could not be read leave the zone without a calendar is no second problem.
            settings.pop("time_zone", None)
        return tables
    reference = dated[0]
    step = reference.minutes or settings.get("period_minutes") or 60
    findings.stop_on(_problems(dated, step, stated is not None))
    findings.notes += _assumptions(dated, stated)
    first, end = _shared_span(dated, step, findings)
    return {name: _cut(series, reference, first, end, step) for name, series in tables.items()}


def _problems(dated: list[Series], step: int, zone_is_set: bool) -> Iterator[str]:
    reference, *others = dated
    if not zone_is_set and (problem := late_start(reference)):
        yield problem
    for series in others:
        place = series.table.place
        if series.has_offsets != reference.has_offsets and not zone_is_set:
            exact, vague = (series, reference) if series.has_offsets else (reference, series)
            yield (
                f"{exact.table.place} has times in UTC or with their offset from it, and {vague.table.place} "
                "has times without, so how they line up is ambiguous; set time_zone to the zone of those "
                "without, or give them offsets too"
            )
        elif series.minutes not in (None, step):
            yield f"{place}: its periods last {series.minutes} minutes, and {reference.table.place}'s {step}"
        elif apart := (_span(series, step)[0] - _span(reference, step)[0]) % step:
            yield f"{place}: its periods begin {apart} minutes after those of {reference.table.place}"
        elif (
            series.guessed and _span(series, step) != _span(reference, step) and not _ends_a_day(series, step)
        ):
            yield (
                f"{place}: it begins one period after midnight, so either its first row is missing or its "
                "times are the ends of periods; name its column of times interval_start or interval_end"
            )


def _assumptions(dated: list[Series], stated: TimeZone | None) -> Iterator[str]:
    reference = dated[0]
    if stated and any(series.has_offsets for series in dated):
        for series in (series for series in dated if not series.has_offsets):
            yield f"{series.table.place}: its times have no offset from UTC, and were read as {stated.name}"
    elif not stated and reference.zone and reference.zone.name == UTC.name:
        yield (
            f"{reference.table.place}: its times are in UTC, so each market day begins at midnight UTC; "
            "for local days, set time_zone"
        )


def _span(series: Series, step: int) -> tuple[int, int]:
    first = series.first or 0
    return first, first + step * len(series.table.rows)


def _ends_a_day(series: Series, step: int) -> bool:
    zone = series.zone or UTC
    _, end = _span(series, step)
    return zone.midnight(zone.date(end)) == end


def _shared_span(dated: list[Series], step: int, findings: Findings) -> tuple[int, int]:
    """All of the reference's span, if it begins a day and the others cover it. Else the whole days that all
    cover, since part of a day would be cleared as if it were the day."""
    zone = dated[0].zone or UTC
    spans = [_span(series, step) for series in dated]
    first = max(start for start, _ in spans)
    end = min(stop for _, stop in spans)
    first = zone.midnight(zone.date(first - 1) + dt.timedelta(days=1))
    if (first, end) != spans[0]:
        end = zone.midnight(zone.date(end))
    if set(spans) == {(first, end)}:
        return first, end
    places: dict[tuple[int, int], list[str]] = {}
    for series, span in zip(dated, spans, strict=True):
        places.setdefault(span, []).append(series.table.place)
    covers = "; ".join(
        f"{' and '.join(names)} from {zone.time(start):%Y-%m-%d %H:%M} to {zone.time(stop):%Y-%m-%d %H:%M}"
        for (start, stop), names in places.items()
    )
    covers = f"in local time the series run: {covers}"
    if end <= first:
        raise findings.refusal(f"no whole day is in every series table; {covers}")
    if apart := (first - spans[0][0]) % step:
        raise findings.refusal(
            f"{dated[0].table.place}: local midnight falls {apart} minutes into one of its periods; "
            "give shorter periods"
        )
    days = " to ".join(dict.fromkeys(str(zone.date(instant)) for instant in (first, end - 1)))
    if zone.reading(spans[0][0]) % DAY == step:
        covers += "; if the times mark the ends of periods, name their column interval_end"
    findings.notes.append(f"the case has only the days that every series table covers, {days}; {covers}")
    return first, end


def _cut(series: Series, reference: Series, first: int, end: int, step: int) -> Series:
    rows = series.table.rows
    if series.first is None and len(rows) != len(reference.table.rows):
        return series
    skipped = (first - _span(reference if series.first is None else series, step)[0]) // step
    table = replace(series.table, rows=rows[skipped : skipped + (end - first) // step])
    return replace(series, table=table, first=None if series.first is None else first)
