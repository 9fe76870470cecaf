"""From the times that a table states to the instants at which its periods begin."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from market.case.calendar import DAY, TimeZone, reading_of, time_of, zone_of
from market.readers.sheets.stamps import Stamps


@dataclass(frozen=True)
class Instants:
    """By row, the instant at which its period begins.

    Attributes:
        zone: the local time: the one that was given, or else that of the table's own offsets. Without
            either, the instants are only readings of some clock.
        guessed: the times were taken for the ends of periods only because the first is just past midnight.
    """

    values: list[int]
    zone: TimeZone | None
    guessed: bool


def usual_step(times: Iterable[int]) -> int | None:
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(set(times))))
    return max(sorted(steps), key=steps.__getitem__, default=None)


def instants_of(stamps: Stamps, rows: list[int], zone: TimeZone | None) -> Instants:
    """Times without an offset are those of `zone`. The numbers of the `rows` are for messages."""
    readings = [day + minute for day, minute in zip(stamps.days, stamps.minutes, strict=True)]
    times = readings
    written = local = (min(readings) % DAY, max(readings) % DAY)
    if stamps.offsets is not None:
        times = [reading - offset for reading, offset in zip(readings, stamps.offsets, strict=True)]
        zone = zone or zone_of(sorted(zip(times, stamps.offsets, strict=True)))
        local = (zone.reading(min(times)) % DAY, zone.reading(max(times)) % DAY)
    step = stamps.numbered or usual_step(times)
    guessed = not stamps.edge and _look_like_ends(written, local, step)
    back = (step or local[0]) if guessed or stamps.edge == "end" else 0
    if stamps.offsets is not None or zone is None:
        return Instants([time - back for time in times], zone, guessed)
    by_day = defaultdict(list)
    for row, reading in enumerate(readings):
        day = stamps.days[row] if stamps.numbered else (reading - back) // DAY * DAY
        by_day[day].append(row)
    values = [0] * len(readings)
    newest_first = readings[0] > readings[-1]
    for day, members in by_day.items():
        members = members[::-1] if newest_first else members
        labels = [readings[row] - back - day for row in members]
        midnight, end = (zone.midnight(time_of(day + shift).date()) for shift in (0, DAY))
        if end - midnight != DAY:
            ways = _labellings(zone, midnight, end, step or 60, bool(stamps.numbered), bool(back))
            slots = _slots(labels, [stamps.marks[row] for row in members], ways)
            if slots is None:
                raise ValueError(f"row {rows[members[0]]}: {_misfit(zone, midnight, end, len(members))}")
            labels = [slot * (step or 60) for slot in slots]
        for row, label in zip(members, labels, strict=True):
            values[row] = midnight + label
    return Instants(values, zone, guessed)


def _look_like_ends(written: tuple[int, int], local: tuple[int, int], step: int | None) -> bool:
    """By the first and last time of day, as written and in the market's local time. Where those differ, a
    first time just past midnight may be chance, so the last must be midnight too."""
    if written[0] == local[0]:
        return written[0] == step
    return 0 not in (written[0], local[0]) and (step, 0) in (written, local)


def _labellings(
    zone: TimeZone, start: int, end: int, step: int, numbered: bool, ends: bool
) -> list[list[int]]:
    """The ways in which operators label the periods of a day on which the clocks change, in minutes.

    Most go by the clock at a period's start, so that hours ending run 1, 2, 4 in an American spring. Some go
    by the clock at its end: 1, 3, 4. Numbers may also run on from 1 to 23 or 25, or the repeated hour is 25.
    """
    midnight = reading_of(zone.date(start))
    clock = [zone.reading(instant) - midnight for instant in range(start, end + step, step)]
    ways = [clock[:-1]]
    if numbered or ends:
        ways.append([reading - step for reading in clock[1:]])
    if numbered:
        ways.append(list(range(0, end - start, step)))
        extra = iter(range(DAY, 2 * DAY, step))
        ways.append([next(extra) if label in clock[:n] else label for n, label in enumerate(clock[:-1])])
    return ways


def _slots(labels: list[int], marks: list[str], ways: list[list[int]]) -> list[int] | None:
    """Each row's place in its day, under the labelling that fits best; None if none has all the labels.

    Of two rows with one label, the later is the one whose mark is not that of the day's first period, or
    else the one further down.
    """
    usual = marks[labels.index(min(labels))]
    order = sorted(range(len(labels)), key=lambda row: marks[row] != usual)
    fits = []
    for way in ways:
        free = defaultdict(list)
        for slot, label in enumerate(way):
            free[label].append(slot)
        if all(len(free[label]) >= times for label, times in Counter(labels).items()):
            taken = {row: free[labels[row]].pop(0) for row in order}
            fits.append([taken[row] for row in range(len(labels))])
    return min(fits, key=lambda slots: (max(slots) - min(slots), slots != sorted(slots)), default=None)


def _misfit(zone: TimeZone, midnight: int, end: int, rows: int) -> str:
    standard = zone.time(min(midnight, end, key=zone.offset)).tzname()
    return (
        f"the clocks change on {zone.date(midnight)}, which has {(end - midnight) / 60:g} hours, and its "
        f"{rows} rows do not fit that; if the table keeps standard time all year, set time_zone to {standard}"
    )
