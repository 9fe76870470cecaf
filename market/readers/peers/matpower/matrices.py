"""The matrices of a MATPOWER file. A cell need only be a number if it is read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import isnan, nan

from market.readers.findings import Findings
from market.readers.peers.matpower.statements import CONTINUED, Statement
from market.validation.limits import MAX_BUSES, MAX_CODE_CELLS, MAX_LINES, MAX_PARTICIPANTS

SHAPES = {
    "bus": (7, MAX_BUSES),
    "gen": (10, MAX_PARTICIPANTS),
    "branch": (11, MAX_LINES),
    "gencost": (4, 2 * MAX_PARTICIPANTS),
    "dcline": (11, MAX_LINES),
    "dclinecost": (4, MAX_LINES),
}
"""The least columns and the most rows. A `gencost` may have a second half, for reactive power."""

_SCALAR = re.compile(
    r"(?:[-+−*/^().\d]|[eEdD](?=[-+\d])|sqrt|pi|a?sin|a?cos|a?tan|exp|log|abs|Inf|NaN|nan|NA)++"
)
_OPERATORS = ("+", "-", "*", "/", "^")


class RowError(Exception):
    """Why a row cannot be used."""


@dataclass(frozen=True)
class Row:
    """Indexing gives a column's number, 0 beyond the last, and raises `RowError` where there is none."""

    place: str
    cells: list[str]

    def __getitem__(self, column: int) -> float:
        cell = self.cells[column] if column < len(self.cells) else "0"
        if isnan(value := _number(cell)):
            where = f" in column {column + 1}" if len(self.cells) > 1 else ""
            raise self.fault(f"has {cell[:30]!r}{where}, which is not a number" if cell else "is missing")
        return value

    def bus(self, column: int) -> str:
        return f"{self[column]:.15g}"

    def fault(self, cause: str) -> RowError:
        return RowError(f"{self.place} {cause}")


@contextmanager
def noting_faults(findings: Findings) -> Iterator[None]:
    """A row's fault becomes a problem, and reading goes on with the next row."""
    try:
        yield
    except RowError as fault:
        findings.problems.append(str(fault))


def read_rows(name: str, value: Statement, version_1: bool, findings: Findings) -> list[Row]:
    least, most = SHAPES[name]
    if not re.fullmatch(r"\[[^][]*+\]", value.code):
        raise findings.refusal(
            f"line {value.line}: mpc.{name} is not one matrix of plain numbers, and Unravel does not run "
            "MATLAB code; load the case in MATPOWER and write it out with savecase"
        )
    if len(value.code.replace(",", " ").replace(";", " ").split(maxsplit=MAX_CODE_CELLS)) > MAX_CODE_CELLS:
        raise findings.refusal(f"mpc.{name} is past the limit of {MAX_CODE_CELLS:,} cells")
    written = list(_written_rows(value))
    if len(written) > most:
        raise findings.refusal(f"mpc.{name} has {len(written):,} rows; the limit is {most:,}")
    rows = []
    width = least
    for number, (line, text) in enumerate(written, start=1):
        place = f"line {line}: row {number} of mpc.{name}"
        cells = _cells(text)
        if number == 1:
            width = max(len(cells), least)
        # Cost rows of unequal length are common in files made by hand, and each states its own length.
        if len(cells) < least or (len(cells) != width and not name.endswith("cost")):
            findings.problems.append(f"{place} has {len(cells)} columns, not {width}")
        elif len(cells) > 100 and not name.endswith("cost"):
            findings.problems.append(f"{place} has {len(cells):,} columns; are the ends of rows missing?")
        elif odd := [cell for cell in cells if isnan(_number(cell)) and not _SCALAR.fullmatch(cell)]:
            # It could stand for several columns, and move all that follow.
            column = cells.index(odd[0]) + 1
            findings.problems.append(f"{place} has {odd[0][:30]!r} in column {column}, which is not a number")
        rows.append(Row(place, cells[:least] if version_1 and name in ("gen", "branch") else cells))
    return rows


def _written_rows(value: Statement) -> Iterator[tuple[int, str]]:
    line = value.line
    body = value.code[1:-1]
    position = 0
    for row in re.finditer(r"[^\s,;][^;\n]*+", body):
        line += body.count("\n", position, row.start()) + body.count(CONTINUED, position, row.start())
        position = row.start()
        yield line, row[0]


def _cells(text: str) -> list[str]:
    """Spaces and commas part cells, except within parentheses and around an operator."""
    if not re.search(r"[(*/^]|[-+]\s", text):
        return text.replace(",", " ").split()
    cells: list[list[str]] = []
    depth = 0
    parts = re.split(r"([\s,]++)", text)
    for gap, word in zip(["", *parts[1::2]], parts[::2], strict=True):
        if not word:
            continue
        beside = cells and "," not in gap
        if beside and (cells[-1][-1].endswith(_OPERATORS) or word in _OPERATORS or word[0] in "*/^"):
            cells[-1].append(word)
        elif depth > 0:
            cells[-1] += [gap.strip(), word]
        else:
            cells.append([word])
        depth += word.count("(") - word.count(")")
    return ["".join(words) for words in cells]


def _number(cell: str) -> float:
    try:
        return float(cell.replace("−", "-"))
    except ValueError:
        return nan
