"""Published prices and actual dispatch, as tables with a row for each period."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.calendar import time_zone
from market.errors import InputError
from market.readers.findings import Findings
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.series import Series, read_timed
from market.readers.tables.escape import unescaped
from market.readers.tables.offers.load import rows_during
from market.validation.messages import some, suggestion


@dataclass(frozen=True, eq=False)
class Published:
    """For one day: the `price` by bus, and the `power` by unit, NaN for a unit that is not listed."""

    price: Array | None = None
    power: Array | None = None


class PublishedTable:
    """A table whose columns are named for buses or units. It may cover more days than are asked for."""

    def __init__(self, path: str | Path, case: Case) -> None:
        findings = Findings(str(path))
        zone = time_zone(case.time_zone) if case.time_zone else None
        self.series: Series = read_timed(
            csv_sheet(Path(path).expanduser(), findings), findings, case.start, zone=zone
        )
        table = self.series.table
        if not table.rows or not self.series.columns:
            raise findings.refusal("it needs a header, a row for each period, and a column of values")
        if self.series.has_offsets and zone is None:
            raise findings.refusal("its times state their offset from UTC, but the case has no time_zone")
        self.values = {unescaped(table.header[c]): table.series(c, findings) for c in self.series.columns}
        if len(self.values) < len(self.series.columns):
            findings.problems.append("two of its columns have the same heading")
        findings.stop_on(findings.problems)
        self.notes = findings.notes

    def _rows(self, day: Case) -> list[int]:
        first = None if day.start is None else time_zone(day.time_zone).midnight(day.start)
        try:
            return rows_during(self.series, first, day.periods, day.period_minutes)
        except ValueError as error:
            raise InputError(str(error)) from None

    def prices(self, day: Case) -> Array:
        """Bus × period, from one column for all buses, or from one for each bus or its zone."""
        network = day.network
        columns = []
        for bus in network.buses:
            names = [*self.values] if len(self.values) == 1 else [bus, network.zone(bus)]
            if (name := next((name for name in names if name in self.values), None)) is None:
                wanted = "one column of prices" if len(network.buses) == 1 else f"a column for bus {bus!r}"
                raise InputError(
                    f"{self.series.table.place}: it needs {wanted}; it has {some([*self.values])}"
                )
            columns.append(self.values[name])
        return np.array(columns)[:, self._rows(day)]

    def outputs(self, day: Case) -> Array:
        """Unit × period. A negative output, such as a station's own use, counts as 0."""
        rows = self._rows(day)
        power = np.full((len(day.units), day.periods), np.nan)
        for g, unit in enumerate(day.units):
            if unit.name in self.values:
                power[g] = self.values[unit.name][rows].clip(min=0)
        if np.isnan(power).all():
            first = next(iter(self.values))
            hint = suggestion(first, [unit.name for unit in day.units])
            raise InputError(
                f"{self.series.table.place}: it needs a column of MW for each unit, but no unit is named "
                f"{first!r}{hint}"
            )
        return power

    def unmatched(self, case: Case) -> list[str]:
        """Notes on the columns that name no unit, and on the units that have no column."""
        place = self.series.table.place
        names = [unit.name for unit in case.units]
        notes = []
        if unknown := [repr(name) for name in self.values if name not in names]:
            notes.append(f"{place}: no unit is named {some(unknown)}, so those columns were not used")
        if absent := [repr(name) for name in names if name not in self.values]:
            notes.append(f"{place}: it has no column for {some(absent)}, so those units are not compared")
        return notes
