"""The load profile that turns MATPOWER's single snapshot into a day or a calendar."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from market.case.arrays import Array
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.series import read_series
from market.readers.sheets.table import key

# fmt: off
DEFAULT_SHAPE = (
    0.68, 0.65, 0.63, 0.62, 0.63, 0.67, 0.76, 0.86, 0.91, 0.93, 0.94, 0.94,
    0.93, 0.92, 0.91, 0.92, 0.95, 0.99, 1.00, 0.97, 0.92, 0.86, 0.78, 0.72,
)
"""A made-up working day by hour, as shares of its evening peak."""
# fmt: on

_LARGEST_FACTOR = 3.0


@dataclass(frozen=True)
class Profile:
    """By period, the factor on every bus's load."""

    factors: Array
    start: dt.date | None = None
    minutes: int = 60
    time_zone: str | None = None


def read_profile(path: Path | None, total: float, findings: Findings) -> Profile:
    """One column of factors, or of the system's load in MW, given the `total` load of the case."""
    if path is None:
        findings.notes.append(
            f"the load follows a built-in day from {min(DEFAULT_SHAPE):.0%} to 100% of the load in the "
            "MATPOWER file; give your own with --load-profile"
        )
        return Profile(np.array(DEFAULT_SHAPE))
    series = read_series(csv_sheet(path, findings), findings)
    table = series.table
    if len(series.columns) != 1 or not table.rows:
        raise findings.refusal(
            f"{path.name}: a load profile has a row for each period, and one column beside its times "
            f"('factor' or 'load_mw'); this has {len(table.rows)} rows and {len(series.columns)} such columns"
        )
    heading = table.header[series.columns[0]]
    values = table.series(series.columns[0], findings)
    words = set(key(heading).split("_"))
    if not table.words and not any(letter.isalpha() for letter in heading):
        raise findings.refusal(
            f"{path.name}: it begins with {heading!r}; put 'factor' or 'load_mw' above that"
        )
    if values.min() < 0:
        raise findings.refusal(
            f"{table.at(table.rows[values.argmin()][0], series.columns[0])}: it is negative"
        )
    if "%" in heading or "percent" in words:
        values = values / 100 if values.max() > _LARGEST_FACTOR else values
    elif "mw" in words and total > 0:
        values = values / total
    elif "factor" not in words and values.max() > _LARGEST_FACTOR:
        raise findings.refusal(
            f"{path.name}: {heading!r} reaches {values.max():g}, which may be MW, per cent or a factor; "
            "name the column 'load_mw', 'percent' or 'factor'"
        )
    findings.notes.append(
        f"the load follows {path.name}, from {values.min():.0%} to {values.max():.0%} of the load in the "
        "MATPOWER file"
    )
    return Profile(values, series.start, series.minutes or 60, series.time_zone)
