"""When a gain that varies from day to day is worth a move."""

import numpy as np
from numpy.typing import ArrayLike

CENT = 0.005


def counted_on(gains: ArrayLike) -> float:
    """The mean less its standard error. Prices jump between near schedules, so by the mean alone one lucky
    day would pick a move that loses on the others."""
    gains = np.asarray(gains)
    error = gains.std(ddof=1) / np.sqrt(gains.size) if gains.size > 1 else 0.0
    return float(gains.mean() - error)
