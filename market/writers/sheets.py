"""Tables as CSV files or as a workbook. Every number keeps all its digits."""

import csv
import datetime as dt
from pathlib import Path
from typing import Any

from market.errors import InputError
from market.readers.tables.escape import FORMULA_SIGNS, unescaped
from market.validation.limits import MAX_CELLS
from market.writers.tables import Grid

_EXCEL_COLUMNS = 16_384


def write_csv(tables: dict[str, Grid], folder: Path) -> None:
    for name, grid in tables.items():
        # Without a byte-order mark Excel takes UTF-8 for its own code page.
        plain = all(cell.isascii() for row in grid for cell in row if isinstance(cell, str))
        with (folder / f"{name}.csv").open(
            "w", encoding="utf-8" if plain else "utf-8-sig", newline=""
        ) as file:
            csv.writer(file, lineterminator="\n").writerows([_spelt(cell) for cell in row] for row in grid)


def _spelt(cell: Any) -> Any:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell.isoformat(" ", "minutes") if isinstance(cell, dt.datetime) else cell


def write_workbook(tables: dict[str, Grid], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    widest = max(len(grid[0]) for grid in tables.values())
    if widest > _EXCEL_COLUMNS or sum(len(grid) * len(grid[0]) for grid in tables.values()) > MAX_CELLS // 2:
        raise InputError("the case is too large for a workbook; write it as a folder or as .json")

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, str):
            # A cell of type text needs no apostrophe to keep it from being a formula.
            formula_like = value.startswith("'") and value[1:].startswith(FORMULA_SIGNS)
            made = WriteOnlyCell(sheet, unescaped(value) if formula_like else value)
            made.data_type = "s"
            made.quotePrefix = formula_like
        elif isinstance(value, float) and float(f"{value:.16g}") != value:
            # openpyxl would write 16 digits, and this number needs 17.
            made = WriteOnlyCell(sheet, repr(value))
            made.data_type = "n"
        else:
            return value
        return made

    book = Workbook(write_only=True)
    for name, (header, *rows) in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for column, heading in enumerate(header, start=1):
            width = 24 if column == 1 else max(10, len(heading) + 3)
            sheet.column_dimensions[get_column_letter(column)].width = width
        headings = [cell(sheet, heading) for heading in header]
        for heading in headings:
            heading.font = Font(bold=True)
        sheet.append(headings)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)
