"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Container
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import openpyxl

from market.errors import InputError
from market.readers.files import read_bytes
from market.readers.findings import Findings
from market.readers.sheets.cells import trimmed
from market.readers.sheets.table import Rows, Sheet
from market.validation.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, MAX_TAGS_AT_ONCE, MAX_UNPACKED_BYTES

_TAGS_IN_A_CELL = 4
_TOO_LARGE = f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells"


def read_workbook(path: Path, findings: Findings) -> list[Sheet]:
    data = read_bytes(path, findings)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise findings.refusal("it has a password, or is an old .xls file; save it as a plain .xlsx")
    try:
        has_formulas = _inspect(data, findings)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.simplefilter("ignore")
            sheets = _sheets(data, findings, values=True)
            if has_formulas:
                _mark_uncomputed(sheets, _sheets(data, findings, values=False))
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails anywhere in zipfile, the XML parser or openpyxl
        raise findings.refusal(f"it is not an Excel workbook, or is damaged ({error})") from None
    return [Sheet(name, f"sheet {name!r}", partial(_filled, rows)) for name, rows in sheets.items()]


def _inspect(data: bytes, findings: Findings) -> bool:
    """Refuse an archive that would swell on reading, and say whether it holds formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise findings.refusal(
                f"it unpacks to {size >> 20:,} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB"
            )
        has_formulas = False
        cells = 0
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                content = archive.read(member)
                if b"<!ENTITY" in content:
                    raise findings.refusal(f"{member.filename} defines XML entities, which no workbook does")
                cells += _size(content, member.filename, findings)
                if cells > MAX_CELLS:
                    raise findings.refusal(_TOO_LARGE)
                has_formulas = has_formulas or bool(re.search(rb"<(\w+:)?f[ >]", content))
    return has_formulas


def _size(content: bytes, name: str, findings: Findings) -> int:
    """About how many cells a part has. The parser holds a row, or a part without rows, all at once."""
    starts = [match.start() for match in islice(re.finditer(rb"<(?:\w++:)?row[ >/]", content), MAX_ROWS + 1)]
    if len(starts) > MAX_ROWS:
        raise findings.refusal(_TOO_LARGE)
    tags = [content.count(b"<", *span) for span in pairwise([0, *starts, len(content)])]
    if max(tags) > MAX_TAGS_AT_ONCE:
        raise findings.refusal(
            f"{name} has {max(tags):,} XML tags in one piece; the limit is {MAX_TAGS_AT_ONCE:,}"
        )
    return max((sum(tags) - 2 * len(starts)) // _TAGS_IN_A_CELL, len(starts))


def _sheets(data: bytes, findings: Findings, values: bool) -> dict[str, list[list[Any]]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    sheets: dict[str, list[list[Any]]] = {}
    cells = 0
    letters = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        rows = sheets[sheet.title] = []
        for row in sheet.iter_rows():
            # A formula whose result is empty text is stored with that type and no value.
            rows.append(["" if c.value is None and c.data_type == "str" else c.value for c in row])
            # A row that the file skips takes the room of several cells; a text is stored only once.
            cells += len(row) or 10
            letters += sum(len(value) for value in rows[-1] if isinstance(value, str))
            if letters > MAX_FILE_BYTES:
                raise findings.refusal(f"its cells are past the limit of {MAX_FILE_BYTES >> 20} MB of text")
            if cells > MAX_CELLS or len(rows) > MAX_ROWS:
                raise findings.refusal(_TOO_LARGE)
    book.close()
    return sheets


def _mark_uncomputed(sheets: dict[str, list[list[Any]]], formulas: dict[str, list[list[Any]]]) -> None:
    """A formula that no spreadsheet has computed has no value. It must not pass for a blank cell."""
    for name, rows in sheets.items():
        for row, written in zip(rows, formulas[name], strict=True):
            for column, formula in enumerate(written):
                if row[column] is None and formula is not None:
                    row[column] = "a formula without a saved result; open and save the file"


def _filled(rows: list[list[Any]], known: Container[str]) -> tuple[Rows, str]:
    cleaned = ([trimmed(x) if isinstance(x, str) else "" if x is None else x for x in row] for row in rows)
    return [(n, row) for n, row in enumerate(cleaned, start=1) if any(cell != "" for cell in row)], ""
