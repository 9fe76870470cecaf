"""What counts as one observation of a study, and the 95% intervals that follow from that.

The days of one run share a policy and a past, so they are not independent. An observation is therefore a
seed's mean or, in a study of sampled dates, a date's. Where a calendar's days are run in a row and the seeds
tell nothing, because there is one or all are alike, it is the mean of a block of days.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from experiments.results.manifest import Manifest
from market.case.arrays import Array

CONFIDENCE = 0.95
SEEDS = "seeds"
DATES = "dates"
BLOCKS = "blocks of days"

_LEAST_BLOCKS = 4
_LONGEST_BLOCK = 7


class Mean(NamedTuple):
    """By column: the mean per day, the ends of its interval, and the p-value of the two-sided test against 0.

    `size` observations were taken `across` seeds, dates or blocks of days. Where there is only one, or all
    are `identical`, the ends and `p` are NaN.
    """

    mean: Array
    low: Array
    high: Array
    p: Array
    size: Array
    across: Array
    identical: Array


@dataclass(frozen=True)
class Replicates:
    """Attributes:
    days_each: in a study of sampled dates, the days evaluated from each date.
    population: the number of dates that these were drawn from, unless they stand for others too.
    days_in_a_row: in another study, the number of different days of a calendar that each run evaluates.
    """

    days_each: int | None = None
    population: int | None = None
    days_in_a_row: int = 0

    @classmethod
    def of(cls, manifest: Manifest | None, label: str) -> "Replicates":
        """Those of the case with this label. Without a manifest they are seeds."""
        if manifest is None:
            return cls()
        case = manifest["cases"][label]
        days = manifest["settings"]["days"]
        if manifest["settings"]["dates"] is not None:
            return cls(days, None if case["sample"]["separate"] else case["sample"]["available"])
        days_per_auction = max(case["periods"] * case["period_minutes"] / (24 * 60), 1)
        return cls(days_in_a_row=min(days, int((case["calendar_days"] or 0) / days_per_auction)))

    def mean(self, values: pd.DataFrame, *levels: pd.DataFrame) -> Mean:
        """Of rows that are indexed by `seed` and `day`.

        If the values are differences, `levels` are their two sides. Observations are identical only if both
        sides are: a difference that is the same on different days is evidence.
        """
        seeds = values.index.get_level_values("seed").to_numpy()
        days = values.index.get_level_values("day").to_numpy()
        by_seed = _across(SEEDS, seeds, values, levels)
        if self.days_each:
            return _with_seeds(
                _across(DATES, days // self.days_each, values, levels, self.population), by_seed
            )
        if self.days_in_a_row < _LEAST_BLOCKS:
            return by_seed
        blocks = max(_LEAST_BLOCKS, self.days_in_a_row // _LONGEST_BLOCK)
        by_block = _across(BLOCKS, days % self.days_in_a_row * blocks // self.days_in_a_row, values, levels)
        # Blocks differ in length by a day, so the mean of their means is not quite the days' own.
        shift = by_seed.mean - by_block.mean
        by_block = by_block._replace(mean=by_seed.mean, low=by_block.low + shift, high=by_block.high + shift)
        silent = by_seed.identical | (by_seed.size < 2)
        return Mean(*(np.where(silent, *pair) for pair in zip(by_block, by_seed, strict=True)))


def _across(
    name: str,
    labels: Array,
    values: pd.DataFrame,
    levels: tuple[pd.DataFrame, ...],
    population: int | None = None,
) -> Mean:
    samples, *sides = (_means(frame.to_numpy(float), labels) for frame in (values, *levels))
    count, columns = samples.shape
    low, high, p = interval_of(samples, population, skewed=name == DATES)
    alike = [np.ptp(side, axis=0) <= 1e-9 * np.abs(side).max(axis=0) for side in sides or [samples]]
    identical = np.all(alike, axis=0) & (count > 1) & (count != population)
    # Nothing, on every replicate, is reported as nothing.
    unknown = identical & samples.any(axis=0)
    low, high, p = (np.where(unknown, np.nan, end) for end in (low, high, p))
    return Mean(
        samples.mean(axis=0), low, high, p, np.full(columns, count), np.full(columns, name), identical
    )


def _means(rows: Array, labels: Array) -> Array:
    _, number, counts = np.unique(labels, return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), rows.shape[1]))
    np.add.at(sums, number, rows)
    return np.asarray(sums / counts[:, None])


def interval_of(
    samples: Array, population: int | None = None, skewed: bool = False
) -> tuple[Array, Array, Array]:
    """The ends of Student's interval for the mean over the first axis, and the p-value against 0.

    A sample from a finite `population` leaves less unknown, and a sample of all of it nothing. A day's uplift
    or extra cost is `skewed`: a small sample tends to miss the few large days, and then to understate both
    the mean and the variance. So the interval also takes in Willink's (Metrologia 42, 2005), which reaches
    further on the side of the longer tail.
    """
    count = len(samples)
    mean = samples.mean(axis=0)
    if count == population:
        return mean, mean, (mean == 0).astype(float)
    if count < 2:
        return mean * np.nan, mean * np.nan, mean * np.nan
    deviation = samples.std(axis=0, ddof=1)
    error = deviation * np.sqrt((1 - count / population if population else 1) / count)
    below = above = t = stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    if skewed and count > 2:
        standard = (samples - mean) / np.maximum(deviation, 1e-100)
        a = count * (standard**3).sum(axis=0) / ((count - 1) * (count - 2)) / (6 * np.sqrt(count))
        a = np.where(np.abs(a) < 1e-9, 1e-9, a)
        below, above = (
            np.maximum(sign * (np.cbrt(1 + 6 * a * (sign * t - a)) - 1) / (2 * a), t) for sign in (1, -1)
        )
    p = 2 * stdtr(count - 1, -np.abs(mean) / np.maximum(error, 1e-100))
    return mean - below * error, mean + above * error, p


def _with_seeds(by_date: Mean, by_seed: Mean) -> Mean:
    """Several seeds on each date add their own uncertainty, which no number of dates removes."""
    half = np.nan_to_num(by_seed.high - by_seed.mean)
    return by_date._replace(
        low=by_date.mean - np.hypot(by_date.mean - by_date.low, half),
        high=by_date.mean + np.hypot(by_date.high - by_date.mean, half),
        p=np.maximum(by_date.p, np.where(half > 0, by_seed.p, 0.0)),
    )
