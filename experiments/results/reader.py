"""A results folder, read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds

from experiments.results import layout
from experiments.results.manifest import ONLY_ACTION, Manifest, file_digest, read_manifest
from experiments.results.size import bounded, is_swollen
from market.errors import InputError
from market.validation.messages import shown, suggestion
from market.writers.safely import is_inside
from sim.settings import TRUE_LOC

_LONGEST_COMMAND = 2_000


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """The tables that a study wrote into `folder`, and the `manifest` that describes the study."""

    folder: Path
    manifest: Manifest
    _swollen: dict[str, bool] = field(default_factory=dict, init=False)
    """Of each table that has been checked."""

    @cached_property
    def days(self) -> pd.DataFrame:
        """One row for each run and evaluated day, with its cost, payments, uplift and other measures."""
        if "days.parquet" not in self.manifest["tables"]:
            cause = "it holds a policy" if self.manifest["kind"] == "train" else "all of its runs failed"
            raise InputError(f"{self.folder}: it has no evaluated days: {cause}")
        days = self.table("days")
        if "case" not in days:
            raise InputError(f"{self.folder}: the table days has no column 'case'")
        if unknown := set(days["case"]).difference(self.manifest["cases"]):
            raise InputError(
                f"{self.folder}: its manifest lacks the case {shown(min(unknown))} of its tables"
            )
        return days

    @property
    def failures(self) -> dict[str, str]:
        """The error message of each run that failed, by the run's name."""
        return self.manifest["failures"]

    def table(self, name: str, columns: Sequence[str] | None = None, **equal: Any) -> pd.DataFrame:
        """Read a table, or a part of it, as a pandas frame: `table("prices", rule="mp", seed=0)`.

        The frame is empty if the study made no such table, as with "curves" when no agent was trained.

        Args:
            name: the table, such as "days", "participants", "prices" or "dispatch". `docs/results.md` lists
                them all.
            columns: the columns to read; by default all.
            equal: keep only the rows in which these columns have these values.
        """
        if (scanner := self._scanner(name, columns, equal)) is None:
            return pd.DataFrame(columns=columns)
        batches = scanner.to_batches()
        if self._swollen[name]:
            batches = bounded(batches, self.folder / f"{name}.parquet")
        try:
            return pa.Table.from_batches(batches, scanner.projected_schema).to_pandas()
        except MemoryError:
            raise InputError(
                f"{self.folder}: the table {name} does not fit in memory; read it by `chunks`"
            ) from None

    def chunks(self, name: str, columns: Sequence[str] | None = None, **equal: Any) -> Iterator[pd.DataFrame]:
        """Read a table piece by piece, if it is too large for memory. The arguments are those of `table`."""
        if (scanner := self._scanner(name, columns, equal)) is not None:
            yield from (batch.to_pandas() for batch in scanner.to_batches() if len(batch))

    def has_column(self, name: str, column: str) -> bool:
        """Say whether the table `name` has this column. Results of earlier releases lack some columns."""
        scanner = self._scanner(name, None, {})
        return scanner is not None and column in scanner.projected_schema.names

    def failure_lines(self) -> list[str]:
        """Return lines of text that name each failed run, its error, and where to find out more."""
        if not self.failures:
            return []
        lines = [
            f"{len(self.failures)} of {len(self.manifest['runs'])} runs failed. Run the same command again "
            "to retry them:"
        ]
        for name, error in self.failures.items():
            place = self.folder / layout.FAILURES / name
            lines.append(f"  {name}: {error}")
            if (replay := place / "replay.txt").is_file() and is_inside(replay, self.folder):
                with replay.open(encoding="utf-8", errors="replace") as file:
                    lines.append(f"    to replay its day, in {place}: {file.read(_LONGEST_COMMAND).strip()}")
            elif (place / "error.txt").is_file():
                lines.append(f"    see {place / 'error.txt'}")
        return lines

    def _scanner(self, name: str, columns: Sequence[str] | None, equal: dict[str, Any]) -> Any:
        if name not in layout.TABLES:
            raise InputError(f"there is no table '{name}'; there is {', '.join(layout.TABLES)}")
        path = self.folder / f"{name}.parquet"
        if path.name not in self.manifest["tables"]:
            return None
        try:
            if name not in self._swollen:
                _check_digest(path, self.manifest["tables"][path.name])
                self._swollen[name] = is_swollen(path)
            dataset = ds.dataset(path)
        except pa.ArrowException:
            raise InputError(f"{path}: it is not a Parquet table") from None
        known = {column.name: (ds.field(column.name), column.type) for column in dataset.schema}
        known.setdefault("actions", (ds.scalar(ONLY_ACTION), pa.string()))
        known.setdefault("information", (ds.scalar(TRUE_LOC), pa.string()))
        for column in (*equal, *(columns or ())):
            if column not in known:
                raise InputError(f"the table {name} has no column '{column}'{suggestion(column, known)}")
        condition = None
        for column, value in equal.items():
            test = known[column][0] == _scalar(value, pa.field(column, known[column][1]))
            condition = test if condition is None else condition & test
        wanted = {column: known[column][0] for column in columns or known}
        return dataset.scanner(wanted, filter=condition, batch_readahead=1)


def _check_digest(path: Path, digest: str) -> None:
    if not path.is_file() or file_digest(path) != digest:
        raise InputError(
            f"{path}: it is {'damaged' if path.exists() else 'missing'}; "
            "restore it from a copy, or run the study again into a new folder"
        )


def _scalar(value: Any, column: pa.Field) -> pa.Scalar:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    try:
        return pa.scalar(value).cast(kind)
    except pa.ArrowException:
        raise InputError(f"{column.name} takes one value of type {kind}, not {value!r}") from None


def open_tables(folder: str | Path) -> Tables:
    path = Path(folder).expanduser()
    manifest = read_manifest(path)
    if manifest["tables"] is None:
        runs = manifest["runs"]
        done = sum((path / layout.UNFINISHED / run["name"] / layout.DONE).exists() for run in runs)
        raise InputError(
            f"{path}: it is unfinished, with {done} of {len(runs)} runs done; "
            f"the same `unravel {manifest['kind']}` command resumes it"
        )
    return Tables(path, manifest)
