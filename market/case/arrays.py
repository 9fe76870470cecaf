"""The array type that every stage passes on."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def freeze(owner: object, field: str, values: ArrayLike, ndim: int = 1, dtype: type = float) -> None:
    """Store a read-only copy of `values` in a field of a frozen dataclass."""
    array: Array = np.array(values, dtype=dtype, ndmin=ndim)
    array.flags.writeable = False
    object.__setattr__(owner, field, array)
