"""The plain table of offers, for every market whose own report is not read."""

from dataclasses import replace

import numpy as np

from market.case.participants import Status
from market.readers.findings import Findings
from market.readers.sheets.cells import text
from market.readers.sheets.headings import time_columns
from market.readers.sheets.table import REMARKS, Sheet, bare, key, read_table
from market.readers.tables.escape import unescaped
from market.readers.tables.offers.rows import Columns, OfferRows
from market.validation.messages import suggestion

TIME_ZONE = None
ASSUMPTIONS = ()

_HEADINGS = (
    *("unit", "owner", "status", "min_mw", "max_mw", "no_load_cost", "startup_cost", "max_daily_mwh"),
    *("price", "price_1", "mw_1"),
)


def read_rows(sheet: Sheet, mark: str, findings: Findings) -> OfferRows:
    table = read_table(sheet, set(map(bare, _HEADINGS)), findings)
    timing = time_columns(table) if table.rows else []
    named = [n for n, heading in enumerate(table.header) if bare(heading) in ("unit", "owner", "status")]
    table = replace(table, words={*named, *(column.index for column in timing)}, mark=mark)
    columns = Columns(table, findings)
    if not timing:
        raise findings.refusal(
            f"{table.place}: it needs a column `hour`, with `date` for a calendar, or `time`"
        )
    count = len(table.rows)
    maximum = columns.numbers("max_mw")
    prices = columns.steps("price_{}") if columns.has("price_1") else columns.read_or_nan("price")[:, None]
    ends = np.column_stack([columns.numbers(f"mw_{n + 1}", np.nan) for n in range(prices.shape[1])])
    # The last price holds up to the maximum, so it needs no MW.
    is_last = ~np.isnan(prices) & np.isnan(np.column_stack([prices[:, 1:], np.full(count, np.nan)]))
    ends = np.where(is_last & np.isnan(ends), np.fmax(np.fmax.reduce(ends, axis=1), maximum)[:, None], ends)
    rows = OfferRows(
        table=table,
        time_headings=[table.header[column.index] for column in timing],
        times=list(zip(*(column.cells for column in timing), strict=True)),
        unit=[unescaped(name) for name in columns.names("unit")],
        owner=columns.read("owner", lambda cell: unescaped(text(cell)), "")
        if columns.has("owner")
        else [""] * count,
        status=columns.statuses("status", blank=Status.ECONOMIC),
        minimum=columns.numbers("min_mw", blank=0.0),
        maximum=maximum,
        no_load=columns.numbers("no_load_cost", blank=0.0),
        startup=columns.numbers("startup_cost", blank=0.0),
        daily_energy=columns.numbers("max_daily_mwh", blank=np.inf),
        ends=ends,
        prices=prices,
    )
    _report_unknown(columns, findings)
    return rows


def _report_unknown(columns: Columns, findings: Findings) -> None:
    table = columns.table
    for column, heading in enumerate(table.header):
        if column in columns.used or column in table.words or key(heading) in REMARKS:
            continue
        if bare(heading).rstrip("0123456789") in ("price", "mw"):
            findings.problems.append(
                f"{table.place}: the column {heading!r} belongs to no step; number the steps from 1"
            )
        elif hint := suggestion(key(heading), [known for known in _HEADINGS if not columns.has(known)]):
            findings.problems.append(f"{table.place}: unknown column {heading!r}{hint}")
        else:
            findings.notes.append(f"{table.place}: the column {heading!r} is unknown and was not read")
