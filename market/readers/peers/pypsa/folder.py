"""A folder of CSV files.

PyPSA's reader takes them only as pandas writes them, and makes `True` of any word. So it gets a clean copy.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from market.readers.files import visible
from market.readers.findings import Findings
from market.readers.peers.pypsa.library import READ, UNUSED, failures_refused, results
from market.readers.sheets.cells import flag, is_blank
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.table import HEADER_SEARCH, Table, bare
from market.validation.limits import MAX_CELLS, count_problems
from market.validation.messages import shown, some, suggestion

_TYPES = ("LineType", "TransformerType")
_SNAPSHOTS = {
    **dict.fromkeys(("snapshot", "period", "timestep"), str),
    **dict.fromkeys(("objective", "stores", "generators", "weightings"), float),
}
_LABELS = ("name", "snapshot", "period", "timestep")
_NOT_A_NUMBER = {"inf", "+inf", "-inf", "infinity", "-infinity", "nan"}


def load_folder(pypsa: Any, folder: Path, findings: Findings) -> Any:
    network = pypsa.Network()
    components = {c.list_name: c for c in (network.components[name] for name in network.all_components)}
    files = {path.stem: path for path in visible(folder) if path.suffix.lower() == ".csv"}
    tables = _static_tables(files, components, findings)
    tables |= _series_tables(files, components, tables, findings)
    if "buses" not in tables:
        findings.problems.append("it is a PyPSA network, but has no buses.csv")
    if findings.problems:
        raise findings.refusal()
    with TemporaryDirectory() as copy:
        for stem, table in tables.items():
            with open(Path(copy, f"{stem}.csv"), "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([table.header, *(cells for _, cells in table.rows)])
        with failures_refused(findings):
            network.import_from_csv_folder(copy, encoding="utf-8")
    return network


def _static_tables(
    files: Mapping[str, Path], components: Mapping[str, Any], findings: Findings
) -> dict[str, Table]:
    tables = {}
    for stem, path in files.items():
        kind = stem.lower()
        component = components.get(kind)
        if kind == "snapshots":
            tables[kind] = _typed(_table(path, _SNAPSHOTS, findings), _SNAPSHOTS, findings)
            findings.problems += _snapshot_problems(tables[kind])
        elif kind == "investment_periods":
            if _table(path, ("objective", "years"), findings).rows:
                findings.problems.append(f"{path.name}: investment periods cannot be modelled")
        elif component is not None and (component.name not in UNUSED or component.name in _TYPES):
            types = component.defaults["typ"].to_dict() | {"fast_start": bool}
            tables[kind] = _typed(_table(path, types, findings), types, findings)
            findings.problems += _name_problems(tables[kind], [cells[0] for _, cells in tables[kind].rows])
        elif component is not None:
            findings.notes.append(f"{path.name} has no effect on the optimum and was not read")
        elif kind != "network" and kind.partition("-")[0] not in components:
            _unknown(path, [*components, "snapshots"], findings)
    return tables


def _series_tables(
    files: Mapping[str, Path], components: Mapping[str, Any], static: Mapping[str, Table], findings: Findings
) -> dict[str, Table]:
    periods = len(static["snapshots"].rows) if "snapshots" in static else 1
    findings.stop_on(
        count_problems(periods=periods, participants=max(map(_length, static.values()), default=0))
    )
    tables = {}
    for stem, path in files.items():
        kind, _, attribute = stem.lower().partition("-")
        component = components.get(kind)
        if (
            not attribute
            or component is None
            or component.name not in READ
            or attribute in results(component)
        ):
            continue
        varying = component.defaults.index[component.defaults["varying"]]
        if attribute.endswith("-pw"):
            findings.problems.append(f"{path.name}: a piecewise curve cannot be modelled")
        elif attribute not in varying:
            _unknown(path, [f"{kind}-{name}" for name in varying], findings)
        else:
            names = {cells[0] for _, cells in static[kind].rows} if kind in static else set()
            table = _table(path, names, findings)
            tables[f"{kind}-{attribute}"] = _typed(table, dict.fromkeys(table.header[1:], float), findings)
            findings.problems += _name_problems(table, table.header[1:])
            findings.problems += _row_problems(table, static.get("snapshots"))
    return tables


def _length(table: Table) -> int:
    return 0 if table.place.lower() == "snapshots.csv" else len(table.rows)


def _unknown(path: Path, known: Collection[str], findings: Findings) -> None:
    if hint := suggestion(path.stem, known, cutoff=0.9):
        findings.problems.append(f"{path.name}: PyPSA has no table of this name{hint}")
    else:
        findings.notes.append(f"{path.name} is not one of PyPSA's tables and was not read")


def _table(path: Path, known: Collection[str], findings: Findings) -> Table:
    """The rows below the first that has a `known` heading. PyPSA takes the first column as the index."""
    rows, delimiter = csv_sheet(path, findings).load({bare(heading) for heading in known})
    rows = [row for row in rows if not row[1][0].startswith("# ")]
    if not rows:
        raise findings.refusal(f"{path.name}: it has no header")
    headed = (
        number
        for number, (_, cells) in enumerate(rows[:HEADER_SEARCH])
        if cells[0] == "name" or any(cell in known for cell in cells[1:])
    )
    first = next(headed, 0)
    header = list(rows[first][1])
    while len(header) > 1 and not header[-1]:
        header.pop()
    if len(header) * len(rows) > MAX_CELLS:
        raise findings.refusal(f"{path.name}: it is past the limit of {MAX_CELLS:,} cells")
    body = []
    for number, cells in rows[first + 1 :]:
        if any(cells[len(header) :]):
            raise findings.refusal(
                f"{path.name}, row {number}: it has more cells than the header; is there a decimal comma?"
            )
        body.append((number, (cells + [""] * len(header))[: len(header)]))
    if "name" in header[1:] and header[0] != "name" and "name" in known:
        raise findings.refusal(
            f"{path.name}: 'name' must be the first column, as PyPSA takes that for the names"
        )
    if header[0] in known and header[0] not in _LABELS:
        raise findings.refusal(
            f"{path.name}: PyPSA takes the first column, {shown(header[0])}, for the rows' labels; "
            "put a column of labels before it"
        )
    return Table(path.name, header, body, delimiter)


def _typed(table: Table, types: Mapping[str, Any], findings: Findings) -> Table:
    """The table with its numbers and flags as pandas spells them."""
    kinds = [None, *(types.get(heading) for heading in table.header[1:])]
    table = replace(table, words={column for column, kind in enumerate(kinds) if kind not in (float, int)})
    columns = [[cells[column] for _, cells in table.rows] for column in range(len(kinds))]
    for column, kind in enumerate(kinds):
        if kind not in (float, int, bool):
            continue
        _note_missing(table, column, findings)
        for index, cell in enumerate(columns[column]):
            try:
                columns[column][index] = _value(table, kind, cell)
            except ValueError as error:
                findings.problems.append(f"{table.at(table.rows[index][0], column)}: {error}")
                break
    if twice := [heading for heading, count in Counter(table.header[1:]).items() if count > 1 and heading]:
        findings.problems.append(f"{table.place}: the column {shown(twice[0])} comes more than once")
    rows = [(number, list(cells)) for (number, _), *cells in zip(table.rows, *columns, strict=True)]
    return replace(table, rows=rows)


def _note_missing(table: Table, column: int, findings: Findings) -> None:
    """PyPSA writes a default as an empty cell. A word such as n/a is more likely a gap in the data."""
    what = (
        f"{table.place}: {table.header[column]!r} holds a word for a missing value, such as n/a, which was "
        "read as an empty cell"
    )
    for _, cells in table.rows:
        if cells[column] and is_blank(cells[column]):
            findings.repairs[what].append(repr(cells[0]))


def _value(table: Table, kind: type, cell: str) -> Any:
    if is_blank(cell):
        return ""
    if kind is bool:
        return flag(cell)
    if cell.lower() in _NOT_A_NUMBER:
        return float(cell)
    number = table.number(cell)
    if kind is int and not number.is_integer():
        raise ValueError(f"{cell!r} is not a whole number")
    return number


def _name_problems(table: Table, names: list[str]) -> list[str]:
    if "" in names:
        return [f"{table.place}: an entry has no name"]
    twice = [repr(name) for name, count in Counter(names).items() if count > 1]
    return [f"{table.place}: these names are used more than once: {some(twice)}"] if twice else []


def _snapshot_problems(snapshots: Table) -> list[str]:
    """PyPSA would pass over weightings under another heading, and guess which is the day and the month."""
    unknown = [
        f"{snapshots.place}: PyPSA ignores the column {shown(heading)}{suggestion(heading, _SNAPSHOTS)}"
        for heading in snapshots.header[1:]
        if heading not in _SNAPSHOTS
    ]
    return unknown + [
        f"{snapshots.at(number, column)}: write {shown(cells[column])} as 2020-01-31 13:00"
        for number, cells in snapshots.rows[:1]
        for column in snapshots.words
        if re.match(r"\d{1,2}[./-]\w{1,9}[./-]\d{2,4}", cells[column])
    ]


def _row_problems(table: Table, snapshots: Table | None) -> list[str]:
    """PyPSA pairs rows with snapshots by their order alone."""
    periods = len(snapshots.rows) if snapshots else 1
    if len(table.rows) != periods:
        return [f"{table.place}: it has {len(table.rows):,} rows, but snapshots.csv gives {periods:,}"]
    if snapshots is None:
        return []
    labels = [cells[0] for _, cells in table.rows]
    for column in snapshots.words:
        own = [cells[column] for _, cells in snapshots.rows]
        if labels != own and sorted(labels) == sorted(own):
            return [f"{table.place}: its rows are not in the order of snapshots.csv"]
    return []
