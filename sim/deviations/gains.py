"""What can be said of a gain that varies from day to day, or from seed to seed."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from market.case.arrays import Array

CENT = 0.005
CONFIDENCE = 0.95


def interval(samples: Array) -> tuple[Array, Array, Array]:
    """The mean over the first axis, and the ends of its t-interval, which are NaN with one sample."""
    count = len(samples)
    mean = samples.mean(axis=0)
    if count < 2:
        return mean, mean * np.nan, mean * np.nan
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * samples.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, mean - half, mean + half


def counted_on(gains: ArrayLike) -> float:
    """The mean less its standard error. Prices jump between near schedules, so by the mean alone one lucky
    day would pick a move that loses on the others."""
    return float(np.asarray(gains).mean() - standard_error(gains))


def standard_error(gains: ArrayLike) -> float:
    """Of their mean; 0 for a single one."""
    gains = np.asarray(gains)
    return float(gains.std(ddof=1) / np.sqrt(gains.size)) if gains.size > 1 else 0.0
