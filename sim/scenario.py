"""The series of each simulated day: a case's day repeated, or its calendar, with seeded noise."""

import datetime
import math
from collections.abc import Callable, Iterator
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


class CalendarWarning(UserWarning):
    """A market has run past the end of its calendar."""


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


def _auctions(case: Case, settings: Settings, periods: int) -> tuple[Array, Array]:
    """The first period of each auction that the case holds, and the period after its last settled one.

    In a calendar, a day's worth of periods is a local day, which may be an hour longer or shorter, and an
    auction shorter than a day has each day's first periods. One of the auctions begins on the first date.
    """
    day = case.day_index(settings.date)
    midnights = case.day_starts
    if case.start is None or case.periods < midnights[1] or (settings.periods == case.periods and not day):
        case.window(periods, settings.date)
        return np.array([0]), np.array([periods])
    days, rest = divmod(periods, case.periods_per_day)
    if not days:
        starts, ends = midnights[:-1], np.minimum(midnights[:-1] + periods, midnights[1:])
    elif not rest:
        edges = midnights[day % days :: days]
        starts, ends = edges[:-1], edges[1:]
    else:
        starts = np.arange(midnights[day] % periods, case.periods, periods)
        ends = starts + periods
    whole = ends <= case.periods
    if midnights[day] not in starts[whole]:
        raise InputError(
            f"{case.name}: its calendar ends {case.periods - midnights[day]} periods into the auction of "
            f"{settings.date or case.start}; choose an earlier date or fewer periods"
        )
    return starts[whole], ends[whole]


