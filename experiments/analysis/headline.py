"""What the generators' responses change under each rule, for the terminal and the report alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.equilibrium import AT_EQUILIBRIUM, Distance, distances
from experiments.analysis.replicates import Replicates
from experiments.results.columns import ARM, SETTING, benchmark_keys, setting_label, varying
from experiments.results.reader import Tables

COLUMNS = {
    "LOC when truthful": "$/day",
    "LOC with agents": "$/day",
    "Self-scheduled": "% of energy",
    "Displacing": "% of energy",
    "Extra cost": "% of truthful",
    "Consumers pay": "$/day",
    "Change in payment": "% of truthful",
}


@dataclass(frozen=True)
class Estimate:
    """A mean and half of its interval (NaN with one replicate). A difference has a `verdict`, a level none.

    `ends` are given where the possible range has cut the interval, so that it is not symmetric.
    """

    value: float
    half: float
    unit: str = ""
    verdict: str | None = None
    signed: bool = False
    ends: tuple[float, float] | None = None

    @property
    def interval(self) -> tuple[float, float]:
        return self.ends or (self.value - self.half, self.value + self.half)

    @property
    def doubt(self) -> str | None:
        """Why it is not resolved, if it is a difference that is not."""
        return None if self.verdict in (None, statistics.RESOLVED, statistics.NO_DIFFERENCE) else self.verdict

    @property
    def text(self) -> str:
        if math.isnan(self.value):
            return "unknown"
        if abs(self.value) < 1e-7:
            return f"0{self.unit}"
        return f"{self.value:{'+' if self.signed else ''},.{self._decimals}f}{self.unit}".replace("-", "−")

    @property
    def spread(self) -> str:
        if math.isnan(self.half) or self.half < 1e-7:
            return ""
        if self.ends is not None:
            return " to ".join(f"{end:,.{self._decimals}f}".replace("-", "−") for end in self.ends).join("()")
        return f"± {self.half:,.{self._decimals}f}"

    @property
    def _decimals(self) -> int:
        """Three digits of the larger of the two."""
        size = max(abs(self.value), 0 if math.isnan(self.half) else self.half, 1e-12)
        return min(max(2 - math.floor(math.log10(size)), 0), 4)


def within_range(value: float, low: float, high: float) -> Estimate:
    """From the ends of an interval, which the possible range may have cut."""
    half = max(high - value, value - low)
    cut = abs((high - value) - (value - low)) > 1e-6 * half + 1e-9
    return Estimate(value, half, ends=(low, high) if cut else None)


def mean_of(by_day: pd.Series, replicates: Replicates, least: float = -math.inf) -> Estimate:
    """Of values that are indexed by seed and day."""
    return within_range(*(float(end[0].clip(least)) for end in replicates.mean(by_day.to_frame())[:3]))


def estimate(row: Mapping[str, Any], column: str, scale: float = 1.0, unit: str = "") -> Estimate:
    """From a row of `statistics.effects` or `statistics.differences`."""
    prefix = "" if column == "mean" else f"{column}_"
    low, high = sorted(row[prefix + end] * scale for end in ("low", "high"))
    verdict = row["verdict"] if column in ("effect", "difference") else None
    found = within_range(row[column] * scale, low, high)
    return replace(found, unit=unit, verdict=verdict, signed=verdict is not None)


def _percent(row: Mapping[str, Any]) -> Estimate:
    """The effect as a share of the benchmark's mean, or as it is where that is nothing."""
    base = abs(row["benchmark"])
    return estimate(row, "effect", 100 / base, "%") if base > 1e-6 else estimate(row, "effect")


@dataclass(frozen=True)
class Line:
    """One rule under one setting. `measures` holds its rows of `statistics.effects`, by measure.

    `hindsight` is the sum of the audited gains on a truthful day.
    """

    rule: str
    measures: Mapping[str, Mapping[str, Any]]
    distance: Distance | None = None
    truthful_distance: Distance | None = None
    hindsight: Estimate | None = None

    @property
    def status(self) -> str:
        return "regret not measured" if self.distance is None else self.distance.status

    @property
    def speaks_of_its_rule(self) -> bool:
        """False if its agents were measured, and not found at an equilibrium."""
        return self.distance is None or self.distance.status == AT_EQUILIBRIUM

    def claimed(self, effect: Estimate) -> Estimate:
        return effect if self.speaks_of_its_rule else replace(effect, verdict=self.status)

    @property
    def cost_bound(self) -> float:
        """The most that extra cost can be, with 95% confidence and the solver's gaps, in % of cost."""
        row = self.measures[statistics.PRIMARY]
        return 100 * max(row["at_most"], 0.0) / max(abs(row["benchmark"]), 1e-9)

    @property
    def cells(self) -> dict[str, Estimate]:
        of = self.measures
        cells = (
            estimate(of["loc"], "benchmark"),
            estimate(of["loc"], "mean"),
            estimate(of["self_scheduled_share"], "mean", 100, "%"),
            replace(
                estimate(of["displacing_share"], "mean", 100, "%"), verdict=of["displacing_share"]["verdict"]
            ),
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


def answer_of(results: Tables) -> list[Setting]:
    """The `headline`, with each line's distance from equilibrium and audited gains."""
    found = distances(results)
    audit = results.table("audit")
    audits = dict(iter(audit.groupby(list(ARM)))) if len(audit) else {}

    def examined(line: Line, setting: Setting) -> Line:
        keys = {key: line.rule if key == "rule" else setting.keys[key] for key in ARM}
        truthful = tuple(benchmark_keys(keys).values())
        hindsight = None
        if truthful in audits:
            by_day = audits[truthful].groupby(["seed", "day"])["gain"].sum()
        else:
            certified = results.table("certificate", ["seed", "day", "truthful_gain"], **keys)
            by_day = certified.set_index(["seed", "day"])["truthful_gain"]
        if len(by_day):
            hindsight = mean_of(by_day, Replicates.of(results.manifest, keys["case"]), least=0.0)
        return Line(line.rule, line.measures, found.get(tuple(keys.values())), found.get(truthful), hindsight)

    settings = headline(statistics.summary_of(results))
    return [replace(s, lines=[examined(line, s) for line in s.lines]) for s in settings]
