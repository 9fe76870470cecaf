"""Tables with one row for each entry, read into the format's fields."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.readers.document.fields import Document, Field
from market.readers.findings import Findings
from market.readers.sheets import cells, dates
from market.readers.sheets.table import REMARKS, Sheet, Table, bare, key, read_table
from market.readers.tables.escape import unescaped
from market.readers.tables.layout import OTHER_HEADINGS
from market.validation.messages import shown, suggestion

_NUMERIC = ("number", "limit", "integer", "series")
_UNLIMITED = ("inf", "+inf", "infinity", "∞", "unlimited")


@dataclass(frozen=True)
class Style:
    """What the settings say about all tables."""

    mark: str = ""
    period_minutes: int = 60


@dataclass(frozen=True)
class Record:
    """One row. It is `complete` if it has all required values, and `sound` if no cell was faulty either."""

    place: str
    values: Document
    complete: bool
    sound: bool


def read_records(
    sheet: Sheet, known: tuple[Field, ...], noun: str, style: Style, findings: Findings
) -> list[Record]:
    """The sheet's rows. `noun` is another heading for the first of the `known` columns."""
    spellings = {bare(noun): (known[0], 1.0), "name": (known[0], 1.0)}
    spellings |= {bare(heading): (f, factor) for f in known for heading, factor in _spellings(f, style)}
    table = read_table(sheet, spellings, findings)
    columns = _columns(table, spellings, known, findings)
    numeric = {
        column for column, (field, _) in columns.items() if field.kind in _NUMERIC and not field.choices
    }
    table = replace(table, words=set(range(len(table.header))) - numeric, mark=style.mark)
    present = {field.key for field, _ in columns.values()}
    # A series may still come from its own table.
    needed = [field for field in known if field.required and field.kind != "series"]
    if table.rows and (absent := [repr(field.heading) for field in needed if field.key not in present]):
        findings.problems.append(f"{table.place}: it has no column {' or '.join(absent)}")
        if known[0].key not in present:
            raise findings.refusal()
    records = []
    for row, content in table.rows:
        values = {}
        before = len(findings.problems)
        for column, (field, factor) in columns.items():
            try:
                if (value := cell_value(content[column], field, table)) is not None:
                    values[field.key] = value if factor == 1 else value * factor
                elif field in needed:
                    raise ValueError("it is empty")
            except ValueError as error:
                findings.problems.append(f"{table.at(row, column)}: {error}")
        complete = all(field.key in values for field in needed)
        sound = complete and len(findings.problems) == before
        records.append(Record(f"{table.place}, row {row}", values, complete, sound))
    return records


def cell_value(cell: Any, field: Field, table: Table) -> Any:
    """A cell in the document's form; nothing if it is blank."""
    if cell == "" or (field.kind not in ("text", "names") and cells.is_blank(cell)):
        return None
    match field.kind:
        case "text" | "series" if field.choices:
            if key(cell) not in field.choices:
                raise ValueError(f"it must be {' or '.join(field.choices)}, not {shown(cells.text(cell))}")
            return key(cell) if field.kind == "text" else float(field.choices.index(key(cell)))
        case "text":
            return unescaped(cells.text(cell))
        case "names":
            return cells.names(unescaped(cells.text(cell)))
        case "flag":
            return cells.flag(cell)
        case "date":
            return dates.date(cell)
        case "limit" if cells.text(cell).lower() in _UNLIMITED:
            return inf
        case "series" if field.unlimited and cells.text(cell).lower() in _UNLIMITED:
            return inf
        case "integer":
            if not (value := table.number(cell)).is_integer():
                raise ValueError(f"{value:g} is not a whole number")
            return int(value)
    return table.number(cell)


def series_values(table: Table, column: int, field: Field | None, findings: Findings) -> Array:
    """A column of a series table. A blank status is the first of its choices, and a blank limit is none."""
    if field is None or not (field.choices or field.unlimited):
        return table.series(column, findings)
    values = np.full(len(table.rows), inf if field.unlimited else 0.0)
    known: dict[Any, Any] = {}
    for index, (row, content) in enumerate(table.rows):
        cell = content[column]
        try:
            if cell not in known:
                known[cell] = cell_value(cell, field, table)
        except ValueError as error:
            findings.problems.append(f"{table.at(row, column)}: {error}")
            break
        if known[cell] is not None:
            values[index] = known[cell]
    return values


def _spellings(field: Field, style: Style) -> Iterator[tuple[str, float]]:
    """A column's headings, each with the factor that turns its values into hours, or MW per hour."""
    heading = field.heading
    period = style.period_minutes / 60
    for name in (heading, field.key, field.attribute, *OTHER_HEADINGS.get(heading, ())):
        if name:
            yield name, 1.0
    if heading.endswith("_mw_per_h"):
        for unit, factor in (("hour", 1.0), ("min", 60.0), ("minute", 60.0), ("period", 1 / period)):
            yield heading.removesuffix("h") + unit, factor
    elif heading.endswith("_h"):
        for unit, factor in (("hours", 1.0), ("hr", 1.0), ("minutes", 1 / 60), ("periods", period)):
            yield heading.removesuffix("h") + unit, factor


def _columns(
    table: Table, spellings: Mapping[str, tuple[Field, float]], known: tuple[Field, ...], findings: Findings
) -> dict[int, tuple[Field, float]]:
    columns: dict[int, tuple[Field, float]] = {}
    first: dict[str, str] = {}
    used = {spellings[bare(heading)][0].heading for heading in table.header if bare(heading) in spellings}
    for column, heading in enumerate(table.header):
        if bare(heading) in spellings:
            field, _ = columns[column] = spellings[bare(heading)]
            if field.key in first:
                findings.problems.append(
                    f"{table.place}: {first[field.key]!r} and {heading!r} are two names for the same "
                    "column; keep only one"
                )
            first[field.key] = heading
        elif key(heading) in REMARKS:
            continue
        elif hint := suggestion(key(heading), [f.heading for f in known if f.heading not in used]):
            findings.problems.append(f"{table.place}: unknown column {heading!r}{hint}")
        else:
            findings.notes.append(f"{table.place}: the column {heading!r} is unknown and was not read")
    return columns
