"""The rules of one setting side by side, on the days that all of them finished."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.replicates import Mean, Replicates
from experiments.results.columns import BENCHMARK, SETTING, benchmark_keys
from experiments.results.reader import Tables

WHEN = ["seed", "day"]
_YEAR = 365


@dataclass(frozen=True, eq=False)
class Comparison:
    """Attributes:
    keys: the values of `SETTING`.
    own, truthful: by rule, its rows of the table `days` and those of its truthful market, by seed and day.
        The first rule is the one against which changes are measured.
    month_days: by month, the days that the study stands for; None if it is no study of a whole calendar.
    """

    keys: Mapping[str, Any]
    own: Mapping[str, pd.DataFrame]
    truthful: Mapping[str, pd.DataFrame]
    replicates: Replicates
    month_days: tuple[float, ...] | None

    @property
    def first(self) -> str:
        return next(iter(self.own))

    @property
    def index(self) -> pd.MultiIndex:
        return self.own[self.first].index

    @property
    def responds(self) -> bool:
        """Whether there are agents, beside the truthful market."""
        return bool(self.keys["agents"] != BENCHMARK)

    @property
    def dates(self) -> int:
        """How many dates of a calendar stand for it; 0 if the days are no sample."""
        days_each = self.replicates.days_each
        return len(self.index.unique("day")) // days_each if days_each else 0

    @property
    def is_rough(self) -> bool:
        """Whether a year is scaled up from so few dates that some months have none."""
        return 0 < self.dates < 12 and self.span >= _YEAR

    @property
    def span(self) -> int:
        """The days that a total covers: a year, a shorter calendar, or else one mean day."""
        return round(sum(self.month_days)) if self.month_days else 1

    def keys_of(self, rule: str, truthful: bool = False) -> dict[str, Any]:
        keys = {"case": self.keys["case"], "rule": rule, **self.keys}
        return benchmark_keys(keys) if truthful else keys

    def total(self, values: pd.DataFrame, *levels: pd.DataFrame) -> Mean:
        """Daily `values` over the `span`. The arguments are those of `Replicates.mean`."""
        found = self.replicates.mean(values, *levels)
        return found._replace(
            mean=self.span * found.mean, low=self.span * found.low, high=self.span * found.high
        )


def comparisons(results: Tables) -> list[Comparison]:
    """One for each setting, those of the truthful market included."""
    order = {rule: place for place, rule in enumerate(results.manifest["settings"]["rules"])}
    settings = {
        keys: {rule: days.set_index(WHEN) for rule, days in rows.groupby("rule", sort=False)}
        for keys, rows in results.days.groupby(list(SETTING), sort=False)
    }
    found = []
    for values, by_rule in settings.items():
        keys = {key: np.asarray(value).item() for key, value in zip(SETTING, values, strict=True)}
        truthful = settings[tuple(benchmark_keys(keys).values())]
        rules, shared = _shared_days(
            {rule: by_rule[rule] for rule in sorted(by_rule, key=lambda r: order.get(r, 0))}
        )
        own = {rule: by_rule[rule].loc[shared] for rule in rules}
        replicates = Replicates.of(results.manifest, keys["case"])
        month_days = _month_days(results.manifest["cases"][keys["case"]], replicates, own[rules[0]])
        if month_days and not replicates.days_each:
            replicates = Replicates(1, len(shared.unique("day")))
        found.append(
            Comparison(
                keys, own, {rule: truthful[rule].loc[shared] for rule in rules}, replicates, month_days
            )
        )
    return found


def _shared_days(by_rule: Mapping[str, pd.DataFrame]) -> tuple[list[str], pd.MultiIndex]:
    """A day on which any rule's run failed is left out of all. A rule that shares no day is left out
    itself."""
    rules = []
    shared = next(iter(by_rule.values())).index
    for rule, days in by_rule.items():
        if len(common := shared.intersection(days.index)):
            rules.append(rule)
            shared = common
    return rules, shared


def _month_days(
    case: Mapping[str, Any], replicates: Replicates, days: pd.DataFrame
) -> tuple[float, ...] | None:
    if replicates.days_each:
        return tuple(case["sample"]["month_days"])
    dates = days["date"].dropna().unique()
    if not 1 < len(dates) == case["calendar_days"] == len(days.index.unique("day")):
        return None
    # Days in a row that cover the calendar just once are a sample of all its dates.
    counts = np.bincount([date.month - 1 for date in dates], minlength=12)
    return tuple((counts * (_YEAR / len(dates) if len(dates) > _YEAR + 1 else 1.0)).tolist())
