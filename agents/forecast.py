"""A generator's price forecast, from public data alone."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array

MEMORY = 14
"""Days of prices that a forecast draws on."""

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
        """Of a repeated hour the first is kept, and one that was skipped is taken to be like the next."""
        if clock is not None:
            reached = np.maximum.accumulate(clock[: len(net_load)])
            periods = np.searchsorted(reached, np.arange(reached[-1] + 1))
            price, net_load = price[:, periods], net_load[periods]
        return cls(price[None], net_load[None])

    def after(self, price: Array, net_load: Array, clock: Array | None = None) -> "PriceHistory":
        day = self.of_day(price, net_load, clock)
        return PriceHistory(
            np.concatenate([self.price, day.price])[-MEMORY:],
            np.concatenate([self.net_load, day.net_load])[-MEMORY:],
        )

    def forecast(self, net_load: Array, clock: Array | None = None) -> Array:
        """For each period of the public forecast `net_load`, the weighted median of that period's past
        prices. Recent days, and those with a like net load, weigh most.

        A median, because one hour at the price cap would sway a mean for weeks.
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
