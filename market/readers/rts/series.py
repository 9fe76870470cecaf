"""RTS-GMLC's time series, found through `timeseries_pointers.csv`.

The files hold MW. The pointers' scaling factor is each series' peak, for tools that normalise, and is not
applied.
"""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.calendar import UTC
from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.rts.folder import rows, source_folder
from market.readers.sheets.delimited import csv_sheet
from market.readers.sheets.series import Series, read_series
from market.readers.sheets.table import bare

Pointers = dict[tuple[str, str], str]
"""File by object and `bare` parameter."""


@dataclass(frozen=True)
class Columns:
    """One file's series by `bare` heading, with the `times` that its rows state."""

    times: Series
    minutes: int
    values: dict[str, Array]

    @property
    def beginning(self) -> str:
        """The first period's date, and its offset from UTC if the file has one."""
        zone = self.times.zone
        return str(zone.time(self.times.first or 0) if zone else self.times.start)

    def column(self, *names: str) -> Array | None:
        """The series under one of `names`. A file with a row for each day has one, without a name."""
        return next((self.values[key] for key in (*map(bare, names), "") if key in self.values), None)


def pointers(source: Path, simulation: str, findings: Findings) -> Pointers:
    return {
        (row.text("Object"), bare(row.text("Parameter"))): row.text("Data File")
        for row in rows(source, "timeseries_pointers.csv", findings)
        if bare(row.text("Simulation")) == bare(simulation)
    }


def read_columns(path: Path, findings: Findings) -> Columns:
    before = len(findings.problems)
    series = read_series(csv_sheet(path, findings), findings)
    table = series.table
    if series.start is None or not series.columns:
        cause = f"{path.name}: it needs the columns Year, Month, Day and Period, and rows below them"
        raise findings.refusal(*([] if len(findings.problems) > before else [cause]))
    values = {bare(table.header[column]): table.series(column, findings) for column in series.columns}
    if series.minutes in (None, 24 * 60) and list(values) == [str(n + 1) for n in range(len(values))]:
        by_day = np.column_stack(list(values.values()))
        return Columns(series, 24 * 60 // len(values), {"": by_day.ravel()})
    return Columns(series, series.minutes or 60, values)


class DayAhead:
    """The day-ahead series, each file read once. All must share one calendar."""

    def __init__(self, source: Path, findings: Findings) -> None:
        self.source = source
        self.findings = findings
        self.pointers = pointers(source, "DAY_AHEAD", findings)
        self.files: dict[str, Columns] = {}
        loads = [file for (_, parameter), file in self.pointers.items() if parameter == "mwload"]
        if not loads:
            raise findings.refusal("timeseries_pointers.csv: no DAY_AHEAD row points to a 'MW Load'")
        load = self._file(loads[0])
        self.start = load.times.start
        self.time_zone = load.times.time_zone
        self.beginning = load.beginning
        self.minutes = load.minutes
        self.periods = len(next(iter(load.values.values())))

    def _file(self, pointer: str) -> Columns:
        if pointer not in self.files:
            path = locate(self.source, pointer)
            if path is None:
                raise self.findings.refusal(
                    f"timeseries_pointers.csv points to {pointer}, which is not there"
                )
            self.files[pointer] = read_columns(path, self.findings)
        return self.files[pointer]

    def get(self, name: str, parameter: str, *other_headings: str) -> Array | None:
        """An object's series; nothing if no pointer names it."""
        pointer = self.pointers.get((name, bare(parameter)))
        if pointer is None:
            return None
        file = self._file(pointer)
        values = file.column(name, *other_headings)
        if values is None:
            self.findings.problems.append(f"{pointer}: it has no column {name!r}")
        elif (file.beginning, file.minutes) != (self.beginning, self.minutes) or len(values) < self.periods:
            self.findings.problems.append(
                f"{pointer}: it has {len(values)} periods of {file.minutes} minutes from {file.beginning}, "
                f"but the load has {self.periods} of {self.minutes} from {self.beginning}"
            )
        else:
            return values[: self.periods]
        return np.zeros(self.periods)


def real_time_wind(folder: str | Path, case: Case) -> tuple[dict[str, Array], tuple[str, ...]]:
    """What the wind farms could really give, as the mean MW in each of the case's periods.

    Args:
        folder: the RTS-GMLC folder that `case` was read from.
        case: its calendar, or a window of it.

    Returns:
        The series by renewable, and notes. Farms whose real-time file is absent are left out, with a note.
    """
    findings = Findings(str(folder))
    source = source_folder(Path(folder)) if Path(folder).is_dir() else None
    if source is None or case.start is None:
        return {}, (f"{folder}: it is not an RTS-GMLC folder with time series, so it has no real-time wind",)
    farms = [farm.name for farm in case.renewables if bare(farm.technology) == "wind"]
    known = pointers(source, "REAL_TIME", findings)
    files: dict[Path, Columns] = {}
    wind = {}
    for farm in farms:
        path = locate(source, known[farm, "pmaxmw"]) if (farm, "pmaxmw") in known else None
        if path is not None and path not in files:
            files[path] = _averaged(read_columns(path, findings), case, case.start, path, findings)
        if path is not None and (values := files[path].column(farm)) is not None:
            wind[farm] = values
    if findings.problems:
        raise findings.refusal()
    if absent := [farm for farm in farms if farm not in wind]:
        findings.notes.append(f"{folder}: real-time wind is absent for {', '.join(absent)}")
    return wind, tuple(findings.notes)


def _averaged(file: Columns, case: Case, start: dt.date, path: Path, findings: Findings) -> Columns:
    steps, rest = divmod(case.period_minutes, file.minutes)
    first = ((file.times.zone or UTC).midnight(start) - (file.times.first or 0)) // file.minutes
    last = first + case.periods * steps
    if rest or first < 0 or any(len(values) < last for values in file.values.values()):
        raise findings.refusal(
            f"{path.name}: it does not cover the case's {case.periods} periods from {start}"
        )
    means = {name: values[first:last].reshape(-1, steps).mean(axis=1) for name, values in file.values.items()}
    return replace(file, values=means)
