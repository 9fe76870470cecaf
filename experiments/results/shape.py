"""What a manifest must hold. Its checksum shows damage, but anyone can compute one."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from experiments.settings.keys import KEYS, Key
from market.validation.messages import shown


@dataclass(frozen=True)
class _Kind:
    words: str
    holds: Callable[[Any], object]


def _or_null(kind: _Kind) -> _Kind:
    return _Kind(f"{kind.words} or null", lambda value: value is None or kind.holds(value))


def _is_date(text: str) -> bool:
    try:
        return datetime.date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _is_year(days: Any) -> bool:
    counts = isinstance(days, list) and all(_NUMBER.holds(count) and 0 <= count <= 366 for count in days)
    return counts and len(days) == 12 and sum(days) > 0


_TEXT = _Kind("text", lambda value: isinstance(value, str))
_FLAG = _Kind("true or false", lambda value: isinstance(value, bool))
_COUNT = _Kind("a whole number", lambda value: type(value) is int and 0 <= value < 2**32)
_NUMBER = _Kind("a number", lambda value: type(value) in (int, float) and abs(value) < 1e300)
# It names folders, so it has no slash, dot or drive letter.
_RUN_NAME = _Kind(
    "a run's name", lambda value: isinstance(value, str) and re.fullmatch(r"[0-9][\w-]{0,99}", value, re.A)
)

_CASE = {
    "hash": _TEXT,
    **dict.fromkeys(("units", "participants", "buses", "periods", "period_minutes"), _COUNT),
    "calendar_days": _or_null(_COUNT),
    "notes": [_TEXT],
}
_RUN = {
    "name": _RUN_NAME,
    **dict.fromkeys(("case", "rule", "uplift_policy", "agents", "learners"), _TEXT),
    **dict.fromkeys(("noise", "forecast_error"), _NUMBER),
    **dict.fromkeys(("seed", "train_days"), _COUNT),
    "hide_loc": _FLAG,
}
_ALWAYS_RECORDED = ("cases", "rules", "agents", "seeds", "days", "audit_days")
"""Any other setting that a manifest lacks is newer than the manifest, and was at its default."""

_MANIFEST = {
    "version": _COUNT,
    "kind": _TEXT,
    "title": _TEXT,
    "settings": {},
    "cases": (_TEXT, _CASE),
    "files": (_TEXT, _TEXT),
    "runs": [_RUN],
    "libraries": (_TEXT, _TEXT),
    "failures": (_RUN_NAME, _TEXT),
}
_SINCE_FORMAT_2 = {"cases": (_TEXT, {"burn_in": _COUNT, "lookahead": _COUNT})}
_DATE = _Kind("a date", lambda value: isinstance(value, str) and _is_date(value))
_SAMPLE = {
    "available": _COUNT,
    "separate": _FLAG,
    "chosen": _FLAG,
    "month_days": _Kind("12 counts of days", _is_year),
}
_WITH_DATES = {"cases": (_TEXT, {"sample": _SAMPLE}), "runs": [{"date": _DATE, "first_day": _COUNT}]}
_SINCE_FORMAT_3 = {"runs": [{"actions": _TEXT}]}


def _recorded(key: Key) -> Any:
    """The shape in which a manifest records a setting."""
    kind = {bool: _FLAG, int: _COUNT, float: _NUMBER}.get(key.kind, _TEXT)
    if key.is_axis:
        return [kind]
    return _or_null(kind) if key.default is None and key.name not in _ALWAYS_RECORDED else kind


def shape_problems(manifest: dict[str, Any]) -> Iterator[str]:
    """Take only the first: each check relies on those before it."""
    yield from _mismatches(manifest, _MANIFEST, "")
    recorded = {*manifest["settings"], *_ALWAYS_RECORDED}
    settings = {name: _recorded(key) for name, key in KEYS.items() if name in recorded}
    yield from _mismatches(manifest, {"settings": settings}, "")
    if manifest["version"] != 1:
        yield from _mismatches(manifest, _SINCE_FORMAT_2, "")
    if manifest["version"] not in (1, 2):
        yield from _mismatches(manifest, _SINCE_FORMAT_3, "")
    if "information" in manifest["settings"]:
        yield from _mismatches(manifest, {"runs": [{"information": _TEXT}]}, "")
    if manifest["settings"].get("dates") is not None:
        yield from _mismatches(manifest, _WITH_DATES, "")
    yield from _mismatches(manifest.get("pending", 0), _COUNT, "pending")
    if manifest.get("tables", {}) is not None:
        yield from _mismatches(manifest, {"tables": (_TEXT, _TEXT)}, "")
    yield from _mismatches(manifest.get("resumed_with", {}), (_TEXT, _TEXT), "resumed_with")
    if not manifest["runs"]:
        yield "it lists no runs"
    if "days.parquet" in (manifest["tables"] or ()) and not manifest["settings"]["days"]:
        yield "it lists a table of days, but evaluated none"


def _mismatches(value: Any, shape: Any, place: str) -> Iterator[str]:
    """A shape is a `_Kind`; a list of one shape; a pair of shapes, for any keys and their values; or the
    shapes of an object's own keys, beside which it may have others."""
    is_list = isinstance(shape, list)
    container: type[Any] = list if is_list else dict
    if isinstance(shape, _Kind):
        if not shape.holds(value):
            yield f"{place}: {shown(value)} is not {shape.words}"
    elif not isinstance(value, container):
        yield f"{place}: {shown(value)} is not {'a list' if is_list else 'an object'}"
    elif is_list:
        for item in value:
            yield from _mismatches(item, shape[0], place)
    elif isinstance(shape, tuple):
        for key, item in value.items():
            yield from _mismatches(key, shape[0], place)
            yield from _mismatches(item, shape[1], place)
    else:
        for key, inner in shape.items():
            below = f"{place}.{key}".lstrip(".")
            yield from _mismatches(value[key], inner, below) if key in value else [f"{below} is missing"]
