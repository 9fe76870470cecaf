"""The array type that every stage passes on."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Owner = TypeVar("Owner")


def freeze(owner: object, field: str, values: ArrayLike, ndim: int = 1, dtype: type = float) -> None:
    """Store a read-only copy of `values` in a field of a frozen dataclass."""
    array: Array = np.array(values, dtype=dtype, ndmin=ndim)
    array.flags.writeable = False
    object.__setattr__(owner, field, array)


def with_series(owner: Owner, change: Callable[[Array], Array], *fields: str) -> Owner:
    """A copy of a frozen dataclass with `change` applied to these arrays. A day cuts hundreds of series,
    and `dataclasses.replace` would take several times as long over each."""
    copy = object.__new__(type(owner))
    vars(copy).update(vars(owner))
    for field in fields:
        series = getattr(owner, field)
        freeze(copy, field, change(series), ndim=series.ndim)
    return copy
