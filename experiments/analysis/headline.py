"""The one table that answers a study, for the terminal and the report alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from experiments.analysis import statistics
from experiments.results.columns import SETTING, setting_label, varying
from experiments.results.manifest import Manifest

COLUMNS = {
    "LOC when truthful": "$/day",
    "LOC with agents": "$/day",
    "Self-scheduled": "% of energy",
    "Displacing": "% of energy",
    "Extra cost": "% of benchmark",
    "Consumers pay": "$/day",
    "Change in payment": "% of benchmark",
}


@dataclass(frozen=True)
class Estimate:
    """A mean and half of its interval (NaN with one seed). A difference has a `verdict`, a level none."""

    value: float
    half: float
    unit: str = ""
    verdict: str | None = None
    signed: bool = False

    @property
    def doubt(self) -> str | None:
        """Why it is not resolved, if it is a difference that is not."""
        return None if self.verdict in (None, statistics.RESOLVED, statistics.NO_DIFFERENCE) else self.verdict

    @property
    def text(self) -> str:
        if abs(self.value) < 1e-7:
            return f"0{self.unit}"
        return f"{self.value:{'+' if self.signed else ''},.{self._decimals}f}{self.unit}".replace("-", "−")

    @property
    def spread(self) -> str:
        if math.isnan(self.half) or self.half < 1e-7:
            return ""
        return f"± {self.half:,.{self._decimals}f}"

    @property
    def _decimals(self) -> int:
        """Three digits of the larger of the two."""
        size = max(abs(self.value), 0 if math.isnan(self.half) else self.half, 1e-12)
        return min(max(2 - math.floor(math.log10(size)), 0), 4)


def estimate(row: Mapping[str, Any], column: str, scale: float = 1.0, unit: str = "") -> Estimate:
    """From a row of `statistics.effects` or `statistics.differences`."""
    high = row["high" if column == "mean" else f"{column}_high"]
    verdict = row["verdict"] if column in ("effect", "difference") else None
    return Estimate(
        row[column] * scale, (high - row[column]) * abs(scale), unit, verdict, verdict is not None
    )


def _percent(row: Mapping[str, Any]) -> Estimate:
    """The effect as a share of the benchmark's mean, or as it is where that is nothing."""
    base = abs(row["benchmark"])
    return estimate(row, "effect", 100 / base, "%") if base > 1e-6 else estimate(row, "effect")


@dataclass(frozen=True)
class Line:
    """One rule under one setting. `measures` holds its rows of `statistics.effects`, by measure."""

    rule: str
    measures: Mapping[str, Mapping[str, Any]]

    @property
    def cells(self) -> dict[str, Estimate]:
        of = self.measures
        cells = (
            estimate(of["loc"], "benchmark"),
            estimate(of["loc"], "mean"),
            estimate(of["self_scheduled_share"], "mean", 100, "%"),
            replace(estimate(of["displacing_share"], "effect", 100, "%"), signed=False),
            _percent(of["true_cost"]),
            estimate(of["consumer_payment"], "mean"),
            _percent(of["consumer_payment"]),
        )
        return dict(zip(COLUMNS, cells, strict=True))


@dataclass(frozen=True)
class Setting:
    """All of a study's axes but rule and seed. `label` names those that vary, and is empty if none does."""

    label: str
    keys: Mapping[str, Any]
    lines: list[Line]


def headline(effects: pd.DataFrame) -> list[Setting]:
    rows = statistics.studied(effects)
    shown = varying(rows[list(SETTING)].drop_duplicates().to_dict("records"))
    settings = []
    for _, group in rows.groupby(list(SETTING), sort=False):
        keys = group[list(SETTING)].head(1).to_dict("records")[0]
        lines = [
            Line(rule, own.set_index("measure").to_dict("index"))
            for rule, own in group.groupby("rule", sort=False)
        ]
        settings.append(Setting(setting_label(keys, shown), keys, lines))
    return settings


def size_of(manifest: Manifest) -> list[str]:
    """What was studied, in a few words each."""
    asked = manifest["settings"]
    trained = max(run["train_days"] for run in manifest["runs"])
    return [
        ", ".join(asked["cases"]),
        f"agents: {', '.join(asked['agents'])}",
        *([f"{_counted(trained, 'day')} of training"] if trained else []),
        f"{_counted(asked['days'], 'day')} evaluated",
        _counted(len(asked["seeds"]), "seed"),
    ]


def _counted(count: int, word: str) -> str:
    return f"{count:,} {word}{'s' * (count != 1)}"
