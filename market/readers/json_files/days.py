"""A folder of JSON days with one fleet, as a calendar."""

import datetime
import re
from pathlib import Path
from typing import Any

import numpy as np

from market.case.calendar import DAY, day_starts
from market.readers.document import fields
from market.readers.document.fields import Document
from market.readers.findings import Findings
from market.readers.json_files.case import read_document
from market.validation.limits import MAX_CALENDAR_DAYS

_UNDATED = datetime.date(2001, 1, 1)
_FIRST_DAY_ONLY = {"name", "notes", "start", "time_periods", "initial_level"}


def read_days(paths: list[Path], findings: Findings) -> Document:
    """The first day of each file, in the order of their names, from the first file's initial state."""
    if len(paths) > MAX_CALENDAR_DAYS:
        raise findings.refusal(f"it has {len(paths):,} days; the limit is {MAX_CALENDAR_DAYS:,}")
    paths = sorted(paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.name))
    days = []
    for path in paths:
        own = Findings(str(path), notes=findings.notes, repairs=findings.repairs)
        days.append(read_document(path, own))
        if own.problems:
            raise own.refusal()
    minutes = days[0].get("period_minutes", 60)
    dates = [day.get("start") or date_in_name(path) for day, path in zip(days, paths, strict=True)]
    start = dates[0] or _UNDATED
    try:
        starts = day_starts(start, days[0].get("time_zone"), (len(days) + 1) * DAY)[: len(days) + 1]
    except ValueError as error:
        raise findings.refusal(f"{paths[0].name}, time_zone: {error}") from None
    lengths = (np.diff(starts) // (minutes if minutes in (15, 30) else 60)).tolist()

    def join(values: list[Any], place: str) -> Any:
        first = values[0]
        numbers = all(isinstance(value, float) for value in values)
        by_day = numbers and len(set(values)) > 1 and _may_vary(place)
        if by_day or any(isinstance(value, np.ndarray) for value in values):
            for path, value, periods in zip(paths, values, lengths, strict=True):
                if not isinstance(value, float) and np.size(value) < periods:
                    raise findings.refusal(f"{path.name}: {place} does not cover a day of {periods} periods")
            return np.concatenate([np.resize(*pair) for pair in zip(values, lengths, strict=True)])
        if all(isinstance(value, dict) for value in values):
            joined = {}
            for key in dict.fromkeys(key for value in values for key in value):
                own_key = key in _FIRST_DAY_ONLY or key.endswith("_t0")
                if not own_key or isinstance(first.get(key), dict | np.ndarray):
                    joined[key] = join([value.get(key) for value in values], f"{place} {key}".strip())
                elif key in first:
                    joined[key] = first[key]
            return joined
        if all(isinstance(value, list) and len(value) == len(first) for value in values):
            return [join(list(items), place) for items in zip(*values, strict=True)]
        for path, value in zip(paths, values, strict=True):
            if _outline(value) != _outline(first):
                raise findings.refusal(
                    f"{path.name}: {place} differs from {paths[0].name}; "
                    "the days of a calendar need the same fleet, so name one file instead"
                )
        return first

    document = join(days, "")
    note = (
        f"the first day of each of the {len(paths)} files was taken, and these days form a calendar from "
        f"{start}"
    )
    if dates != [start + datetime.timedelta(days=n) for n in range(len(dates))]:
        note += "; the files' names are not consecutive dates, so the calendar's dates only number the files"
    findings.notes.append(note)
    return {**document, "start": start, "time_periods": sum(lengths)}


def _may_vary(place: str) -> bool:
    """Whether it is a part of a unit's offer, or a fuel's price, that can be a series."""
    section = place.partition(" ")[0]
    key = place.rpartition(" ")[2]
    own = {fields.UNITS.key: fields.UNITS, fields.FUELS.key: fields.FUELS}.get(section)
    known = [part for field in own.fields for part in field.parts or [field]] if own else []
    return any(field.key == key and field.kind == "series" for field in known)


def _outline(value: Any) -> Any:
    """What must agree between days before the parts of a value can be compared."""
    return (list, len(value)) if isinstance(value, list) else dict if isinstance(value, dict) else value


def date_in_name(path: Path) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(re.findall(r"[12]\d{3}-\d\d-\d\d", path.stem)[0])
    except (IndexError, ValueError):
        return None
