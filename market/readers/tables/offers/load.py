"""The load that a table of offers is to serve."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.calendar import UTC
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.series import Series, read_timed
from market.readers.sheets.table import bare, key
from market.validation.messages import some
from market.validation.unit_series import output_range
from market.validation.values import TOLERANCE

_LOAD_HEADINGS = ("load", "loadmw", "demand", "demandmw", "mw", "systemload", "total", "totalmw")


@dataclass(frozen=True, eq=False)
class Load:
    """By period, the `mw` and the number of the row in the file called `place`."""

    place: str
    mw: Array
    rows: list[int]


def rows_during(series: Series, first: int | None, periods: int, minutes: int) -> list[int]:
    """The places of a series table's rows for so many `periods` from the instant `first`, if there is one.

    Raises:
        ValueError: with the table's name, if it does not cover them.
    """
    table = series.table
    if series.minutes not in (None, minutes):
        raise ValueError(
            f"{table.place}: its periods last {series.minutes} minutes, and the offers' {minutes}"
        )
    if series.first is None or first is None:
        if len(table.rows) != periods:
            raise ValueError(
                f"{table.place}: it has {len(table.rows):,} rows, and the offers have {periods:,} periods; "
                "only tables with dates can be matched by time"
            )
        return list(range(periods))
    zone = series.zone or UTC
    skipped, apart = divmod(first - series.first, minutes)
    if skipped < 0 or apart:
        raise ValueError(
            f"{table.place}, row {table.rows[0][0]}: it begins at {zone.time(series.first):%Y-%m-%d %H:%M}, "
            f"but the offers at {zone.time(first):%Y-%m-%d %H:%M}"
        )
    if skipped + periods > len(table.rows):
        end = zone.time(series.first + minutes * len(table.rows))
        raise ValueError(
            f"{table.place}, row {table.rows[-1][0]}: it ends at {end:%Y-%m-%d %H:%M}, but the offers go on "
            f"to {zone.time(first + minutes * periods):%Y-%m-%d %H:%M}"
        )
    return list(range(skipped, skipped + periods))


def read_load(path: Path, times: Series, periods: int, mark: str, findings: Findings) -> Load:
    """The load in the `periods` that begin with the offers' `times`. The file may cover more."""
    series = read_timed(csv_sheet(path, findings), findings, times.start, mark, times.zone)
    findings.stop_on(findings.problems)
    table = series.table
    named = [column for column in series.columns if bare(table.header[column]) in _LOAD_HEADINGS]
    columns = named or series.columns
    if len(columns) != 1 or not table.rows:
        found = some([repr(table.header[column]) for column in columns]) or "none"
        raise findings.refusal(
            f"{path.name}: it needs a row for each period, and one column of load in MW; it has {found}"
        )
    heading = table.header[columns[0]]
    if not any(letter.isalpha() for letter in heading):
        raise findings.refusal(f"{path.name}: it begins with {heading!r}; put a header above that")
    if key(heading).endswith(("_kw", "_gw", "_kwh", "_gwh")):
        raise findings.refusal(f"{path.name}: the column {heading!r} must be given in MW")
    if series.has_offsets and times.zone is None and times.first is not None:
        raise findings.refusal(
            f"{path.name} has times in UTC or with their offset from it, and the offers have times without; "
            "set time_zone in settings.csv beside the offers"
        )
    try:
        chosen = rows_during(series, times.first, periods, times.minutes or 60)
    except ValueError as error:
        raise findings.refusal(str(error)) from None
    if len(series.columns) > 1:
        findings.notes.append(f"{path.name}: the load is its column {heading!r}")
    return Load(path.name, table.series(columns[0], findings)[chosen], [table.rows[n][0] for n in chosen])


def misfits(case: Case, load: Load) -> list[str]:
    """Where the case's load is more than all offers, or less than what must run."""
    least, most = np.sum([output_range(case, unit) for unit in case.units], axis=0)
    demand = case.demand[0]
    found = []
    for fault, offered, text in (
        (demand > most + TOLERANCE, most, "above the {:,.0f} MW that are offered, so some goes unserved"),
        (demand < least - TOLERANCE, least, "below the {:,.0f} MW that must run, so there is a surplus"),
    ):
        if fault.any():
            t = int(fault.argmax())
            more = f" (and in {fault.sum() - 1} more rows)" if fault.sum() > 1 else ""
            found.append(
                f"{load.place}, row {load.rows[t]}: the load of {demand[t]:,.0f} MW is "
                f"{text.format(offered[t])}{more}; --load-share sets the part of it that these offers serve"
            )
    return found
