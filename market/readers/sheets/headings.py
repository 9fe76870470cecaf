"""Which columns of a series table tell the time, and what their headings say about it."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from market.readers.sheets.cells import text
from market.readers.sheets.table import Table, bare

Edge = Literal["start", "end", ""]

_STAMPS = ("time", "timestamp", "datetime", "date", "timeutc", "utc", "starttime")
_COUNTS = ("period", "hour", "t", "interval", "hourending", "he")
PLAIN_HEADINGS = frozenset({*_STAMPS, *_COUNTS, "year", "month", "day"})
"""These always tell the time. Operators' other headings do unless they stand above a series of ours."""

_ZONE = "utc|gmt|local|[ecmp][psd]t|ces?t"
_CORE = "timestamp|time|date|day|hour|period|interval"
_OTHER = (
    "delivery|trade|trading|operating|oper|opr|market|settlement|number|at|of|per|"
    f"starting|start|beginning|begin|ending|end|{_ZONE}"
)
_OPERATORS = re.compile(
    rf"(?=.*(?:{_CORE}))(?:{_CORE}|{_OTHER})+|(?:date|opr)?(?:he|hb|hr|dt)(?:end|ending|beginning)?(?:{_ZONE})?"
    rf"|mtu(?:{_ZONE}|per)*|(?:start|end)(?:{_ZONE})"
)
_EDGES = ("start", "end", "from", "to")
_MARKS = re.compile(r"(?:is)?dst(?:flag)?|repeatedhour(?:flag)?|timezone|tz|utcoffset")
_NUMBER = re.compile(r"[-+]?[\d.,]*(?:[eE][-+]?\d+)?")


class _TimeHeadings:
    """The `bare` headings by which the header of a series table is found."""

    def __contains__(self, heading: object) -> bool:
        name = str(heading)
        return name in PLAIN_HEADINGS or (len(name) < 40 and bool(_OPERATORS.fullmatch(name)))


TIME_HEADINGS = _TimeHeadings()


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """A column that tells the time, with its `bare` heading as its `name`."""

    index: int
    name: str
    cells: list[Any]

    @property
    def is_mark(self) -> bool:
        """Whether it tells a repeated hour from the first, by a flag or by the name of the time."""
        return bool(_MARKS.fullmatch(self.name))

    @property
    def in_utc(self) -> bool:
        return bool(re.search("utc|gmt", self.name))

    @property
    def counts_hours(self) -> bool:
        return bool(re.search("hour|hr|^(date)?h[eb]", self.name))

    @property
    def edge(self) -> Edge:
        """The edge of their periods that its times mark, if the heading says."""
        if re.search("end|^(date)?he|^to$|^settlementdate$", self.name):
            return "end"
        return "start" if re.search("start|begin|^(date)?hb|^from$", self.name) else ""


def names_a_time(heading: str) -> bool:
    name = bare(heading)
    return name in TIME_HEADINGS or name in _EDGES or bool(_MARKS.fullmatch(name))


def time_columns(table: Table) -> list[TimeColumn]:
    """A heading behind an apostrophe is a name, such as that of a bus called "Day"."""
    columns = []
    for index, heading in enumerate(table.header):
        name = bare(heading)
        if not heading.startswith("'") and names_a_time(heading):
            column = TimeColumn(index, name, [row[index] for _, row in table.rows])
            if name in PLAIN_HEADINGS or not _holds_values(column, table):
                columns.append(column)
    return columns


def _holds_values(column: TimeColumn, table: Table) -> bool:
    """Whether it is the series of a bus or plant that happens to be called "End" or "DST"."""
    if not all(_NUMBER.fullmatch(text(cell)) for cell in column.cells[:2]):
        return False
    if column.is_mark:
        return table.header[0] == "period" or not {text(cell) for cell in column.cells} <= {"0", "1", ""}
    return column.name in _EDGES or table.header[0] in ("time", "period")
