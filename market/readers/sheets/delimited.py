"""CSV files, with whichever delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container
from functools import partial
from pathlib import Path

from market.readers.files import read_text, visible
from market.readers.findings import Findings
from market.readers.sheets.cells import trimmed
from market.readers.sheets.table import HEADER_SEARCH, Rows, Sheet, bare, header_score
from market.validation.limits import LETTERS_PER_COLUMN, MAX_CELLS, MAX_COLUMNS, MAX_ROWS

_DELIMITERS = "\t;|,"


def csv_sheets(folder: Path, findings: Findings) -> list[Sheet]:
    return [csv_sheet(path, findings) for path in visible(folder) if path.suffix.lower() in (".csv", ".tsv")]


def csv_sheet(path: Path, findings: Findings) -> Sheet:
    return Sheet(path.stem, path.name, partial(_load, path, findings))


def _load(path: Path, findings: Findings, known: Container[str]) -> tuple[Rows, str]:
    content = read_text(path, findings)
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', content, re.IGNORECASE):
        delimiter = declared[1]
        content = content[declared.end() :]
    else:
        head = [line for line in content[:200_000].split("\n") if line.strip()][:HEADER_SEARCH]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate, known))
        if not any(delimiter in line for line in head) or _is_one_column(head, known):
            delimiter = ","
    if content.count("\n") > MAX_ROWS or content.count(delimiter) > MAX_CELLS:
        raise findings.refusal(
            f"{path.name}: it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
        )
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    trim = str.strip if content.isascii() else trimmed
    widest = max(MAX_COLUMNS, len(content) // LETTERS_PER_COLUMN)
    rows: Rows = []
    try:
        for row in reader:
            if len(row) > widest:
                raise findings.refusal(
                    f"{path.name}, row {reader.line_num}: it has {len(row):,} columns; "
                    f"the limit is {widest:,}"
                )
            if any(cells := list(map(trim, row))):
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise findings.refusal(
            f"{path.name}, row {reader.line_num}: {error}; is a quote left open?"
        ) from None
    if rows and any("\n" in cell for cell in rows[-1][1]) and content.count('"') % 2:
        opened = rows[-2][0] + 1 if rows[1:] else 1
        raise findings.refusal(f"{path.name}, row {opened}: a double quote is opened and never closed")
    return rows, delimiter


def _is_one_column(lines: list[str], known: Container[str]) -> bool:
    """Whether the first line is one known heading, and no better header follows. Then a bar or a semicolon
    further down is part of a name."""
    alone = bool(lines) and not any(mark in lines[0] for mark in _DELIMITERS) and bare(lines[0]) in known
    return alone and all(_fit(lines[1:], mark, known)[0] < 2 for mark in _DELIMITERS)


def _fit(lines: list[str], delimiter: str, known: Container[str]) -> tuple[int, int]:
    """How well a delimiter splits the first lines: the known headings, then the rows of one width."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    headings = max((header_score(row, known)[0] for row in rows), default=0)
    return headings, max(widths.values(), default=0)
