"""Tables with one row for each period: their rows put in order, and the calendar that they state."""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

from market.case.calendar import DAY, UTC, TimeZone
from market.readers.findings import Findings
from market.readers.sheets import dates
from market.readers.sheets.cells import text
from market.readers.sheets.headings import TIME_HEADINGS, time_columns
from market.readers.sheets.instants import instants_of, usual_step
from market.readers.sheets.stamps import (
    Layout,
    count,
    each,
    holds_counts,
    layout_of,
    read_stamps,
    time_of_day,
    unreadable_dates,
)
from market.readers.sheets.table import REMARKS, Sheet, Table, read_table

_SET_ZONE = "set time_zone in the table of settings, to a name such as America/New_York or Europe/Berlin"


@dataclass(frozen=True)
class Series:
    """A table in order of time.

    Attributes:
        columns: those that hold values, not times.
        minutes: the length of a period, where the table tells it.
        first: the instant at which its first period begins, if it has dates.
        zone: its local time, if one was given or the table states offsets from UTC.
        has_offsets: its times state their offset from UTC, or are in UTC.
        guessed: its times were taken for the ends of periods, though no heading says so.
    """

    table: Table
    columns: list[int]
    minutes: int | None = None
    first: int | None = None
    zone: TimeZone | None = None
    has_offsets: bool = False
    guessed: bool = False

    @property
    def start(self) -> dt.date | None:
        """The local date of the first period."""
        return None if self.first is None else (self.zone or UTC).date(self.first)

    @property
    def time_zone(self) -> str | None:
        """What a case needs to know of the zone. With one offset throughout, every day has 24 hours."""
        return self.zone.name if self.zone and ";" in self.zone.name else None


def read_series(sheet: Sheet, findings: Findings) -> Series:
    """A series table that stands alone, and so begins at midnight if it has dates."""
    series = read_timed(sheet, findings)
    if problem := late_start(series):
        findings.problems.append(problem)
        return replace(series, first=None)
    return series


def late_start(series: Series) -> str | None:
    """The problem of a table whose first period does not begin a day."""
    zone = series.zone or UTC
    if series.first is None or zone.midnight(zone.date(series.first)) == series.first:
        return None
    place = f"{series.table.place}, row {series.table.rows[0][0]}"
    time = f"{zone.time(series.first):%H:%M}"
    if series.zone and series.zone.name == UTC.name:
        return f"{place}: it begins at {time} UTC, but a market day begins at local midnight; {_SET_ZONE}"
    return f"{place}: it begins at {time}, but a day begins at 00:00"


def read_timed(
    sheet: Sheet,
    findings: Findings,
    start: dt.date | None = None,
    mark: str = "",
    zone: TimeZone | None = None,
) -> Series:
    """A series table, which may begin at any time of day.

    Args:
        start: a date that is known tells day from month where the table cannot.
        mark: the decimal mark, if the user has stated it.
        zone: the market's local time, which is also that of times without an offset.
    """
    table = read_table(sheet, TIME_HEADINGS, findings)
    timing = time_columns(table)
    remarks = [column for column, heading in enumerate(table.header) if heading.lower() in REMARKS]
    table = replace(table, words={*(column.index for column in timing), *remarks}, mark=mark)
    series = Series(table, [column for column in range(len(table.header)) if column not in table.words])
    if not table.rows or not timing:
        return series
    try:
        layout = layout_of(timing)
        series = _dated(series, layout, start, zone) if layout.dated else _undated(series, layout)
    except ValueError as error:
        findings.problems.append(f"{table.place}, {error}")
        findings.unreadable_times = True
    if series.guessed:
        findings.notes.append(
            f"{table.place}: it begins one period after midnight, so its times were read as the ends of "
            "periods"
        )
    return series


def _dated(series: Series, layout: Layout, start: dt.date | None, zone: TimeZone | None) -> Series:
    """Read the table with the day before the month, and with the day after it. Usually only one order works.

    If neither does, report the fault under the order that the table more likely uses: the one that leaves
    fewer cells unreadable as dates, and then the one that leaves fewer days missing.
    """
    rows = [row for row, _ in series.table.rows]
    first_cell = layout.dated[0].cells[0]
    readings = {}
    faults = []
    for day_first in (True, False):
        stamps = None
        try:
            stamps = read_stamps(series.table, layout, day_first, zone is not None)
            instants = instants_of(stamps, rows, zone)
            advice = "" if instants.zone else f" (if the clocks change there, {_SET_ZONE})"
            table, step = _ordered(series.table, instants.values, " minutes", advice)
            first = min(instants.values)
            found = Series(
                table,
                series.columns,
                step,
                first,
                instants.zone,
                stamps.offsets is not None,
                instants.guessed,
            )
            readings[(instants.zone or UTC).date(first)] = found
        except ValueError as error:
            days = len(set(stamps.days)) if stamps else 0
            spread = (max(stamps.days) - min(stamps.days)) // DAY - days if stamps else inf
            faults.append((day_first, spread, error))
        if all(text(column.cells[0])[:4].isdigit() for column in layout.dated):
            break
    if not readings:
        raise min(faults, key=lambda fault: (unreadable_dates(layout, fault[0]), fault[1]))[2]
    if start in readings:
        return readings[start]
    if len(readings) > 1:
        raise ValueError(f"row {rows[0]}: {dates.ambiguity(first_cell, *sorted(readings))}")
    return readings.popitem()[1]


def _undated(series: Series, layout: Layout) -> Series:
    table = series.table
    if not layout.within:
        return series
    cells = layout.within[0].cells
    if numbered := holds_counts(layout.within[0]):
        counts = [number for number, _ in each(table, cells, count)]
    else:
        counts = [time.minute for time in each(table, cells, time_of_day)]
    if days := layout.day_numbers:
        span = max(counts) - min(counts) + 1 if numbered else DAY
        counts = [day * span + n for (day, _), n in zip(each(table, days.cells, count), counts, strict=True)]
    elif (cycle := len(set(counts))) in (24, 48, 96) and counts[cycle:] == counts[:-cycle]:
        # The hours of several days, counted anew each day.
        return replace(series, minutes=DAY // cycle if counts[cycle:] or not numbered else None)
    table, step = _ordered(table, counts, "" if numbered else " minutes")
    if numbered and (step not in (None, 1) or (days is None and min(counts) > 1)):
        raise ValueError(f"row {table.rows[0][0]}: periods must count up by one, from 1 or 0")
    return Series(table, series.columns, minutes=None if numbered else step)


def _ordered(table: Table, times: list[int], unit: str, advice: str = "") -> tuple[Table, int | None]:
    """The table in order of time, and its step. Each row must follow the last by the same step."""
    order = sorted(range(len(times)), key=times.__getitem__)
    step = usual_step(times)
    for earlier, later in pairwise(order):
        if (gap := times[later] - times[earlier]) != step:
            before = f"row {table.rows[earlier][0]}"
            cause = f"it is {gap}{unit} after {before}, not {step}" if gap else f"it has the time of {before}"
            raise ValueError(f"row {table.rows[later][0]}: {cause}; a period is missing or repeated{advice}")
    return replace(table, rows=[table.rows[index] for index in order]), step
