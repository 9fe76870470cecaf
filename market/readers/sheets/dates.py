"""Dates and times as they are spelt. A cell that cannot be read raises ValueError."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any

from market.readers.sheets.cells import text
from market.validation.messages import shown

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)T|\s)(?P<hour>\d{1,2})(?=:|\s*[AP]\.?M)(?::(?P<minute>\d\d))?(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?:Z|UTC|GMT)?(?P<offset>[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)


def moment(cell: Any, day_first: bool) -> tuple[dt.datetime, dt.timedelta]:
    """The local time in a cell, to the minute, and its offset from UTC if it states one."""
    offset = dt.timedelta()
    if isinstance(cell, dt.datetime):
        local = cell.replace(tzinfo=None)
    elif re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", spelt := text(cell)[:80]):
        # A date that lost its format in a spreadsheet shows as its count of days.
        local = _EXCEL_EPOCH + dt.timedelta(days=float(spelt.replace(",", ".")))
    elif match := _CLOCK.search(spelt):
        local = _day(spelt[: match.start()], day_first) + _since_midnight(match)
        if shift := match["offset"]:
            minutes = int(shift[1:3]) * 60 + int(shift[3:].lstrip(":") or 0)
            offset = dt.timedelta(minutes=minutes if shift[0] == "+" else -minutes)
    else:
        local = _day(spelt, day_first)
    if not 1900 <= local.year < 9000:
        raise ValueError(f"{shown(text(cell))} is not a date in the years 1900 to 8999")
    return (local + dt.timedelta(seconds=30)).replace(second=0, microsecond=0), offset


def clock(cell: Any) -> dt.timedelta | None:
    """The time since midnight, if the cell holds a time of day and no date."""
    if isinstance(cell, dt.timedelta):
        return cell
    match = _CLOCK.match(text(cell)[:80])
    return _since_midnight(match) if match else None


def date(cell: Any) -> dt.date:
    """A date on its own, which nothing else can help to read."""
    readings = set()
    fault = ValueError()
    for day_first in (True, False):
        try:
            readings.add(moment(cell, day_first)[0])
        except ValueError as error:
            fault = error
    if not readings:
        raise fault
    if len(readings) > 1:
        raise ValueError(ambiguity(cell, *sorted(readings)))
    if min(readings).time() != dt.time():
        raise ValueError(f"{shown(text(cell))} is not at midnight, where a calendar begins")
    return min(readings).date()


def ambiguity(cell: Any, one: dt.datetime, other: dt.datetime) -> str:
    return f"{shown(text(cell))} may be {one.date()} or {other.date()}; write dates as year-month-day"


def _since_midnight(match: re.Match[str]) -> dt.timedelta:
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    if hour > 24 or minute > 59:
        raise ValueError(f"{match[0].strip()!r} is not a time of day")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "P" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    return dt.timedelta(hours=hour, minutes=minute + round(seconds / 60))


@lru_cache(maxsize=4096)
def _day(spelt: str, day_first: bool) -> dt.datetime:
    parts = re.findall(r"\d+", spelt)
    named = [
        _MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", spelt.lower()) if word[:3] in _MONTHS
    ]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if named and len(parts) == 2:
        parts = [parts[0], str(named[0]), parts[1]]
        day_first = True
    try:
        first, second, third = map(int, parts)
        if max(first, third) >= 9000:
            raise ValueError
        if len(parts[0]) == 4:
            return dt.datetime(first, second, third)
        year = third if len(parts[2]) > 2 else third + (2000 if third < 70 else 1900)
        # Where dates are written with points, the day comes first.
        return (
            dt.datetime(year, second, first)
            if day_first or "." in spelt
            else dt.datetime(year, first, second)
        )
    except (ValueError, OverflowError):
        raise ValueError(f"{shown(spelt.strip())} is not a date; write it as 2030-01-31") from None
