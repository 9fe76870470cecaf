"""Results that are kept, so that nothing is computed twice.

Whatever is kept depends on its key alone. So a run that is replayed from a journal ends exactly as an
unbroken one does.
"""

from collections import OrderedDict
from collections.abc import Callable, MutableMapping
from typing import Generic, TypeVar

import numpy as np
from safetensors.numpy import load, save

from market.case.arrays import Array

Journal = MutableMapping[str, bytes]
"""What was computed, by key, kept for a later run of the same settings."""

Arrays = dict[str, Array]

T = TypeVar("T")


class Recent(Generic[T]):
    """The values that were used last, up to a total size."""

    def __init__(self, room: float) -> None:
        self.room = room
        self.values = OrderedDict[str, tuple[T, int]]()

    def get(self, key: str) -> T | None:
        if key not in self.values:
            return None
        self.values.move_to_end(key)
        return self.values[key][0]

    def put(self, key: str, value: T, size: int = 1) -> None:
        self.values[key] = (value, size)
        self.room = self.room - size
        while self.room < 0:
            self.room += self.values.popitem(last=False)[1][1]

    def get_or_make(self, key: str, make: Callable[[], T]) -> T:
        if (value := self.get(key)) is None:
            self.put(key, value := make())
        return value


class ArrayCache:
    """Named arrays, in memory and in a journal. They are read-only, since all who ask share them."""

    def __init__(self, journal: Journal | None = None) -> None:
        self._journal = journal
        self._recent = Recent[Arrays](room=20e6)

    def get_or_make(self, key: str, make: Callable[[], Arrays], journaled: bool = True) -> Arrays:
        """What is only a step toward another entry need not be `journaled`."""
        if (arrays := self._recent.get(key)) is not None:
            return arrays
        journal = self._journal if journaled else None
        if journal is not None and (content := journal.get(key)) is not None:
            arrays = load(content)
        else:
            # One memory layout, whether fresh or read back, so that later sums round alike.
            arrays = {name: np.array(array, order="C", ndmin=1) for name, array in make().items()}
            if journal is not None:
                journal[key] = save(arrays)
        for array in arrays.values():
            array.flags.writeable = False
        self._recent.put(key, arrays, min(sum(array.nbytes + 300 for array in arrays.values()), 5_000_000))
        return arrays
