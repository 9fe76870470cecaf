"""ISO New England's Day-Ahead Energy Market Historical Offer Report."""

import re
from dataclasses import replace

import numpy as np

from market.readers.findings import Findings
from market.readers.sheets import dates
from market.readers.sheets.cells import text
from market.readers.sheets.table import Sheet, Table, bare, read_table
from market.readers.tables.offers.rows import Columns, OfferRows

TIME_ZONE = "America/New_York"
ASSUMPTIONS = (
    "each segment's MW is the width of a block, from 0 MW up; the last block reaches to the economic "
    "maximum, and blocks beyond that are cut",
    "every start costs the hot start-up price, as the report does not say when a unit has cooled",
    "Maximum Daily Energy Available limits the day's MWh where it is above 0",
    "Must Take Energy, Max Daily Award Limit, Claim 10 and Claim 30 are not used",
)

_HEADINGS = {"day", "tradinginterval", "maskedassetid", "economicmaximum", "economicminimum", "unitstatus"}


def read_rows(sheet: Sheet, mark: str, findings: Findings) -> OfferRows:
    table = _data(read_table(sheet, _HEADINGS, findings), findings)
    columns = Columns(replace(table, mark=mark), findings)
    days = columns.read("Day", lambda cell: dates.moment(cell, day_first=False).day.isoformat(), "")
    energy = columns.numbers("Maximum Daily Energy Available", blank=0.0)
    widths = columns.steps("Segment {} MW")
    return OfferRows(
        table=table,
        time_headings=["date", "hour_ending"],
        times=list(zip(days, columns.names("Trading Interval"), strict=True)),
        unit=columns.names("Masked Asset ID"),
        owner=columns.names("Masked Lead Participant ID"),
        status=columns.statuses("Unit Status"),
        minimum=columns.numbers("Economic Minimum"),
        maximum=columns.numbers("Economic Maximum"),
        no_load=columns.numbers("No Load Price"),
        startup=columns.numbers("Hot Startup Price"),
        daily_energy=np.where(energy > 0, energy, np.inf),
        ends=np.nancumsum(widths, axis=1) + 0 * widths,
        prices=columns.steps("Segment {} Price"),
    )


def _data(table: Table, findings: Findings) -> Table:
    """Each line begins with its kind: C for a comment, H for a header, D for data, and T for the last one,
    which counts the data. A table that has lost that column is taken as it is."""
    headings = [bare(heading) for heading in table.header]
    if "h" not in headings:
        return table
    kinds = [text(content[headings.index("h")]).upper() for _, content in table.rows]
    lines = list(zip(kinds, table.rows, strict=True))
    data = [row for kind, row in lines if kind not in ("C", "H", "T")]
    counts = [re.search(r"\d+", " ".join(map(text, row[1]))) for kind, row in lines if kind == "T"]
    if data and kinds[-1] != "T":
        raise findings.refusal(
            f"{table.place}: it is cut off after row {table.rows[-1][0]}: a whole report ends with a line "
            "that begins with T and counts its rows"
        )
    if data and (stated := sum(int(count[0]) for count in counts if count)) != len(data):
        findings.notes.append(
            f"{table.place}, row {table.rows[-1][0]}: it counts {stated:,} rows of offers, but the file has "
            f"{len(data):,}"
        )
    return replace(table, rows=data)
