"""RTS-GMLC's source tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.sheets.cells import is_blank, names, text
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.table import Table, bare, read_table
from market.validation.messages import suggestion

INITIAL_STATUS = "initial_status.csv"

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
        return self._column(heading) is not None and not is_blank(self.text(heading))

    def _column(self, heading: str) -> int | None:
        """Headings match in any spelling, but units' names such as 1_1_CT and 11_CT may differ in no more."""
        return self.columns.get(heading, self.columns.get(bare(heading)))

    def text(self, heading: str) -> str:
        if (column := self._column(heading)) is None:
            hint = suggestion(heading, self.table.header, cutoff=0.85).replace("did you mean", "is it")
            raise self.findings.refusal(f"{self.table.place}: it has no column {heading!r}{hint}")
        return text(self.cells[column])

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
            self.findings.problems.append(f"{self.table.at(self.line, self._column(heading) or 0)}: {error}")
            return 1.0


def rows(
    source: Path, name: str, findings: Findings, optional: bool = False, headings: Iterable[str] = ()
) -> Iterator[Row]:
    """The rows below the header, which is found by the format's usual headings or by these `headings`."""
    path = locate(source, name)
    if path is None:
        if optional:
            return
        raise findings.refusal(f"it looks like RTS-GMLC, but has no {name}")
    table = read_table(csv_sheet(path, findings), {*map(bare, headings)} or _HEADINGS, findings)
    columns = {bare(heading): column for column, heading in enumerate(table.header)}
    columns |= {heading: column for column, heading in enumerate(table.header)}
    table = replace(table, words={columns.get("eligibleregions", -1)})
    for line, cells in table.rows:
        yield Row(table, columns, line, cells, findings)
