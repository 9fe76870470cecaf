"""JSON values checked against the format's fields.

The published schema says the same, but validating a FERC case against it takes several times longer than
reading it, and would miss NaN and keys used twice.
"""

import datetime
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from math import inf, isfinite
from typing import Any

import numpy as np

from market.readers.document.fields import Document, Field
from market.readers.sheets import dates
from market.validation.messages import shown, suggestion


class Repeating(dict[str, Any]):
    """A JSON object in which some keys came more than once."""

    repeated: list[str]


def json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The parser's hook for objects. By itself it would keep the last of two equal keys in silence."""
    entries = dict(pairs)
    if len(entries) == len(pairs):
        return entries
    marked = Repeating(entries)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


def members(value: Any, place: str, problems: list[str]) -> dict[str, Any]:
    """The value if it is an object, else an empty one and a problem."""
    if not isinstance(value, dict):
        problems.append(f"{place}: expected an object in braces, not {shown(value)}")
        return {}
    if isinstance(value, Repeating):
        problems += [f"{place}: the key {key!r} is used more than once" for key in value.repeated]
    return value


def record(value: Any, known: Mapping[str, Field], place: str, problems: list[str]) -> Document:
    """An object's known keys with their checked values. `null` counts as left out."""
    entry: Document = {}
    for key, item in members(value, place, problems).items():
        if key not in known:
            if not is_remark(key):
                problems.append(f"{place}: unknown key {shown(key)}{suggestion(key, known)}")
        elif item is not None and (result := checked(item, known[key], place, problems)) is not None:
            entry[key] = result
    if len(entry) < len(known) and isinstance(value, dict):
        problems += [
            f"{place}: {k} is missing" for k, f in known.items() if f.required and value.get(k) is None
        ]
    return entry


def is_remark(key: str) -> bool:
    """JSON has no comments, so people keep theirs under such keys."""
    return key.startswith(("_", "$", "//")) or key in ("comment", "description", "remarks")


def checked(value: Any, field: Field, place: str, problems: list[str]) -> Any:
    """The value in the document's form; nothing, and a problem, if it is not of the field's kind."""
    try:
        if field.kind == "records":
            if not isinstance(value, list):
                raise ValueError(f"must be a list, not {shown(value)}")
            parts = {part.key: part for part in field.parts}
            return [record(x, parts, f"{place}, {field.key} {n}", problems) for n, x in enumerate(value, 1)]
        if field.kind == "prices":
            return {k: _number(x) for k, x in members(value, f"{place}, {field.key}", problems).items()}
        if field.kind == "series":
            return _series(
                value, partial(_choice, field) if field.choices else _limit if field.unlimited else _number
            )
        if field.choices and value not in field.choices:
            raise ValueError(f"must be {' or '.join(map(repr, field.choices))}, not {shown(value)}")
        return _CHECKS[field.kind](value)
    except ValueError as error:
        problems.append(f"{place}: {field.key} {error}")
        return None


def _number(value: Any) -> float:
    if type(value) is float and isfinite(value):
        return value
    if type(value) is int and abs(value) < 1e300:
        return float(value)
    hint = "; write it without quotes" if isinstance(value, str) and value[-1:].isdigit() else ""
    raise ValueError(f"must be a finite number, not {shown(value)}{hint}")


def _limit(value: Any) -> float:
    return inf if value in (inf, "inf") else _number(value)


def _integer(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(f"must be a whole number, not {shown(value)}")
    return int(value)


def _flag(value: Any) -> bool:
    if value not in (0, 1):
        raise ValueError(f"must be true, false, 1 or 0, not {shown(value)}")
    return bool(value)


def _text(value: Any) -> str:
    # Buses and zones are often numbered.
    if type(value) not in (str, int):
        raise ValueError(f"must be text, not {shown(value)}")
    return str(value).encode(errors="replace").decode()


def _date(value: Any) -> datetime.date:
    try:
        return dates.date(_text(value))
    except ValueError as error:
        raise ValueError(f"must be a date: {error}") from None


def _names(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise ValueError(f"must be a list of names, not {shown(value)}")
    return tuple(map(_text, value))


def _choice(field: Field, value: Any) -> float:
    """The word's place among the field's choices, in any case and with a hyphen or an underscore."""
    if (word := str(value).lower().replace("-", "_")) not in field.choices:
        raise ValueError(f"must be {' or '.join(map(repr, field.choices))}, not {shown(value)}")
    return float(field.choices.index(word))


def _series(value: Any, number: Callable[[Any], float]) -> Any:
    if not isinstance(value, list):
        return number(value)
    if not value:
        raise ValueError("has no values")
    numbers = np.empty(len(value))
    for index, item in enumerate(value):
        try:
            numbers[index] = number(item)
        except ValueError as error:
            raise ValueError(f"in period {index + 1} {error}") from None
    return numbers


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "number": _number,
    "limit": _limit,
    "integer": _integer,
    "flag": _flag,
    "text": _text,
    "date": _date,
    "names": _names,
}
