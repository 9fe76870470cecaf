"""From amounts by which limits are missed to messages."""

from collections.abc import Iterator, Sequence

import numpy as np

from market.case.arrays import Array

TOLERANCE = 1e-4
"""MW. Solvers meet rows to about 1e-6 after scaling."""


def exceeding(what: str, names: Sequence[str], excess: Array) -> Iterator[str]:
    """A message for each name whose `excess` (name × period) is positive, or no number, somewhere."""
    broken = ~(excess <= TOLERANCE)
    if broken.any():
        for i in np.flatnonzero(broken.any(axis=1)).tolist():
            t = int(broken[i].argmax())
            amount = "" if excess.dtype == bool else f" by {excess[i, t]:.6g}"
            yield f"{names[i]}, period {t + 1}: {what}{amount}"
