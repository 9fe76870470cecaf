"""The user's own table of what the offers leave out: minimum times, ramps, and the initial state."""

from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from market.case.arrays import Array
from market.case.participants import Status, Unit
from market.readers.document import fields
from market.readers.document.fields import Document
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.tables.layout import NAME
from market.readers.tables.records import Style, read_records
from market.validation.messages import some, suggestion
from market.validation.values import TOLERANCE

_STATED_BY_OFFERS = (
    "bus",
    "must_run",
    "fuel",
    "heat_rate",
    "no_load_fuel",
    "startup_fuel",
    "reserve_t0",
    "may_stop_t0",
)
COLUMNS = tuple(
    field
    for field in fields.UNITS.fields
    if field.kind not in ("series", "records", "prices") and field.key not in _STATED_BY_OFFERS
)


def read_unit_data(path: Path, names: list[str], style: Style, findings: Findings) -> dict[str, Document]:
    """By unit, its values under the keys of the case format. A table may list units that have no offers."""
    entries: dict[str, Document] = {}
    unknown = []
    for record in read_records(csv_sheet(path, findings), (NAME, *COLUMNS), "unit", style, findings):
        name = record.values.pop("name", None)
        if name in entries:
            findings.problems.append(f"{record.place}: the name {name!r} is used twice")
        elif name in names:
            entries[name] = record.values
        elif name is not None:
            unknown.append(f"{name!r} ({record.place.rpartition(', ')[2]}){suggestion(name, names)}")
    if not entries and not unknown and not findings.problems:
        findings.problems.append(f"{path.name}: it has no units below its header")
    if unknown:
        said = findings.notes if entries else findings.problems
        said.append(f"{path.name}: these units have no offers, so their rows were not used: {some(unknown)}")
    return entries


def yielding(unit: Unit, status: Array, low: Array, high: Array, hours: float, findings: Findings) -> Unit:
    """The unit with minimum times and ramps that let it follow its offers, which take precedence.

    `status`, `low` and `high` are by period, each of so many `hours`.
    """
    must_run = np.flatnonzero(status == Status.MUST_RUN)
    out = np.flatnonzero(status == Status.UNAVAILABLE)
    if len(must_run) and len(out):
        edges = np.concatenate([[-inf], out, [inf]])
        stretch = np.searchsorted(out, must_run)
        longest_run = float((edges[stretch + 1] - edges[stretch] - 1).min()) * hours
        longest_rest = float((np.diff(must_run) - 1.0)[np.diff(stretch) > 0].min(initial=inf)) * hours
        if unit.min_up > longest_run or unit.min_down > longest_rest:
            what = "minimum times were shortened, so that these units can run where they must"
            findings.repairs[what].append(repr(unit.name))
            unit = replace(
                unit, min_up=min(unit.min_up, longest_run), min_down=min(unit.min_down, longest_rest)
            )
    ramped = min(unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit) < inf
    if ramped and not _can_ramp(unit, status, low, high, hours):
        what = "ramp limits were dropped, as these units could not follow their limits while they must run"
        findings.repairs[what].append(repr(unit.name))
        unit = replace(unit, ramp_up=inf, ramp_down=inf, startup_limit=inf, shutdown_limit=inf)
    return unit


def _can_ramp(unit: Unit, status: Array, low: Array, high: Array, hours: float) -> bool:
    """Follow the outputs that it can reach through each run of must-run periods."""
    up = unit.ramp_up * hours
    down = unit.ramp_down * hours
    least, most = 0.0, inf
    for t in np.flatnonzero(status == Status.MUST_RUN).tolist():
        before = status[t - 1] if t else Status.ECONOMIC
        if before == Status.ECONOMIC:
            least, most = 0.0, inf
        elif before == Status.UNAVAILABLE:
            least, most = 0.0, min(unit.startup_limit, inf if unit.startup_ignores_ramp else low[t] + up)
        else:
            least, most = least - down, most + up
        least, most = max(least, low[t]), min(most, high[t])
        if t + 1 < len(status) and status[t + 1] == Status.UNAVAILABLE:
            most = min(most, unit.shutdown_limit, low[t] + down)
        if least > most + TOLERANCE:
            return False
    return True
