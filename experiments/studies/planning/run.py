"""One run of a study, with all that a worker needs for it, and what a worker has to tell."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.results.columns import EVERYONE
from experiments.settings import defaults
from experiments.settings.study import Kind
from experiments.studies.planning.attachments import Attachment
from market.case import Case
from market.settlement.uplift import RANDOM_SHARES
from sim.settings import Settings

Replicate = int
"""A date's place in the sample, or else a seed. A study can stop between two of them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """Attributes:
    label: the case's name in the results.
    case: the one that is evaluated. For one of a set of separate days it is that day alone.
    training_case: the whole case.
    audits_benchmark: of the runs that share a truthful market, one examines it.
    date, place: in a study of sampled dates, the run's date and its place in the sample, from 0.
    """

    number: int
    kind: Kind
    label: str
    case: Case
    training_case: Case
    settings: Settings
    agents: str
    seed: int
    train_days: int
    days: int
    audit_days: int
    regret_days: int
    audits_benchmark: bool
    attachments: Mapping[str, Attachment]
    date: datetime.date | None = None
    place: int = 0

    @property
    def rule(self) -> str:
        """As the study names it."""
        return str(self.settings.rule)

    @property
    def uplift(self) -> str:
        """Random shares of LOC are drawn by the run's own seed, whatever seed its days have."""
        uplift = self.settings.uplift
        return f"{uplift}={self.seed}" if uplift == RANDOM_SHARES else uplift

    @property
    def name(self) -> str:
        """Fit to name a folder on any system."""
        words = (re.sub(r"[^A-Za-z0-9-]+", "_", Path(text).name)[:30] for text in (self.rule, self.agents))
        return f"{self.number:03}-{'-'.join(words)}-seed{self.seed}" + (f"-{self.date}" if self.date else "")

    @property
    def keys(self) -> dict[str, Any]:
        """The first columns of its rows."""
        return {
            "case": self.label,
            "rule": self.rule,
            "uplift_policy": self.settings.uplift,
            "agents": self.agents,
            "noise": self.settings.noise,
            "forecast_error": self.settings.forecast_error,
            "learners": ",".join(self.settings.learners or [EVERYONE]),
            "hide_loc": self.settings.hide_loc,
            "actions": self.settings.actions,
            "information": self.settings.information,
            "seed": self.seed,
        }

    @property
    def scenario(self) -> tuple[object, ...]:
        """Runs that have it in common have the same truthful clearings."""
        return self.label, self.settings.noise, self.settings.forecast_error, self.seed, self.date

    @property
    def replicate(self) -> Replicate:
        return self.seed if self.date is None else self.place

    @property
    def first_day(self) -> int:
        """The number of its first day in the tables, where the days of all dates are counted through."""
        return self.place * self.days

    @property
    def days_seed(self) -> int:
        """The seed of its evaluated days. Where noise is added to sampled dates, each has draws of its
        own."""
        return self.seed + (self.date.toordinal() << 32 if self.date and self.settings.noise else 0)

    @property
    def spread_days(self) -> int:
        """Its first days, on which another near-optimal schedule is priced too."""
        if self.date is None:
            return min(self.regret_days, defaults.SPREAD_DAYS)
        return int(self.place < defaults.SPREAD_DATES)

    @property
    def own_train_days(self) -> int:
        """All dates are evaluated with the same trained agents, and the first date's run records them."""
        return 0 if self.place else self.train_days

    @property
    def total_days(self) -> int:
        return self.own_train_days + (0 if self.kind == "train" else self.days)


@dataclass(frozen=True)
class Advanced:
    """The run of that `number` has so many `days` behind it, of which the last took `seconds`. The
    measurement of regret at its end counts as one more."""

    number: int
    days: int
    seconds: float


@dataclass(frozen=True)
class Ended:
    """The run of that `number` is done, or has failed with an `error`."""

    number: int
    error: str | None = None


Event = Advanced | Ended
