"""The dates that stand for a year, in an order whose first N are spread over seasons and load levels."""

import calendar
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from experiments.settings.study import Dates
from market.case import Case
from market.errors import InputError

YEAR = 365

_MONTHS = (1, 7, 4, 10, 2, 8, 5, 11, 3, 9, 6, 12)
"""Each month is followed by the one opposite it in the year, and any four in a row cover the seasons."""

_GOLDEN = (5**0.5 - 1) / 2


def spread_order(load: Mapping[datetime.date, float], seed: int = 0) -> list[datetime.date]:
    """All the dates of `load`. The months take turns, and each month's dates take turns by their load.

    A month's first date has a rank of load that is far from those of the months just before it. Its next
    dates halve the largest range of ranks that it has left out. The `seed` draws where both cycles begin, so
    that every date of a month is equally likely to be among the first N.
    """
    rng = np.random.default_rng(seed)
    months = np.roll(_MONTHS, 4 * rng.integers(3)).tolist()
    shift = rng.random()
    turn: dict[datetime.date, float] = {}
    for place, month in enumerate(months):
        by_load = sorted((date for date in load if date.month == month), key=load.__getitem__)
        # A calendar that holds half of a month gives it a turn only in every other round.
        coverage = sum(1 / calendar.monthrange(date.year, month)[1] for date in by_load)
        taken: dict[datetime.date, None] = {}
        step = 0
        while len(taken) < len(by_load):
            rank = (shift + place * _GOLDEN + _halving(step)) % 1
            taken.setdefault(by_load[int(rank * len(by_load))])
            step += 1
        turn |= {date: (number + (place + 0.5) / 12) / coverage for number, date in enumerate(taken)}
    return sorted(turn, key=turn.__getitem__)


def _halving(step: int) -> float:
    """Van der Corput's sequence: 0, 1/2, 1/4, 3/4, 1/8 and so on."""
    digits = f"{step:b}"
    return int(digits[::-1], 2) / 2 ** len(digits)


@dataclass(frozen=True, eq=False)
class Sample:
    """Attributes:
    dates: those that are run, in order.
    order: all of the case's dates, in the order in which a sample takes them.
    separate: by date, the case of each day where the days do not follow each other. Otherwise it is empty.
    """

    dates: tuple[datetime.date, ...]
    order: tuple[datetime.date, ...]
    separate: Mapping[datetime.date, Case]

    def after(self, finished: Sequence[datetime.date]) -> "Sample":
        """With the dates that a folder has `finished` first, so that they keep their numbers."""
        known = (date for date in finished if date in self.order)
        return replace(self, dates=tuple(dict.fromkeys([*known, *self.dates])))

    def description(self) -> dict[str, Any]:
        """What the manifest records, so that the analysis can scale the sample to the year."""
        count = len(self.order)
        month_days = np.bincount([date.month - 1 for date in self.order], minlength=12).astype(float)
        if self.separate:
            month_days = np.array([calendar.monthrange(2001, month)[1] for month in range(1, 13)], float)
        elif count > YEAR + 1:
            month_days *= YEAR / count
        return {
            "available": count,
            "separate": bool(self.separate),
            "chosen": set(self.dates) != set(self.order[: len(self.dates)]),
            "month_days": month_days.tolist(),
        }


def sample_of(case: Case, separate: Mapping[datetime.date, Case], asked: Dates) -> Sample:
    """A count beyond what the case has takes all of its dates."""
    if not case.dates:
        raise InputError(
            f"{case.name}: it has no calendar of whole days, so there are no dates to sample; "
            "give a case with a start date, or a folder of days such as pglib:rts_gmlc"
        )
    load = {date: _net_load(day)[: day.periods_per_day].mean() for date, day in separate.items()}
    load = load or daily_net_load(case)
    if unknown := [date for date in asked.listed if date not in load]:
        held = f"its dates run from {min(load)} to {max(load)}"
        if separate:
            held = f"its days are {', '.join(map(str, sorted(load)))}"
        raise InputError(f"{case.name}: it has no day {unknown[0]}; {held}")
    order = tuple(spread_order(load))
    return Sample(asked.listed or order[: asked.count], order, separate)


def daily_net_load(case: Case) -> dict[datetime.date, float]:
    """The mean load less renewables on each date of a calendar."""
    days = np.split(_net_load(case), case.day_starts[1:])
    return {date: float(day.mean()) for date, day in zip(case.dates, days, strict=False)}


def _net_load(case: Case) -> Any:
    return case.demand.sum(axis=0) - sum(plant.maximum for plant in case.renewables)