class Scenario:
    """The same seed gives the same days under every rule and population.

    Training draws other noise than evaluation and, in a calendar, skips the `held_out` days from the
    first on, which are those of evaluation.

    Attributes:
        periods, horizon: of a usual auction. A `Day` has its own: they differ where the clocks change, and
            where the calendar ends.
        starts, ends: the periods of the case between which each of its auctions is settled.
        repeats: the case has no calendar, or one of a single day, so one auction follows itself.
    """

    def __init__(
        self, case: Case, settings: Settings, seed: int, training: bool = False, held_out: int = 0
    ) -> None:
        if seed < 0:
            raise InputError(f"the seed must be at least 0, not {seed}")
        self.case = case
        self.settings = settings
        self.seed = seed
        self.training = training
        self.periods = settings.periods or min(case.periods, case.periods_per_day)
        self.starts, self.ends = _auctions(case, settings, self.periods)
        self.repeats = case.start is None or case.date_of(case.periods - 1) == case.start
        self.lookahead = (
            _usual_lookahead(case, self.periods) if settings.lookahead is None else settings.lookahead
        )
        self.burn_in = BURN_IN_DAYS * (self.periods > 1) if settings.burn_in is None else settings.burn_in
        self.horizon = self.periods + self.lookahead
        check_horizon(case, self.horizon)
        self.first = int(np.searchsorted(self.starts, case.day_starts[case.day_index(settings.date)]))
        self.skipped = held_out if training and held_out < len(self.starts) else 0
        self.cycle = len(self.starts) - self.skipped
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

    def notes(self, days: int) -> list[str]:
        """Where a run of so many `days` repeats, cuts or leaves out something of the case."""
        found = self._repeated(days) if self.repeats else self._at_the_ends(days)
        notes = [f"{self.case.name}: {note}" for note in found]
        return [*notes, caution] if (caution := self.midnight_caution()) else notes

    def _repeated(self, days: int) -> Iterator[str]:
        case = self.case
        if case.start is None and self.settings.periods is None and case.periods > self.periods:
            yield (
                f"it has no calendar, so its first {self.periods} periods repeat each day, and the other "
                f"{case.periods - self.periods} are not used; with a start date, its days would run in turn"
            )
        elif case.start is not None and (days > 1 or self.burn_in or self.lookahead):
            yield f"its calendar has only {case.start}, so that day repeats, and looks ahead into itself"

    def _at_the_ends(self, days: int) -> Iterator[str]:
        case = self.case
        first, last = (case.date_of(start) for start in self.starts[[0, -1]])
        if self.training:
            if days > self.cycle:
                yield f"its {days:,} days of training go round the {self.cycle:,} that are not held out"
            return
        if self.burn_in > self.first:
            yield f"its calendar has no day before {first}, so the burn-in repeats that day"
        if (beyond := self.first + days - len(self.starts)) < 0:
            return
        if (left := case.periods - self.ends[-1]) and self.periods >= case.periods_per_day:
            yield f"its last {left} periods are less than an auction, and are not settled"
        if self.lookahead > left:
            yield f"the auction of {last} looks ahead only as far as the calendar goes"
        if beyond:
            yield (
                f"its calendar's last auction is that of {last}, so after day {days - beyond:,} of {days:,} "
                f"the run starts again at {first}"
            )

    def midnight_caution(self) -> str | None:
        """A day that repeats has a step from its end to its start, which the case's author never saw."""
        if not self.repeats or self.periods < 3:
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
        index, periods = self._periods_of(number)
        by_the_clock = self.periods % self.case.periods_per_day == 0
        case = replace(
            self.case.map_series(lambda series: series[..., index]),
            start=self.case.date_of(index[0]),
            time_zone=self.case.time_zone if by_the_clock else None,
            stores=self.case.stores_until(int(index.max()) + 1),
        )
        case = with_store_targets(case)
        error = self.settings.forecast_error
        known, surprise = np.split(self._noise(self.weather, number, case), 2)
        known = known * np.sqrt(1 - error**2)
        expected_load, expected_share = self._factors(case, known)
        load, share = self._factors(case, known + error * surprise)
        forecast = case.demand.sum(axis=0) * expected_load
        forecast -= sum(
            plant.maximum * factor for plant, factor in zip(case.renewables, expected_share, strict=True)
        )
        foreseen = partial(self._foreseen, case, known, number)
        return Day(_scaled(case, load, share), forecast, foreseen, periods, case.start)

    def starts_again(self, number: int) -> bool:
        """Whether a day goes back to the calendar's beginning, as its last auction was the day before."""
        return number > 0 and not self.repeats and self._auction(number) == 0

    def _auction(self, number: int) -> int:
        """Which of the case's auctions a day is. The first stands in for the days before it."""
        if number < 0:
            return self._auction(0) if self.skipped else max(self.first + number, 0)
        return (self.first + self.skipped + number % self.cycle) % len(self.starts)

    def _periods_of(self, number: int) -> tuple[Array, int]:
        """The case's periods that a day clears, and how many of them it settles.

        The look-ahead is of the days that will follow, but never runs on into the calendar's beginning.
        """
        auction = self._auction(number)
        index = np.arange(self.starts[auction], self.ends[auction])
        periods = len(index)
        while len(index) < periods + self.lookahead:
            number += 1
            before, auction = auction, self._auction(number)
            if not (self.repeats or number <= 0 or auction == before + 1):
                if before == len(self.starts) - 1 and self.periods >= self.case.periods_per_day:
                    index = np.append(index, np.arange(self.ends[-1], self.case.periods))
                break
            index = np.append(index, np.arange(self.starts[auction], self.ends[auction]))
        return index[: periods + self.lookahead], periods

    def _noise(self, weather: Weather, number: int, case: Case) -> Array:
        """Noise is drawn by the clock, so an hour that is repeated has the same draw twice."""
        return weather.on(number)[:, np.minimum(case.clock_periods, self.horizon - 1)]

    def _foreseen(self, case: Case, known: Array, number: int) -> list[Case]:
        """The forecast itself and, if it can err, the forecast off by one made-up error each way."""
        errors = [np.zeros_like(known)]
        if self.settings.noise and self.settings.forecast_error:
            # With the forecast's own 0, the three have the error's variance.
            error = np.sqrt(1.5) * self.settings.forecast_error * self._noise(self.imagined, number, case)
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
