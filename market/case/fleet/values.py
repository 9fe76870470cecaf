"""The arrays that the formulation and the compiled kernel read."""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array

RAMPED = 0
TIMED = 1
DOWN = 2
"""Kinds of reserve: upward against the period's ramp, upward within a response time, downward."""

TOLERANCE = 1e-6
"""MW by which a state may miss a limit, as yesterday's solver left it."""


class Limits(NamedTuple):
    """What each unit can do. A named tuple, so that the compiled kernel can read it.

    Attributes:
        minimum: least output while on, unit × period. All other amounts are MW above it.
        cap, start_cap, stop_cap: most output plus upward reserve in any, the first and the last period
            on. A negative one forbids that start or stop.
        ramp_up, ramp_down: by unit. They limit the change in total output, whatever the minimum does.
        was_above: output before the first period, less the first period's minimum.
        start_ramp: the ramp limit in the period of a start.
        was_off: periods offline before the first, or 0.
        hot_until: periods offline at which each start-up category but the coldest ends; 0 pads.
        reserve_cap: unit × product; 0 where the unit is not eligible.
        day: by period, the number of its day.
        energy: unit × day; the most that the output of a day's periods may sum to, or inf. It has no days
            where no unit has a limit that could bind.
    """

    minimum: Array
    cap: Array
    start_cap: Array
    stop_cap: Array
    ramp_up: Array
    ramp_down: Array
    start_ramp: Array
    min_up: Array
    min_down: Array
    was_on: Array
    was_above: Array
    was_off: Array
    must_on: Array
    may_on: Array
    hot_until: Array
    reserve_cap: Array
    reserve_kind: Array
    response: Array
    day: Array
    energy: Array

    @property
    def minimum_rise(self) -> Array:
        """Unit × period, by how much the minimum is above that of the period before."""
        return np.diff(self.minimum, axis=1, prepend=self.minimum[:, :1])

    @property
    def ramped_down(self) -> Array:
        """Unit × period, the least MW above its minimum that each running unit can have reached."""
        descent = (1 + np.arange(len(self.day))) * self.ramp_down[:, None]
        return (self.was_above[:, None] - descent - (self.minimum - self.minimum[:, :1])).clip(min=0)

    @property
    def reach(self) -> Array:
        """By unit, the MW between its lowest and highest output. No ramp limit this large can bind."""
        lift = self.minimum - self.minimum[:, :1]
        highest = np.maximum((lift + self.cap).max(axis=1), self.was_above)
        return highest - np.minimum(lift.min(axis=1), self.was_above)

    @property
    def energy_limited(self) -> Array:
        """By unit: whether it has a limit on a day's energy that could bind."""
        return np.asarray(np.isfinite(self.energy).any(axis=1))

    def by_day(self, amounts: Array) -> Array:
        """The sums of `amounts` over each day's periods, which are its last axis."""
        return np.add.reduceat(amounts, np.flatnonzero(np.diff(self.day, prepend=-1)), axis=-1)


class Costs(NamedTuple):
    """What each unit costs, or offers, per period.

    Attributes:
        on: cost at minimum output.
        width, slope: the curve above minimum, unit × segment × period.
        start: unit × category × period, padded with the coldest.
        reserve: unit × product.
    """

    on: Array
    width: Array
    slope: Array
    start: Array
    stop: Array
    reserve: Array


class Earnings(NamedTuple):
    """Paid per period: for a MW and for being on (unit × period), for a MW of reserve (product × period)."""

    energy: Array
    online: Array
    reserve: Array

    def revenue(self, on: Array, power: Array, reserve: Array) -> Array:
        """By unit, what these schedules are paid."""
        return (self.energy * power + self.online * on).sum(axis=1) + (reserve * self.reserve).sum(
            axis=(1, 2)
        )
