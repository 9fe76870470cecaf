"""Series tables with one row for each day, such as the prices of fuels."""

import datetime as dt
from dataclasses import replace

from market.case.calendar import day_starts
from market.readers.document.fields import Document
from market.readers.findings import Findings
from market.readers.sheets import dates
from market.readers.sheets.headings import TIME_HEADINGS, time_columns
from market.readers.sheets.series import Series
from market.readers.sheets.table import REMARKS, Sheet, Table, bare, read_table
from market.validation.messages import some


def daily_table(sheet: Sheet, mark: str, findings: Findings) -> Table | None:
    """The table, if its only time is a column `date` or `day` in which no entry comes twice or has a time."""
    table = read_table(sheet, TIME_HEADINGS, Findings(findings.source))
    timing = time_columns(table)
    if len(timing) != 1 or timing[0].name not in ("date", "day") or not table.rows:
        return None
    cells = timing[0].cells
    try:
        if len(set(cells)) * 20 <= len(cells) or any(_stamp(cell).minute for cell in cells):
            return None
    except ValueError:
        return None
    remarks = [column for column, heading in enumerate(table.header) if bare(heading) in REMARKS]
    return replace(read_table(sheet, TIME_HEADINGS, findings), words=[timing[0].index, *remarks], mark=mark)


def _stamp(cell: object) -> dates.Stamp:
    try:
        return dates.moment(cell, day_first=True)
    except ValueError:
        return dates.moment(cell, day_first=False)


def by_period(table: Table, document: Document, findings: Findings) -> Series:
    """Each day's row once for each of its periods. Days outside the case's calendar are left out."""
    if "start" not in document:
        raise findings.refusal(
            f"{table.place}: it has a row for each date, but the load has no dates; add dates to the load"
        )
    minutes = document.get("period_minutes") or 60
    periods = document["time_periods"]
    starts = (day_starts(document["start"], document.get("time_zone"), periods * minutes) // minutes).tolist()
    wanted = [document["start"] + dt.timedelta(days=day) for day in range(len(starts) - 1)]
    place = _places(table, wanted, findings)
    if missing := [str(date) for date in wanted if date not in place]:
        raise findings.refusal(f"{table.place}: it has no row for {some(missing)}; every day needs its own")
    days = zip(wanted, starts, starts[1:], strict=False)
    rows = [table.rows[place[date]] for date, first, end in days for _ in range(first, min(end, periods))]
    columns = [column for column in range(len(table.header)) if column not in table.words]
    return Series(replace(table, rows=rows), columns)


def _places(table: Table, wanted: list[dt.date], findings: Findings) -> dict[dt.date, int]:
    """By date, its place among the rows. The day is read before or after the month, as `wanted` fits."""
    column = next(iter(table.words))
    readings = []
    for day_first in (True, False):
        try:
            readings.append([dates.moment(cells[column], day_first).day for _, cells in table.rows])
        except ValueError:
            continue
    if not readings:
        raise findings.refusal(f"{table.place}: its dates are written in two ways; write year-month-day")
    days = max(readings, key=lambda days: (len(set(days) & set(wanted)), days == sorted(days)))
    place: dict[dt.date, int] = {}
    for index, day in enumerate(days):
        if place.setdefault(day, index) != index:
            first = table.rows[place[day]][0]
            findings.problems.append(
                f"{table.place}, row {table.rows[index][0]}: {day} is also in row {first}"
            )
    return place
