"""The time that each row of a table states, from whichever columns state it."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from market.case.calendar import DAY, reading_of
from market.readers.sheets import dates
from market.readers.sheets.cells import text
from market.readers.sheets.dates import Stamp
from market.readers.sheets.headings import Edge, TimeColumn
from market.readers.sheets.table import Table

_Read = TypeVar("_Read")
_COUNT = re.compile(r"(?:HE?\s*)?(\d{1,6})(?:,0)?\s*([X*AB]?)", re.IGNORECASE)
_FARTHEST_OFFSET = 14 * 60
_SPREADSHEET_DATES = 20_000
"""From here on a whole number is a spreadsheet's date, and not the number of a period."""
_SAMPLE = 25
"""The number of cells that decide what a column holds."""

_Kind = Literal["count", "clock", "date"]


@dataclass(frozen=True)
class Stamps:
    """By row, the time as the table states it.

    Attributes:
        days: the reading of the midnight from which `minutes` count.
        offsets: from UTC, if the table states them.
        marks: what tells a repeated hour from the first, such as the X of 02X.
        edge: the edge of their periods that the times mark, if the table says.
        numbered: the length of a period, if the table numbers them and so gives no times of day.
    """

    days: list[int]
    minutes: list[int]
    offsets: list[int] | None
    marks: list[str]
    edge: Edge
    numbered: int | None = None


@dataclass(frozen=True)
class Layout:
    """A table's columns of times, by what they hold. In each list the one that tells most comes first.

    Attributes:
        dated: dates, with or without a time of day.
        within: times of day, or the numbers of periods.
        day_numbers: days that are counted, and not dated.
    """

    dated: list[TimeColumn]
    within: list[TimeColumn]
    marks: list[TimeColumn]
    day_numbers: TimeColumn | None


def layout_of(columns: list[TimeColumn]) -> Layout:
    named = {column.name: column for column in columns}
    dated = []
    within = []
    if {"year", "month", "day"} <= named.keys():
        parts = zip(*(named[name].cells for name in ("year", "month", "day")), strict=True)
        dated.append(TimeColumn(named["year"].index, "date", ["-".join(map(text, part)) for part in parts]))
    for column in columns:
        if column.is_mark or column.name in ("year", "month"):
            continue
        if _kind_of(column) == "date":
            dated.append(column)
        elif column.name != "day":
            within.append(column)
    dated.sort(key=lambda column: (-len(set(column.cells)), column.edge == "end"))
    if dated and len(set(dated[0].cells)) > 1:
        # Beside several dates, numbers that never begin anew only count the rows.
        within = [column for column in within if len(set(column.cells)) < len(column.cells)] or within
    within.sort(key=lambda column: (holds_counts(column), -len(set(column.cells)), column.edge == "end"))
    return Layout(dated, within, [column for column in columns if column.is_mark], named.get("day"))


def read_stamps(table: Table, layout: Layout, day_first: bool, clocks_change: bool) -> Stamps:
    """The times of a table that has dates. Where `clocks_change`, a day may have an hour more or less."""
    column = layout.dated[0]
    stamps = each(table, column.cells, dates.moment, day_first)
    days = [reading_of(stamp.day) for stamp in stamps]
    edge = column.edge
    in_utc = column.in_utc
    numbered = None
    if layout.within and not any(stamp.minute for stamp in stamps):
        times, numbered = _times_of_day(table, layout.within, clocks_change)
        edge = "start" if numbered else layout.within[0].edge
        in_utc |= layout.within[0].in_utc
        stamps = [
            time._replace(offset=stamp.offset) if time.offset is None else time
            for stamp, time in zip(stamps, times, strict=True)
        ]
    elif other := next((x for x in layout.dated if x.in_utc != in_utc and x.edge == edge), None):
        beside = each(table, other.cells, dates.moment, day_first)
        if any(stamp.minute for stamp in beside):
            stamps = _with_offsets(table, *((beside, stamps) if in_utc else (stamps, beside)))
            days = [reading_of(stamp.day) for stamp in stamps]
    marks = [stamp.mark for stamp in stamps]
    offsets = [0 if in_utc and stamp.offset is None else stamp.offset for stamp in stamps]
    for flags in layout.marks:
        marks = [mark + text(flag) for mark, flag in zip(marks, flags.cells, strict=True)]
        named = each(table, flags.cells, dates.named_offset)
        offsets = [new if old is None else old for old, new in zip(offsets, named, strict=True)]
    return Stamps(
        days, [stamp.minute for stamp in stamps], _all_or_none(table, offsets), marks, edge, numbered
    )


