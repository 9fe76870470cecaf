"""A table of what a real market did."""

from dataclasses import dataclass
from pathlib import Path

from market import InputError
from market.case.arrays import Array
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.table import bare, read_table

_COLUMNS = ("price", "redispatch_cost")


@dataclass(frozen=True, eq=False)
class Observed:
    """By period: the load-weighted day-ahead `price` per MWh, and the money spent on re-dispatch."""

    price: Array
    redispatch_cost: Array


def read_observed(path: Path, periods: int) -> Observed:
    """A CSV file with one row for each period of the benchmark, in order. Other columns are labels."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    findings = Findings(str(path))
    table = read_table(csv_sheet(path, findings), [bare(name) for name in _COLUMNS], findings)
    header = [bare(heading) for heading in table.header]
    findings.stop_on(f"it needs one column '{name}'" for name in _COLUMNS if header.count(bare(name)) != 1)
    if len(table.rows) != periods:
        findings.problems.append(f"it has {len(table.rows)} rows, but the benchmark has {periods} periods")
    columns = [table.series(header.index(bare(name)), findings) for name in _COLUMNS]
    if findings.problems:
        raise findings.refusal()
    return Observed(*columns)
