"""One object of another tool's model. It remembers which keys were read, so that none is skipped."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.readers.json_files.values import is_remark
from market.validation.limits import MAX_MAGNITUDE
from market.validation.messages import shown, suggestion


class Unusable(Exception):
    """Why an entry cannot be read any further."""


@dataclass
class Entry:
    """A value that is `None` counts as left out, and a getter without a default then raises `Unusable`.

    Attributes:
        refusals: what the entry holds that the case cannot.
        unused: the keys that it has, but that have no effect on the answer.
    """

    name: str
    values: Mapping[str, Any]
    periods: int
    refusals: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def get(self, key: str, default: Any = None) -> Any:
        self.asked.add(key)
        value = self.values.get(key)
        return default if value is None else value

    def need(self, key: str, default: Any = None) -> Any:
        if (value := self.get(key, default)) is None:
            others = [other for other in self.values if other not in self.asked]
            raise Unusable(f"{key!r} is missing{suggestion(key, others, cutoff=0.9)}")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        return as_text(key, self.need(key, default))

    def items(self, key: str, default: list[Any] | None = None) -> list[Any]:
        if not isinstance(value := self.need(key, default), list):
            raise Unusable(f"{key!r} must be a list, not {shown(value)}")
        return value

    def series(self, key: str, default: float | None = None) -> Array:
        return as_series(key, self.need(key, default), self.periods)

    def number(self, key: str, default: float | None = None) -> float:
        """A figure that is the same in all periods. One that varies is refused."""
        return self.constant(key, self.need(key, default))

    def constant(self, key: str, value: Any) -> float:
        if by_period(key, value, self.periods) is None:
            return as_number(key, value)
        values = as_series(key, value, self.periods)
        if varies(values):
            self.refuse(f"a {key!r} that varies by period")
        return float(values[0])

    def limit(self, key: str) -> float:
        """A bound; infinite where there is none."""
        value = self.get(key, inf)
        return inf if isinstance(value, float) and value > MAX_MAGNITUDE else self.number(key)

    def flags(self, key: str) -> list[bool | None]:
        """For each period: true, false or not given."""
        value = self.get(key)
        listed = by_period(key, value, self.periods)
        for item in [value] if listed is None else listed:
            if item not in (None, 0, 1):
                raise Unusable(f"{key!r} must be true or false, not {shown(item)}")
        if listed is None:
            return [None if value is None else bool(value)] * self.periods
        return [None if item is None else bool(item) for item in listed]

    def flag(self, key: str, default: bool = False) -> bool:
        given = {default if item is None else item for item in self.flags(key)}
        if len(given) > 1:
            self.refuse(f"a {key!r} that varies by period")
        return any(given)

    def stated_flag(self, key: str) -> bool | None:
        """A flag that has no default."""
        return None if self.get(key) is None else self.flag(key)

    def refuse(self, what: str, remedy: str = "") -> None:
        self.refusals.append(f"{what} cannot be modelled" + (f"; {remedy}" if remedy else ""))

    def refuse_any(self, features: Mapping[str, str]) -> None:
        """Refuse each key that holds more than zeros, with the feature that it stands for."""
        for key, feature in features.items():
            if _holds_something(self.get(key)):
                self.refuse(f"{feature} ({key!r})")

    def skip(self, keys: Collection[str]) -> None:
        """Pass over keys that are known to have no effect."""
        self.unused += [key for key in self.values if key in keys and key not in self.asked]
        self.asked.update(keys)

    def close(self) -> None:
        """Refuse the keys that nobody asked for."""
        for key, value in self.values.items():
            if key not in self.asked and value is not None and not is_remark(key):
                self.refusals.append(
                    f"the key {shown(key)} is unknown and may change the answer"
                    f"{suggestion(key, self.asked)}; if it is a remark, begin it with _"
                )


def varies(values: Array) -> bool:
    return bool((values != values[0]).any())


def by_period(key: str, value: Any, periods: int) -> Any:
    """The values of a series, plain or in Egret's wrapping; nothing for a single value.

    As in the tools themselves, values past the horizon are not used.
    """
    if isinstance(value, dict) and value.get("data_type") == "time_series":
        value = value.get("values")
        if not isinstance(value, list):
            raise Unusable(f"the time series {key!r} needs a list of 'values'")
    if not isinstance(value, list | np.ndarray):
        return None
    if len(value) < periods:
        raise Unusable(f"{key!r} has {len(value):,} values, but there are {periods:,} periods")
    return value[:periods]


def as_text(key: str, value: Any) -> str:
    if type(value) not in (str, int):
        raise Unusable(f"{key!r} must be text, not {shown(value)}")
    return str(value)


def as_number(key: str, value: Any) -> float:
    if isinstance(value, str):
        raise Unusable(f"{key!r} must be a number without quotes, not {shown(value)}")
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= MAX_MAGNITUDE:
        raise Unusable(f"{key!r} must be a finite number within ±{MAX_MAGNITUDE:g}, not {shown(value)}")
    return float(value)


def as_series(key: str, value: Any, periods: int) -> Array:
    listed = by_period(key, value, periods)
    if listed is None:
        return np.broadcast_to(as_number(key, value), periods)
    if isinstance(listed, np.ndarray) and (np.abs(listed) <= MAX_MAGNITUDE).all():
        return listed
    return np.array([as_number(key, item) for item in listed])


def _holds_something(value: Any) -> bool:
    if isinstance(value, dict) and value.get("data_type") == "time_series":
        return _holds_something(value.get("values"))
    if isinstance(value, list | np.ndarray):
        return any(map(_holds_something, value))
    return bool(value)