def _with_offsets(table: Table, local: list[Stamp], utc: list[Stamp]) -> list[Stamp]:
    """A table that gives each time both locally and in UTC states its offsets."""
    offsets = [(a.day - b.day).days * DAY + a.minute - b.minute for a, b in zip(local, utc, strict=True)]
    for (row, _), offset in zip(table.rows, offsets, strict=True):
        if abs(offset) > _FARTHEST_OFFSET:
            raise ValueError(
                f"row {row}: its local time and its time in UTC are {abs(offset) / 60:,g} hours apart"
            )
    return [stamp._replace(offset=offset) for stamp, offset in zip(local, offsets, strict=True)]


def _all_or_none(table: Table, offsets: list[int | None]) -> list[int] | None:
    stated = [offset for offset in offsets if offset is not None]
    if 0 < len(stated) < len(offsets):
        with_one = next(
            row for (row, _), offset in zip(table.rows, offsets, strict=True) if offset is not None
        )
        raise ValueError(
            f"row {table.rows[offsets.index(None)][0]}: its time has no offset from UTC, but that of row "
            f"{with_one} has; give all of them one, or none"
        )
    return stated or None


def _times_of_day(
    table: Table, within: list[TimeColumn], clocks_change: bool
) -> tuple[list[Stamp], int | None]:
    """Each row's time of day and, if that comes from the number of a period, the length of one."""
    column = within[0]
    if not holds_counts(column):
        times = each(table, column.cells, time_of_day)
        if len({time.offset for time in times}) > 3:
            # In 00:00-01:00, what looks like an offset is the end of the period.
            times = [time._replace(offset=None) for time in times]
        return times, None
    counts, marks = zip(*each(table, column.cells, count), strict=True)
    first = {"start": 0, "end": 1}.get(column.edge, 1) if column.counts_hours else 1
    first = min(first, *counts)
    numbers = [number - first for number in counts]
    step = 60
    if column.counts_hours and (parts := _parts_of_an_hour(table, within[1:])):
        step = 60 // max(parts)
        numbers = [hour * max(parts) + part - 1 for hour, part in zip(numbers, parts, strict=True)]
    elif not column.counts_hours:
        hours = (23, 24, 25) if clocks_change else (24,)
        step = next((m for m in (30, 15, 10, 5) if (max(numbers) + 1) * m / 60 in hours), 60)
    return [Stamp(dt.date.min, n * step, None, mark) for n, mark in zip(numbers, marks, strict=True)], step


def _parts_of_an_hour(table: Table, columns: list[TimeColumn]) -> list[int]:
    """The column that counts the intervals within each hour, from 1, if there is one."""
    for column in columns:
        if not column.counts_hours and holds_counts(column):
            parts = [number for number, _ in each(table, column.cells, count)]
            if min(parts) == 1 and max(parts) in (2, 4, 12) and len(parts) > max(parts):
                return parts
    return []


def each(table: Table, cells: list[Any], read: Callable[..., _Read], *options: Any) -> list[_Read]:
    """What `read` makes of each cell. Its error gets the row's number."""
    known: dict[Any, _Read] = {}
    for (row, _), cell in zip(table.rows, cells, strict=False):
        if cell not in known:
            try:
                known[cell] = read(cell, *options)
            except ValueError as error:
                raise ValueError(f"row {row}: {error}") from None
    return [known[cell] for cell in cells]


def unreadable_dates(layout: Layout, day_first: bool) -> int:
    """The number of cells in the columns of dates that are not dates with this order of day and month."""
    unreadable = 0
    for cell, times in Counter(cell for column in layout.dated for cell in column.cells).items():
        try:
            dates.moment(cell, day_first)
        except ValueError:
            unreadable += times
    return unreadable


def holds_counts(column: TimeColumn) -> bool:
    """Whether the column holds the numbers of periods, rather than dates or times of day."""
    return _kind_of(column) == "count"


def _kind_of(column: TimeColumn) -> _Kind:
    """What most of the column's first cells hold, so that a stray cell in the first row does not decide."""
    kinds = Counter(_kind_of_cell(cell) for cell in column.cells[:_SAMPLE] if cell != "")
    return max(kinds, key=kinds.__getitem__, default="date")


def _kind_of_cell(cell: Any) -> _Kind:
    if (match := _COUNT.fullmatch(text(cell))) and int(match[1]) < _SPREADSHEET_DATES:
        return "count"
    try:
        return "date" if dates.clock(cell) is None else "clock"
    except ValueError:
        # An impossible time such as 25:00. It is refused, with its row, when the column is read.
        return "clock"


def count(cell: Any) -> tuple[int, str]:
    """The number of a period, and the mark of a repeated one."""
    if not (match := _COUNT.fullmatch(text(cell))):
        raise ValueError(f"{text(cell)[:40]!r} is not the number of a period")
    return int(match[1]), match[2]


def time_of_day(cell: Any) -> Stamp:
    if (time := dates.clock(cell)) is None:
        raise ValueError(f"{text(cell)[:40]!r} is not a time of day")
    return time
