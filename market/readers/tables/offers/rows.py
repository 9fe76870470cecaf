"""What the layouts share: a table's rows as arrays, whichever columns they came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.participants import Status
from market.readers.findings import Findings
from market.readers.sheets import cells
from market.readers.sheets.table import Table, bare, key
from market.validation.limits import MAX_MAGNITUDE
from market.validation.messages import shown


@dataclass(frozen=True, eq=False)
class OfferRows:
    """One entry for each row of `table`, which is one unit's offer for one period.

    Attributes:
        time_headings, times: the cells that tell the period, as a series table would hold them.
        ends, prices: row × step. Each price holds from the step before up to its end in MW. NaN pads.
        daily_energy: MWh, or inf.
        min_up: hours, where the table states them.
    """

    table: Table
    time_headings: list[str]
    times: list[tuple[Any, ...]]
    unit: list[str]
    owner: list[str]
    status: Array
    minimum: Array
    maximum: Array
    no_load: Array
    startup: Array
    daily_energy: Array
    ends: Array
    prices: Array
    min_up: Array | None = None

    def at(self, index: int) -> str:
        return f"{self.table.place}, row {self.table.rows[index][0]}"


class Columns:
    """A table's columns by heading. The first fault in each column is a problem, with the count of others."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self.table = table
        self.findings = findings
        self.place = {bare(heading): column for column, heading in enumerate(table.header)}
        self.cells = list(zip(*(content for _, content in table.rows), strict=True))
        self.used: set[int] = set()
        if not table.rows:
            raise findings.refusal(f"{table.place}: it has no offers below its header")
        if len(self.place) < len(table.header):
            twice = next(h for column, h in enumerate(table.header) if self.place[bare(h)] != column)
            raise findings.refusal(f"{table.place}: there are two columns for {twice!r}")

    def has(self, heading: str) -> bool:
        return bare(heading) in self.place

    def read(self, heading: str, value_of: Callable[[Any], Any], faulty: Any) -> list[Any]:
        """What `value_of` makes of each cell, and `faulty` where it raises ValueError."""
        if not self.has(heading):
            raise self.findings.refusal(f"{self.table.place}: it has no column {heading!r}")
        column = self.place[bare(heading)]
        self.used.add(column)
        values = {}
        faults = {}
        for cell in set(self.cells[column]):
            try:
                values[cell] = value_of(cell)
            except ValueError as error:
                faults[cell] = error
        if faults:
            first, *others = (n for n, cell in enumerate(self.cells[column]) if cell in faults)
            more = f" (and {len(others):,} more rows)" if others else ""
            cut = "; is the file cut off?" if first == len(self.table.rows) - 1 else ""
            place = self.table.at(self.table.rows[first][0], column)
            self.findings.problems.append(f"{place}: {faults[self.cells[column][first]]}{more}{cut}")
        return [values.get(cell, faulty) for cell in self.cells[column]]

    def numbers(self, heading: str, blank: float | None = None) -> Array:
        """With a value for `blank` cells, the whole column may be left out too."""

        def number(cell: Any) -> float:
            if blank is not None and cells.is_blank(cell):
                return blank
            if abs(value := self.table.number(cell)) > MAX_MAGNITUDE:
                raise ValueError(f"{value:g} is beyond ±{MAX_MAGNITUDE:g}")
            return value

        if blank is not None and not self.has(heading):
            return np.full(len(self.table.rows), blank)
        return np.array(self.read(heading, number, 0.0))

    def steps(self, heading: str) -> Array:
        """Row × step, from the columns whose headings are this one with 1, 2, 3 and so on in its braces."""
        found = [self.read_or_nan(heading.format(1))]
        while self.has(heading.format(len(found) + 1)):
            found.append(self.read_or_nan(heading.format(len(found) + 1)))
        return np.column_stack(found)

    def read_or_nan(self, heading: str) -> Array:
        return self.numbers(heading, np.nan if self.has(heading) else None)

    def names(self, heading: str) -> list[str]:
        return self.read(heading, _name, "")

    def statuses(self, heading: str, blank: Status | None = None) -> Array:
        """With a status for `blank` cells, the whole column may be left out too."""
        if blank is not None and not self.has(heading):
            return np.full(len(self.table.rows), blank)
        return np.array(self.read(heading, lambda cell: _status(cell, blank), Status.ECONOMIC), dtype=int)


def _name(cell: Any) -> str:
    if cell == "":
        raise ValueError("it is empty")
    return cells.text(cell)


def _status(cell: Any, blank: Status | None) -> Status:
    if cell == "" and blank is not None:
        return blank
    for status in Status:
        if bare(cell) == bare(status.name):
            return status
    words = ", ".join(key(status.name) for status in Status)
    raise ValueError(f"it must be one of {words}, not {shown(cells.text(cell))}")


def first_of(rows: OfferRows, fault: Array, text: str) -> Sequence[str]:
    """A message with the first row that has the `fault`, if any has."""
    if not fault.any():
        return []
    first = int(fault.argmax())
    more = f" (and {fault.sum() - 1:,} more rows)" if fault.sum() > 1 else ""
    return [f"{rows.at(first)}, unit {rows.unit[first]!r}: {text}{more}"]
