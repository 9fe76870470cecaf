"""A document from a folder's CSV files or a workbook's sheets."""

from collections.abc import Iterator

from market.case.arrays import Array
from market.readers.document import fields
from market.readers.document.fields import Document, Field, Section
from market.readers.findings import Findings
from market.readers.sheets.headings import PLAIN_HEADINGS, TIME_HEADINGS
from market.readers.sheets.series import Series
from market.readers.sheets.table import HEADER_SEARCH, Sheet, bare, key
from market.readers.tables import layout
from market.readers.tables.daily import by_period, daily_table
from market.readers.tables.escape import unescaped
from market.readers.tables.join import joined_series
from market.readers.tables.records import Style, read_records, series_values
from market.readers.tables.settings import read_settings
from market.validation.limits import count_problems
from market.validation.messages import some, suggestion

_WHOLE_LOAD = {
    "load",
    "loadmw",
    "demand",
    "demandmw",
    "mw",
    "total",
    "totalmw",
    "system",
    "systemload",
    "value",
}


def tables_document(found: list[Sheet], findings: Findings) -> Document:
    sheets = _by_table(found, findings)
    document, mark = read_settings(sheets["settings"], findings) if "settings" in sheets else ({}, "")
    daily = {
        name: daily_table(sheets[name], mark, findings) for name in layout.DAILY_TABLES if name in sheets
    }
    series = joined_series(
        {name: s for name, s in sheets.items() if not daily.get(name)}, document, mark, findings
    )
    load = series["load"]
    if not load.table.rows or not load.columns:
        raise findings.refusal(f"{load.table.place}: it needs a header, and a row of load for each period")
    for setting, value in _calendar(load):
        document.setdefault(setting, value)
    if zone := next((table.time_zone for table in series.values() if table.time_zone), None):
        document.setdefault("time_zone", zone)
    findings.stop_on(count_problems(periods=len(load.table.rows), buses=len(load.columns), series=0))
    _check_calendar(load, document, "the settings have", findings)
    series |= {name: by_period(table, document, findings) for name, table in daily.items() if table}
    style = Style(mark, document.get("period_minutes") or 60)
    for section in fields.SECTIONS:
        if section.table in sheets:
            document[section.key] = _entries(sheets[section.table], section, style, findings)
    for section in fields.SECTIONS:
        entries = document.setdefault(section.key, {})
        # A renewable, product or fuel may be named by its series alone.
        unlisted = section.table not in sheets and section in (
            fields.RENEWABLES,
            fields.PRODUCTS,
            fields.FUELS,
        )
        _add_series(series, entries, section.fields, section.noun, unlisted, document, findings)
        for field in (field for field in section.fields if field.kind == "records"):
            if field.table in sheets:
                _add_records(sheets[field.table], entries, section, field, style, findings)
            noun = f"{section.noun} {field.part}"
            _add_series(
                series,
                _parts(entries, section, field, findings),
                field.parts,
                noun,
                False,
                document,
                findings,
            )
    if "reserve_prices" in sheets:
        _add_prices(sheets["reserve_prices"], document, style, findings)
    lines = document.get("lines", {})
    document["contingencies"] = tuple(name for name, line in lines.items() if line.pop("contingency", False))
    document["demand"] = _demand(load, document, findings)
    return document


def _by_table(found: list[Sheet], findings: Findings) -> dict[str, Sheet]:
    names = {bare(name): table for name, table in layout.OTHER_TABLE_NAMES.items()}
    names |= {bare(table): table for table in layout.TABLES}
    sheets: dict[str, Sheet] = {}
    for sheet in found:
        if table := names.get(bare(sheet.name)):
            if table == "renewables" and _is_series(sheet):
                table = "renewable_max"
            if table in sheets:
                findings.problems.append(
                    f"{sheets[table].place} and {sheet.place} are both the table {table!r}"
                )
            sheets[table] = sheet
    for sheet in found:
        if bare(sheet.name) in names:
            continue
        if hint := suggestion(key(sheet.name), [t for t in layout.TABLES if t not in sheets], cutoff=0.8):
            findings.problems.append(f"{sheet.place}: no table has this name{hint}")
        else:
            findings.notes.append(f"{sheet.place} is not one of a case's tables and was not read")
    if "load" not in sheets:
        has = some([sheet.place for sheet in found], 8)
        raise findings.refusal(f"it has no table 'load' (load.csv, or a sheet of that name), only {has}")
    return sheets


def _is_series(sheet: Sheet) -> bool:
    """People often keep nothing about their renewables but one column of output for each."""
    rows, _ = sheet.load({*PLAIN_HEADINGS, "name"})
    headings = {bare(cell) for _, cells in rows[:HEADER_SEARCH] for cell in cells}
    return any(heading in TIME_HEADINGS for heading in headings) and not headings & {
        "name",
        "renewable",
        "id",
    }


def _calendar(series: Series) -> Iterator[tuple[str, object]]:
    stated = {"time_periods": len(series.table.rows), "start": series.start, "period_minutes": series.minutes}
    return ((setting, value) for setting, value in stated.items() if value is not None)


def _check_calendar(series: Series, document: Document, other: str, findings: Findings) -> bool:
    """Whether the table agrees with the calendar so far. If it adds to it, so much the better."""
    wording = {
        "time_periods": "{} periods",
        "start": "the start {}",
        "period_minutes": "periods of {} minutes",
    }
    before = len(findings.problems)
    for setting, value in _calendar(series):
        if document.setdefault(setting, value) != value:
            mine, theirs = (wording[setting].format(x) for x in (value, document[setting]))
            findings.problems.append(f"{series.table.place}: it has {mine}, but {other} {theirs}")
    return len(findings.problems) == before


