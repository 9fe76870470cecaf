"""What each unit would add to its income on a mean day, net of friction, by offering otherwise.

A deviation is chosen on the first half of the days and measured on the second, since the best of many on
the same days would be biased upward. What is found is a lower bound: only these deviations are tried.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agents.plan import Plans, make_plans
from market.case.arrays import Array
from market.case.fleet import costs_of, limits_of
from market.case.offers import Mode
from market.case.schedule import unit_costs
from market.formulation.positions import coupling_of
from sim.auctioneer import Auctioneer, Move
from sim.equilibrium.gains import CENT, counted_on, interval
from sim.record import Record
from sim.settings import Settings

BOLDER = 0.1
"""A bold plan is made at prices this much above the unit's forecast, as a share of its typical price."""

OPTIONS = ((Mode.SELF_COMMIT, False), (Mode.SELF_SCHEDULE, False), (Mode.SELF_COMMIT, True))
"""A mode, and whether its plan is the bold one."""

QUANTILES = (0.5, 0.75)
"""Beside always, an option is tried on the days whose plan promises more than these of the unit's days."""

TRIED_IN_FULL = 10
"""Of a larger fleet, an option is cleared only if it would pay at the days' posted prices."""


@dataclass(frozen=True)
class Deviation:
    """Take `OPTIONS[option]` when the unit's plan promises more than `above`, and else offer at cost."""

    option: int | None
    above: float = -np.inf

    @property
    def label(self) -> str:
        if self.option is None:
            return Mode.ECONOMIC.label
        mode, bold = OPTIONS[self.option]
        when = f" when its plan promises more than {self.above:,.0f}" if np.isfinite(self.above) else ""
        return f"{mode.label}{' a bold plan' * bold}{when}"


@dataclass(frozen=True, eq=False)
class Regret:
    """Each unit's chosen deviation, or None. `gain` and `placebo` are by day of measurement and unit."""

    deviations: tuple[Deviation | None, ...]
    days: tuple[int, ...]
    gain: Array
    placebo: Array

    def interval(self) -> tuple[Array, Array, Array]:
        """By unit, the mean gain and the ends of its 95% t-interval over days, which are NaN with one day.
        None is below 0, which a unit can have by doing as it did."""
        mean, low, high = interval(self.gain)
        return mean.clip(min=0), low.clip(min=0), high.clip(min=0)


class _Day:
    """What one day would have given each unit for each option, with the rivals' offers as they were."""

    def __init__(self, auctioneer: Auctioneer, record: Record, settings: Settings) -> None:
        outlook = record.before.knowledge.outlook(record.case, record.forecast, settings.hide_loc)
        self.auctioneer = auctioneer
        self.record = record
        self.friction = settings.friction * outlook.scale
        self.promise = outlook.plans.profit
        self.plans = {False: outlook.plans, True: _bold_plans(record)}

    def gains(self, asked: Sequence[tuple[int, int | None]]) -> Array:
        """For each unit and option: the gain net of friction, and the placebo."""
        moves = [self._move(g, option) for g, option in asked]
        return self.auctioneer.gains(self.record.tender, moves, self.friction)

    def at_posted_prices(self, option: int) -> Array:
        """By unit, a guess at its gain: the option is added to its schedule, and no price moves."""
        record = self.record
        units, periods = record.outcome.on.shape
        case = record.case.window(periods)
        limits = limits_of(case)
        mode, bold = OPTIONS[option]
        plan = self.plans[bold]
        planned = plan.power if mode == Mode.SELF_SCHEDULE else plan.on * limits.minimum[:, None]
        earnings = coupling_of(case).earnings(record.outcome.price)
        no_reserve = np.zeros((units, len(case.products), periods))

        def profit(on: Array, power: Array) -> Array:
            cost = unit_costs(limits, costs_of(case), on, power, no_reserve).sum(axis=1)
            return earnings.revenue(on, power, no_reserve) - cost

        on, power = record.outcome.on, record.outcome.power[:units]
        more = on | plan.on[:, :periods]
        # In the hours that a self-commitment adds, the operator dispatches the unit much as it planned.
        added = np.where(on, planned[:, :periods], plan.power[:, :periods])
        gain = profit(more, np.maximum(power, added)) - profit(on, power)
        return gain - record.outcome.uplift[:units] - self.friction * (record.offers.mode == Mode.ECONOMIC)

    def _move(self, g: int, option: int | None) -> Move:
        mode, bold = (Mode.ECONOMIC, False) if option is None else OPTIONS[option]
        return Move(g, mode, self.plans[bold].on[g], self.plans[bold].power[g])


def measure_regret(auctioneer: Auctioneer, records: Sequence[Record], settings: Settings) -> Regret:
    """A single day serves both to choose and to measure."""
    days = [_Day(auctioneer, record, settings) for record in records]
    half = len(days) // 2
    deviations = _choose(days[:half] or days)
    gain, placebo = np.zeros((2, len(days) - half, len(deviations)))
    for d, day in enumerate(days[half:]):
        asked = [
            (g, deviation.option if day.promise[g] > deviation.above else None)
            for g, deviation in enumerate(deviations)
            if deviation is not None
        ]
        units = [g for g, _ in asked]
        gain[d, units], placebo[d, units] = day.gains(asked).T
    return Regret(deviations, tuple(record.day for record in records[half:]), gain, placebo)


def _choose(days: Sequence[_Day]) -> tuple[Deviation | None, ...]:
    promise = np.array([day.promise for day in days])
    units = promise.shape[1]
    thresholds = np.vstack([np.full(units, -np.inf), np.quantile(promise, QUANTILES, axis=0)])
    acts = promise > thresholds[:, None, :]

    asked: list[tuple[int, int | None]] = [(g, None) for g in range(units)]
    self_schedules = np.any([day.record.offers.mode for day in days], axis=0)
    for option in range(len(OPTIONS)):
        guess = np.array([day.at_posted_prices(option) for day in days])
        promising = (acts * guess).mean(axis=1).max(axis=0) > CENT
        worth_trying = promising | (units <= TRIED_IN_FULL) | (self_schedules & (option == 0))
        asked += [(g, option) for g in np.flatnonzero(worth_trying).tolist()]
    gains = np.array([day.gains(asked)[:, 0] for day in days])

    best: list[Deviation | None] = [None] * units
    most = np.full(units, CENT)
    for column, (g, chosen) in enumerate(asked):
        for above, when in zip(thresholds[:, g].tolist(), acts[:, :, g], strict=True):
            score = counted_on(np.where(when, gains[:, column], gains[:, g]))
            if score > most[g] + 1e-9:
                most[g] = score
                best[g] = Deviation(chosen, above)
    return tuple(best)


def _bold_plans(record: Record) -> Plans:
    knowledge, case = record.before.knowledge, record.case
    price = knowledge.history.forecast(record.forecast).copy()
    price[: len(case.demand)] += BOLDER * knowledge.typical.price * case.period_hours
    return make_plans(case, price)
