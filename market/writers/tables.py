"""A document as tables to edit: the inverse of `market.readers.tables`."""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.calendar import time_of, time_zone
from market.case.participants import linear_curve
from market.errors import InputError
from market.readers.document import fields
from market.readers.document.fields import Document, Field
from market.readers.sheets.cells import trimmed
from market.readers.tables import layout
from market.readers.tables.escape import escaped

Grid = list[list[Any]]
"""A header and its rows. Cells are text, numbers, dates, or None."""


def case_tables(document: Document) -> dict[str, Grid]:
    """The tables that the case needs, in the order of `layout.TABLES`."""
    _check_distinct({key: value for key, value in document.items() if key != "notes"})
    settings: Grid = [["setting", "value"]]
    for field in fields.SETTINGS:
        # The load's rows tell both, so rows can be added or dropped without a second edit.
        if field.key in document and field.key not in ("time_periods", "start"):
            settings.append([field.key, _cell(document[field.key])])
    settings += [["note", _cell(note.strip())] for note in document.get("notes", ())]
    tables = {"settings": settings}
    series: dict[str, dict[str, Array]] = {"load": document["demand"]}
    prices: list[Document] = []
    for section in fields.SECTIONS:
        rows: list[Document] = []
        records: dict[Field, list[Document]] = {}
        for name, entry in document.get(section.key, {}).items():
            entry = _simplified(entry) if section is fields.UNITS else entry
            row = {"name": name, **_without_series(name, entry, section.fields, series)}
            if section is fields.LINES and "contingencies" in document:
                row["contingency"] = name in document["contingencies"]
            rows.append(row)
            for field in (field for field in section.fields if field.kind == "records"):
                for number, record in enumerate(entry.get(field.key, ()), start=1):
                    part = _without_series(
                        layout.part_heading(name, field, number), record, field.parts, series
                    )
                    records.setdefault(field, []).append({section.noun: name, **part})
            for product, price in entry.get("reserve_prices", {}).items():
                prices.append({"participant": name, "product": product, "price": price})
        tables[section.table] = _grid(rows, layout.columns(section))
        for field, parts in records.items():
            tables[field.table] = _grid(parts, layout.record_columns(section, field))
    tables["reserve_prices"] = _grid(prices, layout.PRICE_COLUMNS)
    tables |= {table: _series_grid(columns, document) for table, columns in series.items()}
    return {table: tables[table] for table in layout.TABLES if len(tables.get(table, ())) > 1}


def _check_distinct(document: Document) -> None:
    """In a table, names that look alike are alike."""
    seen = {"": ""}
    for name in _texts(document):
        if (other := seen.setdefault(trimmed(name), name)) != name:
            raise InputError(
                f"{name!a}: a table cannot distinguish this name from {other!a}; write the case as .json"
            )


def _texts(part: Any) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, dict | list | tuple):
        for item in (*part, *part.values()) if isinstance(part, dict) else part:
            yield from _texts(item)


def _simplified(unit: Document) -> Document:
    """The unit with its costs in its own row, where that gives exactly the same curves."""
    unit = dict(unit)
    points = unit["piecewise_production"]
    if all(point.keys() == {"mw", "cost"} and np.ndim(point["cost"]) == 0 for point in points):
        curve = tuple((point["mw"], point["cost"]) for point in points)
        (low, first) = curve[0]
        (high, last) = curve[-1]
        slope = round((last - first) / (high - low) if high > low else 0.0, 9)
        no_load = round(first - slope * low, 6)
        if linear_curve(low, high, slope, no_load) == curve:
            del unit["piecewise_production"]
            unit |= {"marginal_cost": slope, "no_load_cost": no_load}
    if [start["lag"] for start in unit["startup"]] == [0]:
        (start,) = unit.pop("startup")
        unit |= {f"startup_{key}": start[key] for key in ("cost", "fuel") if key in start}
    del unit["time_down_t0" if unit["unit_on_t0"] else "time_up_t0"]
    return unit


def _without_series(
    heading: str, entry: Document, known: Iterable[Field], series: dict[str, dict[str, Array]]
) -> Document:
    """The entry with its constant series as single values. The others are moved to their tables."""
    row = dict(entry)
    for field in known:
        if field.kind == "series" and isinstance(row.get(field.key), np.ndarray):
            values = row.pop(field.key)
            if (values == values[0]).all():
                row[field.key] = values[0]
            else:
                series.setdefault(field.table, {})[heading] = values
    return row


def _grid(rows: list[Document], known: Iterable[Field]) -> Grid:
    used = [field for field in known if any(field.key in row for row in rows)]
    return [[f.heading for f in used], *([_cell(row.get(f.key)) for f in used] for row in rows)]


def _series_grid(columns: Mapping[str, Array], document: Document) -> Grid:
    periods = range(document["time_periods"])
    if "start" in document:
        times = ["time", *_times(document)]
    else:
        times = ["period", *(period + 1 for period in periods)]
    values = np.column_stack(list(columns.values()))
    cells = values.tolist()
    if values.dtype.kind == "f" and np.isinf(values).any():
        cells = [list(map(_cell, row)) for row in cells]
    rows = [[_cell(name) for name in columns], *cells]
    return [[time, *row] for time, row in zip(times, rows, strict=True)]


def _times(document: Document) -> list[Any]:
    """Where clocks may change, times are text with their offset, which a spreadsheet's dates cannot hold."""
    zone = time_zone(document.get("time_zone"))
    midnight = zone.midnight(document["start"])
    step = document.get("period_minutes", 60)
    instants = range(midnight, midnight + step * document["time_periods"], step)
    if "time_zone" not in document:
        return [time_of(instant) for instant in instants]
    return [zone.time(instant).isoformat(" ", "minutes") for instant in instants]


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, tuple):
        return _cell(", ".join(_listed(name) for name in value))
    if isinstance(value, str):
        if value != value.strip() or any(letter < " " and letter not in "\n\t" for letter in value):
            raise InputError(
                f"{value!r}: a table cannot keep control characters, or spaces at the ends of a name"
            )
        return escaped(trimmed(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "inf" if value == inf else value


def _listed(name: str) -> str:
    if "\n" in name:
        raise InputError(f"{name!r}: a table cannot keep a line break in a list of names")
    return '"' + name.replace('"', '""') + '"' if any(mark in name for mark in ',;"') else name