def _entries(sheet: Sheet, section: Section, style: Style, findings: Findings) -> Document:
    records = read_records(sheet, layout.columns(section), section.noun, style, findings)
    entries: Document = {}
    places: dict[str, str] = {}
    for record in records:
        name = record.values.pop("name", None)
        if name is None:
            continue
        if name in places:
            findings.problems.append(
                f"{record.place}: the name {name!r} is used twice, first in {places[name]}"
            )
        elif record.complete:
            entries[name] = record.values
        if not record.sound:
            findings.unreadable.add(name)
        places.setdefault(name, record.place.rpartition(", ")[2])
    return entries


def _unknown(place: str, noun: str, name: str, known: Document, findings: Findings) -> None:
    if name not in findings.unreadable:
        findings.problems.append(f"{place}: no {noun} is named {name!r}{suggestion(name, known)}")


def _add_records(
    sheet: Sheet, entries: Document, section: Section, field: Field, style: Style, findings: Findings
) -> None:
    for record in read_records(sheet, layout.record_columns(section, field), section.noun, style, findings):
        name = record.values.pop(section.noun, None)
        if name in entries and record.sound:
            entries[name].setdefault(field.key, []).append(record.values)
        elif name in entries:
            del entries[name]
            findings.unreadable.add(name)
        elif name is not None:
            _unknown(record.place, section.noun, name, entries, findings)


def _add_prices(sheet: Sheet, document: Document, style: Style, findings: Findings) -> None:
    providers = document.get(fields.UNITS.key, {}) | document.get(fields.RENEWABLES.key, {})
    for record in read_records(sheet, layout.PRICE_COLUMNS, "unit", style, findings):
        if not record.sound:
            continue
        name = record.values["participant"]
        product = record.values["product"]
        if name not in providers:
            _unknown(record.place, "unit or renewable", name, providers, findings)
        elif product in (prices := providers[name].setdefault("reserve_prices", {})):
            findings.problems.append(f"{record.place}: {name!r} has two prices for {product!r}")
        else:
            prices[product] = record.values["price"]


def _columns(
    series: Series, known: Document, findings: Findings, field: Field | None = None
) -> dict[str, Array]:
    """A series table's values by the name that each heading stands for, in any case and with any "MW"."""
    loose: dict[str, list[str]] = {}
    for name in known:
        for spelling in (bare(name), bare(name) + "mw"):
            loose.setdefault(spelling, []).append(name)
    columns = {}
    for column in series.columns:
        name = unescaped(series.table.header[column])
        if name not in known and len(matches := loose.get(bare(name), [])) == 1:
            name = matches[0]
        if name in columns:
            findings.problems.append(f"{series.table.place}: there are two columns for {name!r}")
        columns[name] = series_values(series.table, column, field, findings)
    return columns


def _parts(entries: Document, section: Section, field: Field, findings: Findings) -> Document:
    """The entries' records, such as the steps of bids, by their headings in a series table."""
    for name in [name for name, entry in entries.items() if field.required and field.key not in entry]:
        findings.problems.append(f"{section.noun} {name!r}: it has no row in the table {field.table!r}")
        del entries[name]
    return {
        layout.part_heading(name, field, number): record
        for name, entry in entries.items()
        for number, record in enumerate(entry.get(field.key, ()), start=1)
    }


def _add_series(
    tables: dict[str, Series],
    holders: Document,
    known: tuple[Field, ...],
    noun: str,
    unlisted: bool,
    document: Document,
    findings: Findings,
) -> None:
    """Put each column of these fields' series tables in its holder. If `unlisted`, it makes one."""
    for field in (field for field in known if field.kind == "series"):
        if series := tables.get(field.table):
            fits = not series.table.rows or _check_calendar(series, document, "the load has", findings)
            for name, values in (
                _columns(series, holders, findings, field).items() if series.table.rows else ()
            ):
                if field.required and unlisted:
                    holders[name] = {}
                if name not in holders:
                    _unknown(series.table.place, noun, name, holders, findings)
                    continue
                if field.key in holders[name]:
                    what = f"the series in {series.table.place} was used, not the single {field.heading}"
                    findings.repairs[what].append(repr(name))
                holders[name][field.key] = values if fits else 0.0
        for name, holder in holders.items():
            if field.required and field.key not in holder:
                holder[field.key] = 0.0
                if name not in findings.unreadable:
                    findings.problems.append(
                        f"{noun} {name!r}: it has no {field.heading}, "
                        f"and no column in the table {field.table!r}"
                    )


def _demand(load: Series, document: Document, findings: Findings) -> Array | dict[str, Array]:
    """Load by bus or zone; or that of the system, if one column names neither."""
    buses = document.get("buses", {})
    places = {entry["zone"]: entry for entry in buses.values() if "zone" in entry} | buses
    for branch in (*document["lines"].values(), *document["links"].values()) if not buses else ():
        places |= {branch["source"]: {}, branch["target"]: {}}
    columns = _columns(load, places, findings)
    name, *others = columns
    if not others and name not in places and (not places or bare(name) in _WHOLE_LOAD):
        if name[:1].isdigit() and not load.table.words:
            findings.problems.append(f"{load.table.place}: it begins with {name!r}; put a header above that")
        elif key(name).endswith(("_kw", "_gw", "_kwh", "_gwh")):
            findings.problems.append(f"{load.table.place}: the column {name!r} must be given in MW")
        return columns[name]
    return columns
