"""Dates and times as they are spelt. A cell that cannot be read raises ValueError."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any, NamedTuple

from market.readers.sheets.cells import text
from market.validation.messages import shown

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)T|\s)(?P<hour>\d{1,2})(?=:|\s*[AP]\.?M)(?::(?P<minute>\d\d))?(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<utc>Z|UTC|GMT)?\s*(?P<offset>[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(?<=[\dM)T])\s+(?:-|–|to)\s+(?=.*\d:\d\d)")
_MARK = re.compile(r"(?<=[\dM])\s*\(?(\*|X|[A-Z]{2,3}T)\)?$")
_LETTERED_HOUR = re.compile(r"(?<=\d)[AB](?=:\d\d)")
_BARE_HOUR = re.compile(r"(.*\d)\s+(?:HE\s*)?([01]?\d|2[0-4])", re.IGNORECASE)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_NAMED_HOURS = {
    **{"UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
"""Hours from UTC, by the names that operators print beside a time."""


class Stamp(NamedTuple):
    """A time as a cell states it.

    Attributes:
        minute: since midnight, so 24:00 is 1,440.
        offset: minutes from UTC, if the cell states them.
        mark: what tells a repeated hour from the first, such as the star of 02*.
    """

    day: dt.date
    minute: int
    offset: int | None = None
    mark: str = ""


def moment(cell: Any, day_first: bool) -> Stamp:
    """The date and time in a cell, to the minute. Of a range of times, it is the beginning."""
    spelt, mark = _unmarked(cell)
    if isinstance(cell, dt.datetime):
        stamp = _rounded(cell)
    elif re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", spelt):
        # A date that lost its format in a spreadsheet shows as its count of days.
        stamp = _rounded(_EXCEL_EPOCH + dt.timedelta(days=float(spelt.replace(",", "."))))
    elif match := _CLOCK.search(spelt):
        stamp = _time_of_day(match, mark)._replace(day=_day(spelt[: match.start()], day_first))
    elif (match := _BARE_HOUR.fullmatch(spelt)) and len(re.findall(r"\d+|[a-zA-Z]{3,}", match[1])) >= 3:
        stamp = Stamp(_day(match[1], day_first), 60 * int(match[2]), named_offset(mark), mark)
    else:
        stamp = Stamp(_day(spelt, day_first), 0)
    if not 1900 <= stamp.day.year < 9000:
        raise ValueError(f"{shown(text(cell))} is not a date in the years 1900 to 8999")
    return stamp


def clock(cell: Any) -> Stamp | None:
    """The time of day, if the cell holds one and no date."""
    if isinstance(cell, dt.timedelta):
        return Stamp(dt.date.min, round(cell.total_seconds() / 60))
    spelt, mark = _unmarked(cell)
    match = _CLOCK.match(spelt)
    return _time_of_day(match, mark) if match else None


def named_offset(cell: Any) -> int | None:
    """Minutes from UTC, if the cell is a name such as EDT or an offset such as -04:00."""
    name = text(cell).upper().removeprefix("'")
    if match := re.fullmatch(r"(?:UTC|GMT)?([-+])([01]\d|2[0-3]):?([0-5]\d)?", name):
        return (60 * int(match[2]) + int(match[3] or 0)) * (1 if match[1] == "+" else -1)
    return 60 * _NAMED_HOURS[name] if name in _NAMED_HOURS else None


def _unmarked(cell: Any) -> tuple[str, str]:
    """The text without the end of a range, and apart from its mark: 02:00 DST, 02X, 02* or 2B:00."""
    spelt = text(cell)[:80]
    if (dash := _RANGE.search(spelt)) and ":" in spelt[: dash.start()]:
        spelt = spelt[: dash.start()]
    if match := _MARK.search(spelt) or _LETTERED_HOUR.search(spelt):
        return spelt[: match.start()] + spelt[match.end() :], match[0].strip(" ()")
    return spelt, ""


def _rounded(time: dt.datetime) -> Stamp:
    time = min(time.replace(tzinfo=None), dt.datetime(9999, 1, 1)) + dt.timedelta(seconds=30)
    return Stamp(time.date(), 60 * time.hour + time.minute)


def date(cell: Any) -> dt.date:
    """A date on its own, which nothing else can help to read."""
    readings = set()
    fault = ValueError()
    for day_first in (True, False):
        try:
            stamp = moment(cell, day_first)
            readings.add(stamp.day)
        except ValueError as error:
            fault = error
    if not readings:
        raise fault
    if len(readings) > 1:
        raise ValueError(ambiguity(cell, *sorted(readings)))
    if stamp.minute:
        raise ValueError(f"{shown(text(cell))} is not at midnight, but a calendar must begin at midnight")
    return stamp.day


def ambiguity(cell: Any, one: dt.date, other: dt.date) -> str:
    return f"{shown(text(cell))} may be {one} or {other}; write dates as year-month-day"


def _time_of_day(match: re.Match[str], mark: str) -> Stamp:
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    if hour > 24 or minute > 59:
        raise ValueError(f"{match[0].strip()!r} is not a time of day")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "P" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    offset = named_offset(match["offset"] or ("UTC" if match["utc"] else mark))
    if match["offset"] and offset is None:
        raise ValueError(f"{match['offset']!r} is not an offset from UTC")
    return Stamp(dt.date.min, 60 * hour + minute + round(seconds / 60), offset, mark)


@lru_cache(maxsize=4096)
def _day(spelt: str, day_first: bool) -> dt.date:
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
            return dt.date(first, second, third)
        year = third if len(parts[2]) > 2 else third + (2000 if third < 70 else 1900)
        # Where dates are written with points, the day comes first.
        return dt.date(year, second, first) if day_first or "." in spelt else dt.date(year, first, second)
    except (ValueError, OverflowError):
        raise ValueError(f"{shown(spelt.strip())} is not a date; write it as 2030-01-31") from None
