"""Local time: a market's time zone, and the days of 23, 24 or 25 hours that it gives a calendar.

An *instant* is a whole number of minutes since 1970 began in UTC. A *reading* is what the local clock
shows, counted in the same way. Their difference is the offset from UTC.
"""

import datetime as dt
import re
import zoneinfo
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from market.case.arrays import Array

DAY = 24 * 60
MINUTE = dt.timedelta(minutes=1)

_EPOCH = dt.datetime(1970, 1, 1)
_FIXED = re.compile(r"(?:UTC|GMT)?\s*(?:([-+−])(\d\d?)(?::?([0-5]\d))?)?", re.IGNORECASE)
_NOT_ZONES = ("localtime", "posixrules", "factory")
"""Files of the time zone database that mean something else on each machine."""


def reading_of(time: dt.date) -> int:
    """Return the clock reading in minutes of a time, or of the midnight at which a date begins."""
    minutes = (time.toordinal() - _EPOCH.toordinal()) * DAY
    return minutes + (60 * time.hour + time.minute if isinstance(time, dt.datetime) else 0)


def time_of(reading: int) -> dt.datetime:
    return _EPOCH + int(reading) * MINUTE


@dataclass(frozen=True)
class TimeZone:
    """A time zone's `name`, as a case's `time_zone` states it, and its `offset` in minutes at any instant."""

    name: str
    offset: Callable[[int], int]

    def reading(self, instant: int) -> int:
        return instant + self.offset(instant)

    def date(self, instant: int) -> dt.date:
        return time_of(self.reading(instant)).date()

    def time(self, instant: int) -> dt.datetime:
        """The local time, with its offset."""
        offset = self.offset(instant)
        return time_of(instant + offset).replace(tzinfo=dt.timezone(offset * MINUTE))

    def midnight(self, date: dt.date) -> int:
        """The first instant of a local day. Where the clocks skip midnight, that is 01:00."""
        reading = reading_of(date)
        candidates = (reading - self.offset(reading + shift) for shift in (-DAY, DAY))
        return min(instant for instant in candidates if self.reading(instant) >= reading)


UTC = TimeZone("UTC", lambda _: 0)
"""UTC is also the clock of a calendar without a time zone, whose days all have 24 hours."""


@lru_cache(maxsize=32)
def time_zone(name: str | None) -> TimeZone:
    """The zone with a name such as `Europe/Berlin`, or with an offset such as `UTC-05:00`. An offset may be
    followed by its changes, each as the first time on the new clock: `UTC+01:00; 2030-03-31T03:00+02:00`.

    Raises:
        ValueError: if the name is none of these.
    """
    if name is None:
        return UTC
    first, *changes = (part.strip() for part in name.split(";"))
    if first and (fixed := _FIXED.fullmatch(first)) and int(fixed[2] or 0) < 24:
        minutes = 60 * int(fixed[2] or 0) + int(fixed[3] or 0)
        return _listed(name, minutes if fixed[1] == "+" else -minutes, changes)
    database = _from_database(name)
    return TimeZone(name, lambda instant: _offset(time_of(instant).replace(tzinfo=dt.UTC), database))


def zone_of(offsets: Iterable[tuple[int, int]]) -> TimeZone:
    """Return the time zone that a table's times imply, from their (instant, offset) pairs in order of
    time."""
    (_, first), *_ = pairs = list(offsets)
    parts = [dt.timezone(first * MINUTE).tzname(None)]
    for (_, before), (instant, offset) in pairwise(pairs):
        if offset != before:
            change = time_of(instant + offset).replace(tzinfo=dt.timezone(offset * MINUTE))
            parts.append(change.isoformat(timespec="minutes"))
    return time_zone("; ".join(parts))


def _offset(time: dt.datetime, zone: dt.tzinfo | None) -> int:
    return (time.astimezone(zone).utcoffset() or dt.timedelta()) // MINUTE


def _listed(name: str, first: int, changes: list[str]) -> TimeZone:
    instants: list[int] = []
    offsets = [first]
    for change in changes:
        try:
            time = dt.datetime.fromisoformat(change)
        except ValueError:
            time = _EPOCH
        if time.tzinfo is None or not 1900 <= time.year < 9000:
            raise ValueError(f"{change[:40]!r} is not a change of clocks such as 2030-03-31T03:00+02:00")
        offsets.append(_offset(time, time.tzinfo))
        instants.append(reading_of(time) - offsets[-1])
    if instants != sorted(instants):
        raise ValueError("its changes of clocks are not in order of time")
    return TimeZone(name, lambda instant: offsets[bisect_right(instants, instant)])


def _from_database(name: str) -> zoneinfo.ZoneInfo:
    if name.lower() not in _NOT_ZONES:
        try:
            return zoneinfo.ZoneInfo(name)
        except (LookupError, ValueError, OSError):
            spelt = name.strip().replace(" ", "_").lower()
            for known in zoneinfo.available_timezones():
                if spelt in (known.lower(), known.lower().rpartition("/")[2]) and "/" in known:
                    raise ValueError(f"{name!r} is not a time zone (did you mean {known!r}?)") from None
    raise ValueError(
        f"{name[:60]!r} is not a time zone; give a name such as Europe/Berlin, or an offset such as UTC-05:00"
    )


@lru_cache(maxsize=32)
def day_starts(start: dt.date, zone: str | None, minutes: int) -> Array:
    """The minute at which each local day begins, counted from the first, for a calendar of so many `minutes`.
    The last entry is the end of the last day, which the calendar may not reach."""
    clock = time_zone(zone)
    origin = clock.midnight(start)
    starts = [0]
    while starts[-1] < minutes:
        starts.append(clock.midnight(start + dt.timedelta(days=len(starts))) - origin)
    found = np.array(starts)
    found.flags.writeable = False
    return found
