"""A table of what a real market did."""

from dataclasses import dataclass, replace
from pathlib import Path

from market import Case, InputError
from market.case.arrays import Array
from market.case.calendar import UTC, time_zone
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.series import read_timed
from market.readers.sheets.table import Table, bare, read_table

_COLUMNS = ("price", "redispatch_cost")


@dataclass(frozen=True, eq=False)
class Observed:
    """By period: the load-weighted day-ahead `price` per MWh, and the money spent on re-dispatch."""

    price: Array
    redispatch_cost: Array


def read_observed(path: Path, case: Case, first: int, end: int) -> Observed:
    """A CSV file with a row for each of the case's periods from `first` to before `end`.

    If both have dates, the rows are found by them. Else they are taken in order.
    """
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    findings = Findings(str(path))
    periods = end - first
    table = _by_date(path, case, first, periods, findings) or read_table(
        csv_sheet(path, findings), [bare(name) for name in _COLUMNS], findings
    )
    header = [bare(heading) for heading in table.header]
    findings.stop_on(f"it needs one column '{name}'" for name in _COLUMNS if header.count(bare(name)) != 1)
    if len(table.rows) != periods:
        findings.problems.append(f"it has {len(table.rows)} rows, but {periods} periods are compared")
    columns = [table.series(header.index(bare(name)), findings) for name in _COLUMNS]
    if findings.problems:
        raise findings.refusal()
    return Observed(*columns)


def _by_date(path: Path, case: Case, first: int, periods: int, findings: Findings) -> Table | None:
    """The rows of those periods; None if the case or the table has no dates that can be read."""
    if (date := case.date_of(first)) is None:
        return None
    local = None if case.time_zone is None else time_zone(case.time_zone)
    series = read_timed(csv_sheet(path, findings), Findings(str(path)), date, zone=local)
    if series.first is None:
        return None
    rows = series.table.rows
    skipped, apart = divmod((series.zone or UTC).midnight(date) - series.first, case.period_minutes)
    if series.minutes not in (None, case.period_minutes) or apart or not 0 <= skipped <= len(rows) - periods:
        raise findings.refusal(
            f"it has {len(rows)} rows from {series.start}, which do not cover the {periods} periods of "
            f"{case.period_minutes} minutes from {date} that are compared"
        )
    return replace(series.table, rows=rows[skipped : skipped + periods])
