"""A table: the rows below a header, wherever in a file or sheet that header is."""

import re
import unicodedata
from collections.abc import Callable, Collection, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.readers.findings import Findings
from market.readers.sheets.cells import decimal_mark, number, text
from market.validation.limits import MAX_ABSENT_CELLS

Rows = list[tuple[int, list[Any]]]
"""Rows that are not blank, each with its number in the file. Text is trimmed; a blank cell is ''."""

HEADER_SEARCH = 30
"""Rows among which the header is looked for."""

REMARKS = frozenset({"note", "notes", "comment", "comments", "description", "remark", "remarks"})
"""Headings of columns that are the user's own."""

OUR_UNITS = re.compile(r"[(\[]?(|-|%|p\.?u\.?|hours|h|MWh?|MW/h|([$€£]|USD|EUR)(/(h|MWh|start))?)[)\]]?")


def key(heading: object) -> str:
    """A heading without its case, spacing and punctuation: `Ramp up (MW/h)` is `ramp_up_mw_per_h`."""
    words = unicodedata.normalize("NFKC", text(heading)).replace("/", " per ").casefold()
    return "_".join(re.findall(r"[^\W_]+", words))


def bare(heading: object) -> str:
    """What two spellings of a heading share, such as `MinMW` and `min_mw`."""
    return key(heading).replace("_", "")


@dataclass(frozen=True)
class Table:
    """Rows as wide as the header.

    Attributes:
        place: the file or sheet, as messages name it.
        delimiter: that of a CSV file, which says something about its decimal mark; '' in a workbook.
        words: the columns that hold no numbers.
        mark: the decimal mark, if the user has stated it.
    """

    place: str
    header: list[str]
    rows: Rows
    delimiter: str = ""
    words: Collection[int] = ()
    mark: str = ""

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, row {row}, column {self.header[column]!r}"

    @cached_property
    def decimal(self) -> str:
        cells = (x for _, row in self.rows for column, x in enumerate(row) if column not in self.words)
        return self.mark or decimal_mark(cells, self.delimiter)

    def number(self, cell: Any) -> float:
        return number(cell, lambda: self.decimal, plain=self.delimiter == "," and self.mark != ",")

    def series(self, column: int, findings: Findings) -> Array:
        """A column of numbers. A cell that holds none is a problem, and counts as 0."""
        cells = [row[column] for _, row in self.rows]
        if self.delimiter == "," and self.mark != ",":
            try:
                if np.isfinite(quick := np.array(cells, dtype=float)).all():
                    return quick
            except ValueError:
                pass
        values = np.zeros(len(cells))
        first = ""
        faults = 0
        for index, cell in enumerate(cells):
            try:
                values[index] = self.number(cell)
            except ValueError as error:
                first = first or f"{self.at(self.rows[index][0], column)}: {error}"
                faults += 1
        if faults:
            findings.problems.append(first + (f" (and {faults - 1} more rows)" if faults > 1 else ""))
        return values


@dataclass(frozen=True)
class Sheet:
    """A CSV file or worksheet that has not been read yet.

    Attributes:
        load: given the `bare` headings that are expected, returns the rows and the delimiter.
    """

    name: str
    place: str
    load: Callable[[Container[str]], tuple[Rows, str]]


def header_score(cells: Sequence[Any], known: Container[str]) -> tuple[int, int]:
    """How like a header a row is: its known headings, then its width. A title has few of either."""
    return sum(bare(cell) in known for cell in cells if isinstance(cell, str)), sum(
        cell != "" for cell in cells
    )


def read_table(sheet: Sheet, known: Container[str], findings: Findings) -> Table:
    """The sheet below its header: the first row with the most `known` headings."""
    rows, delimiter = sheet.load(known)
    rows = [(n, cells) for n, cells in rows if not _is_comment(cells)]
    if not rows:
        return Table(sheet.place, [], [])
    scores = [header_score(cells, known) for _, cells in rows[:HEADER_SEARCH]]
    if max(scores)[0]:
        first = scores.index(max(scores))
    else:
        numeric = (n for n, (_, cells) in enumerate(rows[:HEADER_SEARCH]) if _is_numeric(cells))
        first = max(0, next(numeric, 0) - 1)
    headings = rows[first][1]
    body = rows[first + 1 :]
    # A header may be repeated further down. But in a lone column of names, one may be called as it is headed.
    if len(headings) > 1 or any(_is_numeric(cells) for _, cells in body):
        body = [row for row in body if row[1] != headings]
    # A row of units may follow the header. One with other units than ours stays, and is refused.
    if body and _is_units(body[0][1]):
        del body[0]
    columns = [index for index, heading in enumerate(headings) if heading != ""]
    if (absent := sum(max(len(columns) - len(cells), 0) for _, cells in body)) > MAX_ABSENT_CELLS:
        raise findings.refusal(
            f"{sheet.place}: its rows are {absent:,} cells short of its {len(columns):,} headings; "
            f"the limit is {MAX_ABSENT_CELLS:,}"
        )
    if len(columns) < len(headings) or any(len(cells) != len(headings) for _, cells in body):
        body = list(_aligned(body, columns, sheet.place, findings))
    return Table(sheet.place, [text(headings[index]) for index in columns], body, delimiter)


def _is_units(cells: list[Any]) -> bool:
    """A single cell is more likely a name or a missing value."""
    return len(cells) > 1 and cells[0] != "h" and all(OUR_UNITS.fullmatch(str(cell)) for cell in cells)


def _is_comment(cells: list[Any]) -> bool:
    return str(cells[0]).startswith("# ")


def _is_numeric(cells: list[Any]) -> bool:
    return all(re.fullmatch(r"[-+\d\s.,eE%]*", str(cell)) for cell in cells)


def _aligned(
    body: Rows, columns: list[int], place: str, findings: Findings
) -> Iterator[tuple[int, list[Any]]]:
    """The cells under a heading. Those left of the first are row labels, as pandas and R write them."""
    headed = set(columns)
    for row, cells in body:
        stray = [cell for n, cell in enumerate(cells) if cell != "" and n > columns[0] and n not in headed]
        if stray:
            findings.problems.append(
                f"{place}, row {row}: {text(stray[0])[:40]!r} is in a column without a heading; "
                "is there a decimal comma or a separator too many?"
            )
        yield row, [cells[n] if n < len(cells) else "" for n in columns]
