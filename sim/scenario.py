"""The series of each simulated day: a case's day repeated, or its calendar, with seeded noise."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.midnight import with_store_targets
from market.clearing.clear import check_horizon
from market.errors import InputError
from market.validation.limits import MAX_AUCTION_HOURS
from sim.settings import BURN_IN_DAYS, LOOKAHEAD_HOURS, Settings
from sim.weather import Weather

RENEWABLE_NOISE = 5
"""Renewables vary this many times as much as load."""

SHARED = 0.7
"""The share of a renewable's variance that all of its technology have in common."""

STEEP_MIDNIGHT = 2
"""A repeated day gets a caution if its step at midnight is more than so many times its largest other one."""


@dataclass(frozen=True, eq=False)
class Day:
    """One simulated day.

    Attributes:
        case: what will be cleared. Its periods are the auction's horizon: the day and its look-ahead.
        forecast: the public forecast of load less renewables, over that horizon.
        foreseen: gives cases that stand for what the forecast allows, and that know no more of the day.
        periods: how many of the case's periods are settled.
        date: the local date, or None if the case has no calendar.
    """

    case: Case
    forecast: Array
    foreseen: Callable[[], list[Case]]
    periods: int
    date: datetime.date | None


def _scaled(case: Case, load: Array, share: Array) -> Case:
    renewables = tuple(
        replace(plant, maximum=plant.maximum * factor, minimum=plant.minimum * factor)
        for plant, factor in zip(case.renewables, share, strict=True)
    )
    return replace(case, demand=case.demand * load, renewables=renewables)


def _usual_lookahead(case: Case, periods: int) -> int:
    """An auction shorter than a day looks ahead in proportion, and none goes beyond the longest allowed."""
    if periods == 1:
        return 0
    wanted = math.ceil(min(periods, case.periods_per_day) * LOOKAHEAD_HOURS / 24)
    return max(min(wanted, int(MAX_AUCTION_HOURS / case.period_hours) - periods), 0)


class Scenario:
    """The same seed gives the same days under every rule and population.

    Training draws other noise than evaluation and, in a calendar, skips the `held_out` days from the
    first on, which are those of evaluation.
    """

    def __init__(
        self, case: Case, settings: Settings, seed: int, training: bool = False, held_out: int = 0
    ) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        self.case = with_store_targets(case)
        self.settings = settings
        self.periods = settings.periods or min(case.periods, case.periods_per_day)
        case.window(self.periods, settings.date)
        self.lookahead = (
            _usual_lookahead(case, self.periods) if settings.lookahead is None else settings.lookahead
        )
        self.burn_in = BURN_IN_DAYS * (self.periods > 1) if settings.burn_in is None else settings.burn_in
        self.horizon = self.periods + self.lookahead
        check_horizon(case, self.horizon)
        first = case.day_index(settings.date) * case.periods_per_day
        # In a calendar, auctions shorter than a day are each day's first periods.
        stride = max(self.periods, case.periods_per_day)
        length = case.periods if case.start else self.periods
        starts = np.arange(first % stride, length - self.periods + 1, stride)
        self.starts = np.roll(starts, -(first // stride))
        days = len(starts)
        self.skipped = held_out if training and held_out < days else 0
        self.cycle = days - self.skipped
        technologies = sorted({plant.technology for plant in case.renewables})
        self.technology = 1 + np.array(
            [technologies.index(plant.technology) for plant in case.renewables], dtype=int
        )
        self.capacity = np.array([plant.maximum.max() for plant in case.renewables])[:, None]
        series = 1 + len(technologies) + len(case.renewables)
        self.weather = Weather(
            (seed, int(training)), 2 * series, self.periods, self.horizon, case.period_hours
        )
        self.imagined = Weather(
            (seed, 2 + int(training)), series, self.periods, self.horizon, case.period_hours
        )

    def midnight_caution(self) -> str | None:
        """A day that repeats has a step from its end to its start, which the case's author never saw."""
        if len(self.starts) > 1 or self.periods < 3:
            return None
        load = self.case.demand.sum(axis=0) - sum(plant.maximum for plant in self.case.renewables)
        load = load[self.starts[0] :][: self.periods]
        step = abs(load[0] - load[-1])
        largest = np.abs(np.diff(load)).max()
        if step <= STEEP_MIDNIGHT * largest:
            return None
        return (
            f"{self.case.name}: its day repeats, and load less renewables then steps by {step:,.0f} MW at "
            f"midnight, against at most {largest:,.0f} within the day; prices and LOC may owe much to that"
        )

    def day(self, number: int) -> Day:
        """Day 0 is the first; day −1 is the one before it."""
        # The look-ahead is of the days that will follow, also where the calendar wraps or skips.
        later, period = np.divmod(np.arange(self.horizon), self.periods)
        index = self.starts[self.skipped + (number + later) % self.cycle] + period
        first = int(index[0])
        case = self.case.map_series(lambda series: series[..., index])
        if case.start is not None:
            case = replace(case, start=case.start + datetime.timedelta(days=first // case.periods_per_day))
        error = self.settings.forecast_error
        known, surprise = np.split(self.weather.on(number), 2)
        known = known * np.sqrt(1 - error**2)
        expected_load, expected_share = self._factors(case, known)
        load, share = self._factors(case, known + error * surprise)
        forecast = case.demand.sum(axis=0) * expected_load
        forecast -= sum(
            plant.maximum * factor for plant, factor in zip(case.renewables, expected_share, strict=True)
        )
        foreseen = partial(self._foreseen, case, known, number)
        return Day(_scaled(case, load, share), forecast, foreseen, self.periods, case.start)

    def _foreseen(self, case: Case, known: Array, number: int) -> list[Case]:
        """The forecast itself and, if it can err, the forecast off by one made-up error each way."""
        errors = [np.zeros_like(known)]
        if self.settings.noise and self.settings.forecast_error:
            # With the forecast's own 0, the three have the error's variance.
            error = np.sqrt(1.5) * self.settings.forecast_error * self.imagined.on(number)
            errors += [error, -error]
        return [_scaled(case, *self._factors(case, known + error)) for error in errors]

    def _factors(self, case: Case, draws: Array) -> tuple[Array, Array]:
        """Lognormal with mean 1, on load and on each renewable. None exceeds its most output in the case."""
        own = draws[len(draws) - len(case.renewables) :]
        mixed = np.sqrt(SHARED) * draws[self.technology] + np.sqrt(1 - SHARED) * own
        noise = self.settings.noise
        wide = RENEWABLE_NOISE * self.settings.noise
        maximum = np.reshape([plant.maximum for plant in case.renewables], mixed.shape)
        room = np.divide(self.capacity, maximum, out=np.ones_like(mixed), where=maximum > 0)
        return np.exp(noise * draws[0] - noise**2 / 2), np.minimum(np.exp(wide * mixed - wide**2 / 2), room)
