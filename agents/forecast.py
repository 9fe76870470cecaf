"""A generator's price forecast, from public data alone."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array

MEMORY = 14
"""The number of past days whose prices a forecast uses."""

DECAY = 0.85


@dataclass(frozen=True, eq=False)
class PriceHistory:
    """Recent days, oldest first: `price` (day × commodity × period) and `net_load` (day × period).

    Periods are counted by the local clock, so that an evening is compared with evenings on both sides of a
    change of clocks. Each method takes a case's `clock_periods` as its `clock`; by default it never changes.
    """

    price: Array
    net_load: Array

    @classmethod
    def of_day(cls, price: Array, net_load: Array, clock: Array | None = None) -> "PriceHistory":
        """Return the history of a single day.

        If the clocks change, the first of two repeated hours is kept, and a skipped hour is filled with the
        one after it.
        """
        if clock is not None:
            reached = np.maximum.accumulate(clock[: len(net_load)])
            periods = np.searchsorted(reached, np.arange(reached[-1] + 1))
            price, net_load = price[:, periods], net_load[periods]
        return cls(price[None], net_load[None])

    def after(self, price: Array, net_load: Array, clock: Array | None = None) -> "PriceHistory":
        """Return the history with one more day added, keeping the last `MEMORY` days."""
        day = self.of_day(price, net_load, clock)
        return PriceHistory(
            np.concatenate([self.price, day.price])[-MEMORY:],
            np.concatenate([self.net_load, day.net_load])[-MEMORY:],
        )

    def forecast(self, net_load: Array, clock: Array | None = None) -> Array:
        """Forecast each period's prices as the weighted median of the past prices at that time of day.

        Recent days weigh most, as do those whose net load was close to the public forecast `net_load`. The
        median is used because one hour at the price cap would distort a mean for weeks.
        """
        period = (np.arange(len(net_load)) if clock is None else clock) % self.net_load.shape[1]
        past = self.net_load[:, period]
        price = self.price[:, :, period]
        unlike = ((past - net_load) / (0.5 * past.std(axis=0) + 1e-6 * np.abs(past).max() + 1e-12)) ** 2
        weight = DECAY ** np.arange(len(past))[::-1, None] / (1 + unlike)
        order = np.argsort(price, axis=0, kind="stable")
        below = np.cumsum(weight[order, np.arange(len(period))], axis=0)
        middle = (below < below[-1] / 2).sum(axis=0, keepdims=True)
        return np.take_along_axis(price, np.take_along_axis(order, middle, axis=0), axis=0)[0]
