"""Seeded noise that is correlated over time, and runs on across midnight."""

import numpy as np

from market.case.arrays import Array

PERSISTENCE = 0.92
"""The correlation from one hour to the next."""

MEMORY_HOURS = 72


class Weather:
    """Independent series with mean 0 and variance 1. Any day can be drawn without the days before it."""

    def __init__(
        self, key: tuple[int, ...], series: int, periods: int, horizon: int, period_hours: float
    ) -> None:
        self.key = key
        self.shape = (series, periods)
        self.before = int(np.ceil(MEMORY_HOURS / (periods * period_hours)))
        self.after = -(-horizon // periods)
        lag = (
            np.arange(horizon)
            + self.before * periods
            - np.arange((self.before + self.after) * periods)[:, None]
        )
        weight = np.where(
            (lag >= 0) & (lag < self.before * periods), PERSISTENCE ** (np.abs(lag) * period_hours), 0.0
        )
        self.filter = weight / np.sqrt((weight**2).sum(axis=0))
        self.shocks: dict[int, Array] = {}

    def on(self, day: int) -> Array:
        """Series × period, from the start of `day` to the horizon."""
        days = range(day - self.before, day + self.after)
        self.shocks = {d: self.shocks[d] if d in self.shocks else self._draw(d) for d in days}
        return np.hstack(list(self.shocks.values())) @ self.filter

    def _draw(self, day: int) -> Array:
        return np.random.default_rng([*self.key, day + 2**20]).standard_normal(self.shape)
