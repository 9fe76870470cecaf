"""Checks of single numbers, series and names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import inf

import numpy as np

from market.case.arrays import Array
from market.validation.limits import MAX_MAGNITUDE

TOLERANCE = 1e-6
"""MW by which a limit may be missed: a solver's schedule becomes the next day's initial state."""


def finite(place: str, **values: float) -> Iterator[str]:
    for field, value in values.items():
        if not abs(value) <= MAX_MAGNITUDE:
            yield f"{place}: {field} is {value:g}; it must be a finite number within ±{MAX_MAGNITUDE:g}"


def amounts(place: str, **values: float | None) -> Iterator[str]:
    """Each value that is given must be finite and not negative."""
    for field, value in values.items():
        if value is not None and not 0 <= value <= MAX_MAGNITUDE:
            if value < 0:
                yield f"{place}: {field} is {value:g}; it cannot be negative"
            else:
                yield from finite(place, **{field: value})


def bounds(place: str, **values: float) -> Iterator[str]:
    """Each value must be at least 0; infinity stands for no limit."""
    for field, value in values.items():
        if not 0 <= value <= inf:
            yield f"{place}: {field} is {value:g}; it must be 0 or more"


def series(place: str, field: str, values: Array, periods: int, signed: bool = False) -> Iterator[str]:
    """One finite value for each period."""
    if values.shape != (periods,):
        count = len(values) if values.ndim == 1 else f"the shape {values.shape}, not one row of"
        yield f"{place}: {field} has {count} values, but the case has {periods} periods"
    elif not (sound := np.abs(values) <= MAX_MAGNITUDE).all():
        value = values[~sound][0]
        yield f"{place}: {field} is {value:g} in {when(~sound)}; it must be finite, within ±{MAX_MAGNITUDE:g}"
    elif not signed and (negative := values < 0).any():
        yield f"{place}: {field} is {values[negative][0]:g} in {when(negative)}; it cannot be negative"


def when(mask: Array) -> str:
    """The first period in which `mask` holds, numbered from 1, and how many more there are."""
    periods = np.flatnonzero(mask)
    more = f" (and {len(periods) - 1} more)" if len(periods) > 1 else ""
    return f"period {periods[0] + 1}{more}"


def unique(kind: str, names: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name.strip():
            yield f"{kind}: {name!r} is not a valid name; each needs a name that is text and not blank"
        elif not name.isprintable() and any(
            ord(letter) < 32 or "\ud800" <= letter <= "\udfff" for letter in name
        ):
            yield f"{kind}: the name {name!r} holds a control character"
        elif count > 1:
            yield f"{kind}: the name {name!r} is used {'twice' if count == 2 else f'{count} times'}"
