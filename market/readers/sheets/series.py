"""Tables with one row for each period: their rows put in order, and the calendar that they state."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from market.readers.findings import Findings
from market.readers.sheets import dates
from market.readers.sheets.cells import text
from market.readers.sheets.table import REMARKS, Sheet, Table, bare, read_table

_STAMPS = {"time", "timestamp", "datetime", "date", "timeutc", "utc", "starttime"}
_COUNTS = {"period", "hour", "t", "interval", "hourending", "he"}
TIME_HEADINGS = frozenset({*_STAMPS, *_COUNTS, "year", "month", "day"})

_MINUTE = dt.timedelta(minutes=1)


@dataclass(frozen=True)
class Series:
    """A table in order of time.

    Attributes:
        columns: those that hold values, not times.
        start, minutes: the first day and the length of a period, where the table tells them.
    """

    table: Table
    columns: list[int]
    start: dt.date | None = None
    minutes: int | None = None


def read_series(sheet: Sheet, findings: Findings, start: dt.date | None = None, mark: str = "") -> Series:
    """Read a series table. A `start` that is known tells day from month where the table cannot."""
    table = read_table(sheet, TIME_HEADINGS, findings)
    # A heading behind an apostrophe is a name, such as that of a bus called "Day".
    timing = {
        bare(heading): column
        for column, heading in enumerate(table.header)
        if bare(heading) in TIME_HEADINGS and not heading.startswith("'")
    }
    remarks = [column for column, heading in enumerate(table.header) if heading.lower() in REMARKS]
    table = replace(table, words={*timing.values(), *remarks}, mark=mark)
    series = Series(table, [column for column in range(len(table.header)) if column not in table.words])
    if not table.rows or not timing:
        return series
    try:
        return _timed(series, timing, start, findings)
    except ValueError as error:
        findings.problems.append(f"{table.place}, {error}")
        return series


def _timed(series: Series, timing: dict[str, int], start: dt.date | None, findings: Findings) -> Series:
    table = series.table
    column = {name: [row[index] for _, row in table.rows] for name, index in timing.items()}
    days: list[Any] | None = None
    within: list[Any] | None = None
    if {"year", "month", "day"} <= column.keys():
        days = [
            "-".join(map(text, x)) for x in zip(column["year"], column["month"], column["day"], strict=True)
        ]
    for name in sorted(column.keys() - {"year", "month"}, key=lambda name: name not in _STAMPS):
        if _whole(column[name][0]) is not None or _each(table, column[name][:1], dates.clock)[0] is not None:
            within = within if within is not None or name == "day" else column[name]
        elif days is None:
            days = column[name]
    if days is None:
        return _undated(series, within, column.get("day"))
    readings = {}
    faults = []
    for day_first in (True, False):
        try:
            moments = _each(table, days, dates.moment, day_first)
            if within is not None and all(local.time() == dt.time() for local, _ in moments):
                shifts = _shifts(table, within, "hour" in column and within is column["hour"])
                moments = [
                    (local + shift, zone) for (local, zone), shift in zip(moments, shifts, strict=True)
                ]
            origin = min(local for local, _ in moments)
            minutes = [(local - zone - origin) // _MINUTE for local, zone in moments]
        except ValueError as error:
            faults.append((True, error))
            continue
        try:
            readings[origin] = _ordered(table, minutes, " minutes")
        except ValueError as error:
            faults.append((False, error))
        if not isinstance(days[0], str) or days[0][:4].isdigit():
            break
    if not readings:
        raise min(faults, key=lambda fault: fault[0])[1]
    origins = [origin for origin in readings if origin.date() == start] or sorted(readings)
    if len(origins) > 1:
        raise ValueError(f"row {table.rows[0][0]}: {dates.ambiguity(days[0], *origins)}")
    origin = origins[0]
    table, step = readings[origin]
    if origin.time() != dt.time():
        if origin.hour * 60 + origin.minute != step:
            raise ValueError(
                f"row {table.rows[0][0]}: it begins at {origin:%H:%M}, but a day begins at 00:00"
            )
        findings.notes.append(f"{table.place}: it begins at {origin:%H:%M}, so times are the ends of periods")
    return Series(table, series.columns, origin.date(), step)


def _undated(series: Series, within: list[Any] | None, days: list[Any] | None) -> Series:
    table = series.table
    if within is None:
        return series
    numbered = _whole(within[0]) is not None
    counts = _each(table, within, _count if numbered else _minute_of_day)
    if days is not None:
        span = max(counts) - min(counts) + 1 if numbered else 24 * 60
        counts = [day * span + count for day, count in zip(_each(table, days, _count), counts, strict=True)]
    elif (cycle := len(set(counts))) in (24, 48, 96) and counts[cycle:] == counts[:-cycle]:
        # The hours of several days, counted anew each day.
        return replace(series, minutes=24 * 60 // cycle if counts[cycle:] or not numbered else None)
    table, step = _ordered(table, counts, "" if numbered else " minutes")
    if numbered and (step not in (None, 1) or (days is None and min(counts) > 1)):
        raise ValueError(f"row {table.rows[0][0]}: periods must count up by one, from 1 or 0")
    return Series(table, series.columns, minutes=None if numbered else step)


def _ordered(table: Table, times: list[int], unit: str) -> tuple[Table, int | None]:
    """The table in order of time, and its step. Each row must follow the last by the same step."""
    order = sorted(range(len(times)), key=times.__getitem__)
    gaps = [times[later] - times[earlier] for earlier, later in pairwise(order)]
    steps = Counter(filter(None, gaps))
    step = max(sorted(steps), key=steps.__getitem__, default=None)
    for (earlier, later), gap in zip(pairwise(order), gaps, strict=True):
        if gap != step:
            before = f"row {table.rows[earlier][0]}"
            cause = f"it is {gap}{unit} after {before}, not {step}" if gap else f"it has the time of {before}"
            hint = " (across a change of clocks, give times in UTC or with their offset)" if unit else ""
            raise ValueError(f"row {table.rows[later][0]}: {cause}; a period is missing or repeated{hint}")
    return replace(table, rows=[table.rows[index] for index in order]), step


def _shifts(table: Table, within: list[Any], hourly: bool) -> list[dt.timedelta]:
    """Times since midnight, from times of day or from the numbers of periods within their day."""
    if _whole(within[0]) is None:
        return [minutes * _MINUTE for minutes in _each(table, within, _minute_of_day)]
    counts = _each(table, within, _count)
    first = min(1, *counts)
    per_day = max(counts) - first + 1
    step = 60 if hourly or per_day not in (48, 96, 144, 288) else 24 * 60 // per_day
    return [(count - first) * step * _MINUTE for count in counts]


def _each(table: Table, cells: list[Any], read: Any, *options: Any) -> list[Any]:
    known: dict[Any, Any] = {}
    for (row, _), cell in zip(table.rows, cells, strict=False):
        if cell not in known:
            try:
                known[cell] = read(cell, *options)
            except ValueError as error:
                raise ValueError(f"row {row}: {error}") from None
    return [known[cell] for cell in cells]


def _whole(cell: Any) -> int | None:
    """The cell as the number of a period. From 20,000 on it would be a spreadsheet's date."""
    digits = text(cell).removesuffix(",0")
    return int(digits) if digits.isdecimal() and len(digits) < 6 and int(digits) < 20_000 else None


def _count(cell: Any) -> int:
    digits = text(cell).removesuffix(",0")
    if not (digits.isdecimal() and len(digits) < 7):
        raise ValueError(f"{text(cell)[:40]!r} is not the number of a period")
    return int(digits)


def _minute_of_day(cell: Any) -> int:
    if (since := dates.clock(cell)) is None:
        raise ValueError(f"{text(cell)[:40]!r} is not a time of day")
    return round(since / _MINUTE)
