"""RTS-GMLC's source tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.sheets.cells import is_blank, names, text
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.table import Table, bare, read_table
from market.validation.messages import suggestion

_HEADINGS = {
    bare(heading)
    for heading in ("GEN UID", "Bus ID", "UID", "From Bus", "Reserve Product", "Simulation", "Data File")
}


def source_folder(folder: Path) -> Path | None:
    """`SourceData`, if `folder` is that, the `RTS_Data` above it, or the whole repository."""
    for below in (".", "SourceData", "RTS_Data/SourceData"):
        source = locate(folder, below)
        if source and any(locate(source, name) for name in ("gen.csv", "timeseries_pointers.csv")):
            return source
    return None


@dataclass(frozen=True)
class Row:
    """A row whose cells are asked for by heading. A bad number is a problem, and counts as 1."""

    table: Table
    columns: dict[str, int]
    line: int
    cells: list[str]
    findings: Findings

    def has(self, heading: str) -> bool:
        return bare(heading) in self.columns and not is_blank(self.text(heading))

    def text(self, heading: str) -> str:
        if bare(heading) not in self.columns:
            hint = suggestion(heading, self.table.header, cutoff=0.85).replace("did you mean", "is it")
            raise self.findings.refusal(f"{self.table.place}: it has no column {heading!r}{hint}")
        return text(self.cells[self.columns[bare(heading)]])

    def names(self, heading: str) -> tuple[str, ...]:
        """A list, which the files write as `(a,b)`."""
        return names(self.text(heading).strip("()"))

    def number(self, heading: str, default: float | None = None) -> float:
        if default is not None and not self.has(heading):
            return default
        cell = self.text(heading)
        try:
            return self.table.number(cell)
        except ValueError as error:
            self.findings.problems.append(f"{self.table.at(self.line, self.columns[bare(heading)])}: {error}")
            return 1.0


def rows(source: Path, name: str, findings: Findings, optional: bool = False) -> Iterator[Row]:
    path = locate(source, name)
    if path is None:
        if optional:
            return
        raise findings.refusal(f"it looks like RTS-GMLC, but has no {name}")
    table = read_table(csv_sheet(path, findings), _HEADINGS, findings)
    columns = {bare(heading): column for column, heading in enumerate(table.header)}
    table = replace(table, words={columns.get("eligibleregions", -1)})
    for line, cells in table.rows:
        yield Row(table, columns, line, cells, findings)
