"""One run of a study, with all that a worker needs for it, and what a worker has to tell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.results.columns import EVERYONE
from experiments.settings.study import Kind
from experiments.studies.planning.attachments import Attachment
from market.case import Case
from sim.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """`label` is the case's name in the results. Of the runs that share a benchmark, one examines it."""

    number: int
    kind: Kind
    label: str
    case: Case
    settings: Settings
    agents: str
    seed: int
    train_days: int
    days: int
    audit_days: int
    regret_days: int
    audits_benchmark: bool
    attachments: Mapping[str, Attachment]

    @property
    def rule(self) -> str:
        """As the study names it."""
        return str(self.settings.rule)

    @property
    def name(self) -> str:
        """Fit to name a folder on any system."""
        words = (re.sub(r"[^A-Za-z0-9-]+", "_", Path(text).name)[:30] for text in (self.rule, self.agents))
        return f"{self.number:03}-{'-'.join(words)}-seed{self.seed}"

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
            "seed": self.seed,
        }

    @property
    def scenario(self) -> tuple[str, float, float, int]:
        """Runs that have it in common have the same truthful clearings."""
        return self.label, self.settings.noise, self.settings.forecast_error, self.seed

    @property
    def total_days(self) -> int:
        return self.train_days + (0 if self.kind == "train" else self.days)


@dataclass(frozen=True)
class Advanced:
    """The run of that `number` has so many `days` behind it."""

    number: int
    days: int


@dataclass(frozen=True)
class Ended:
    """The run of that `number` is done, or has failed with an `error`."""

    number: int
    error: str | None = None


Event = Advanced | Ended
