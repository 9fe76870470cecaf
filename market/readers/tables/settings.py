"""The table of settings: one to a row, with its value."""

from market.readers.document import fields
from market.readers.document.fields import Document, Field
from market.readers.findings import Findings
from market.readers.sheets.cells import text
from market.readers.sheets.table import Sheet, Table, bare, key
from market.readers.tables.records import cell_value
from market.validation.messages import suggestion

_HEADINGS = ("setting", "key", "parameter", "value")
_MARKS = {"point": ".", "comma": ","}
_KNOWN = {
    bare(field.key): field
    for field in (
        Field("decimal_mark", "text", "How to read 1,234 and 1.234.", choices=tuple(_MARKS)),
        Field("note", "text", "A remark that is shown whenever the case is read."),
        *fields.SETTINGS,
    )
}


def read_settings(sheet: Sheet, findings: Findings) -> tuple[Document, str]:
    """The settings as the start of a document, and the decimal mark if one is set."""
    rows, delimiter = sheet.load({*_HEADINGS, *_KNOWN})
    if any(bare(_pair(cells)[0]) == "value" and bare(_pair(cells)[1]) in _HEADINGS for _, cells in rows):
        rows = [(n, cells[::-1]) for n, cells in rows]
    rows = [(n, _pair(cells)) for n, cells in rows]
    # The header may be left out, so a title is what comes before it or before the first setting.
    first = next((i for i, (_, cells) in enumerate(rows) if bare(cells[0]) in {*_HEADINGS, *_KNOWN}), 0)
    first = next((i for i, (_, cells) in enumerate(rows) if bare(cells[1]) == "value"), first)
    rows = [row for row in rows[first:] if bare(row[1][0]) not in _HEADINGS and text(row[1][0])[0] != "#"]
    stated = {bare(cells[0]): cells[1] for _, cells in rows}
    mark = _MARKS.get(key(stated.get("decimalmark", "")), "")
    table = Table(sheet.place, ["setting", "value"], rows, delimiter, words={0}, mark=mark)
    settings: Document = {"notes": ()}
    for row, (name, cell) in rows:
        place = f"{sheet.place}, row {row}"
        field = _KNOWN.get(bare(name))
        try:
            if field is None:
                hint = suggestion(key(name), [known.key for known in _KNOWN.values()])
                findings.problems.append(f"{place}: unknown setting {text(name)!r}{hint}")
            elif field.key in settings:
                findings.problems.append(f"{place}: {field.key} is set twice")
            elif (value := cell_value(cell, field, table)) is not None:
                settings |= (
                    {"notes": (*settings["notes"], value)} if field.key == "note" else {field.key: value}
                )
        except ValueError as error:
            findings.problems.append(f"{place}, {text(name)}: {error}")
    if problem := fields.version_problem(settings.get("format_version")):
        raise Findings(findings.source).refusal(f"{sheet.place}: {problem}")
    return settings, mark


def _pair(cells: list[object]) -> list[object]:
    """The first cell that is filled, and the one to its right."""
    first = next(index for index, cell in enumerate(cells) if cell != "")
    return [*cells, ""][first : first + 2]
