"""Reading the values of a study's keys: the same in a file, on the command line and in Python."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from agents.policy import Policy
from experiments.results.columns import EVERYONE
from experiments.settings import defaults
from experiments.settings.keys import KEYS, Key
from experiments.settings.study import Dates, Kind, Study
from market.case import Case
from market.errors import InputError
from market.readers.source import is_network, read_case
from market.settlement import Uplift
from market.validation.messages import CaseError, shown, suggestion
from sim.settings import Settings, parse_date

MOST_RUNS = 100_000
Reader = Callable[[Any], Any]


def _text(value: Any) -> str:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise InputError(f"{shown(value)} is not a name in quotes")
    return str(value).strip()


def _case(value: Any) -> str | Case:
    if is_network(value):
        return read_case(value)
    return value if isinstance(value, Case) else _text(value)


def _flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{shown(value)} is not true or false, without quotes")
    return bool(value)


def _whole(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**32:
        raise InputError(f"{shown(value)} is not a whole number from 0 to {2**32 - 1:,}")
    return int(value)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{shown(value)} is not a number such as 0.03, without quotes")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{shown(value)} is too large") from None


def _uplift(value: Any) -> str:
    Uplift.named(_text(value))
    return _text(value)


def _learners(value: Any) -> tuple[str, ...] | None:
    if value is None or value == EVERYONE:
        return None
    names = value if isinstance(value, list | tuple) and value else _text(value).split(",")
    return tuple(map(_text, names))


def _actions(value: Any) -> str:
    kinds = value if isinstance(value, list | tuple) and value else [value]
    return Settings(actions=",".join(map(_text, kinds))).actions


def _axis(read: Reader, commas: bool = False) -> Reader:
    def read_all(value: Any) -> tuple[Any, ...]:
        if commas and isinstance(value, str) and not Path(value).exists():
            value = [name for name in value.split(",") if name.strip()]
        values = value if isinstance(value, list | tuple | range | np.ndarray) else [value]
        if not len(values):
            raise InputError("the list is empty")
        return tuple(dict.fromkeys(map(read, values)))

    return read_all


def _seeds(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | tuple | range | np.ndarray):
        return _axis(_whole)(value)
    if not 1 <= _whole(value) <= MOST_RUNS:
        raise InputError(f"the number of seeds must be from 1 to {MOST_RUNS:,}, not {value}")
    return tuple(range(value))


def _dates(value: Any) -> Dates:
    if isinstance(value, str) and value.strip().lower() == "all":
        return Dates()
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d{1,7}\s*", value):
        value = int(value)
    if isinstance(value, Real):
        if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= MOST_RUNS:
            raise InputError(
                f"the number of dates must be a whole number from 1 to {MOST_RUNS:,}, not {value}"
            )
        return Dates(count=int(value))
    listed = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    return Dates(listed=_axis(_date)(list(listed)))


def _date(value: Any) -> datetime.date:
    try:
        return parse_date(value.date() if isinstance(value, datetime.datetime) else str(value).strip())
    except InputError as error:
        raise InputError(f"{error}; give a number of dates, all, or dates with commas between") from None


_BY_TYPE: dict[type, Reader] = {
    bool: _flag,
    int: _whole,
    float: _number,
    datetime.date: parse_date,
    str: _text,
}
_BY_NAME: dict[str, Reader] = {
    "title": lambda value: value if value == "" else _text(value),
    "cases": _axis(_case),
    "rules": _axis(_text, commas=True),
    "uplift": _axis(_uplift, commas=True),
    "agents": _axis(lambda value: value if isinstance(value, Policy) else _text(value), commas=True),
    "learners": _axis(_learners),
    "actions": _axis(_actions),
    "seeds": _seeds,
    "dates": _dates,
}
"""The keys that take more forms than their type tells."""


def _read(key: Key, given: Any) -> Any:
    def read_one(value: Any) -> Any:
        value = _BY_TYPE[key.kind](value)
        key.declared.check(key.name, value)
        return getattr(Settings(**{key.name: value}), key.name) if key.is_setting else value

    return _BY_NAME.get(key.name, _axis(read_one, commas=key.kind is str) if key.is_axis else read_one)(given)


def study_of(kind: Kind, values: Mapping[str, Any], origin: Mapping[str, Path] | None = None) -> Study:
    """Raises one `InputError` with all that is wrong. A value of None stands for the default."""
    read: dict[str, Any] = {}
    problems = []
    origin = origin or {}
    for key, value in values.items():
        if key not in KEYS:
            hint = suggestion(key, KEYS, cutoff=0.6) or f"; the keys are {', '.join(KEYS)}"
            problems.append((key, f"there is no key {shown(key)}{hint}"))
        elif value is not None:
            try:
                read[key] = _read(KEYS[key], value)
            except InputError as error:
                problems.append((key, str(error) if str(error).startswith(key) else f"{key}: {error}"))
    if read.get("days") == 0 and kind != "train":
        problems.append(("days", "days must be at least 1, not 0"))
    if "dates" in read and "date" in read:
        problems.append(("date", "give date (to run consecutive days) or dates (to run a sample), not both"))
    if problems:
        place = next((str(origin[key]) for key, _ in problems if key in origin), kind)
        raise CaseError(place, [text for _, text in problems])
    read.setdefault("reward", defaults.REWARD)
    if "dates" in read:
        read = defaults.WITH_DATES | read
    shared = {key: read.pop(key) for key in list(read) if KEYS[key].is_shared}
    return Study(kind=kind, settings=Settings(**shared), origin=origin, **read)


def one_run(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of `simulate` or `train`, where a list of learners or actions is one value."""
    for key in ("cases", "rules", "seeds", "dates", "train_days"):
        if key in settings:
            raise InputError(f"{key} is a setting of compare only")
    actions = settings.get("actions")
    return {
        **settings,
        "learners": [settings.get("learners")],
        "actions": None if actions is None else [actions],
    }
