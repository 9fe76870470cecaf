"""A results folder, with its statistics, report and exports."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.brief.facts import Brief, briefs_of
from experiments.analysis.brief.terminal import results_text
from experiments.analysis.funnel import funnel_frame
from experiments.analysis.headline import answer_of
from experiments.analysis.kinds import split_frame
from experiments.analysis.learning import response_frame
from experiments.analysis.totals.incidence import incidence_frame
from experiments.analysis.totals.year import year_frame
from experiments.api.recorded_days import explainer
from experiments.report import study
from experiments.report.charts.chart import Chart
from experiments.report.export import export
from experiments.results import layout
from experiments.results.reader import Tables, open_tables
from experiments.studies.replay import ReplayedDay, replay


class Results(Tables):
    """What `simulate` or `compare` left in `folder`. Printed, it is the summary that they end with."""

    def summary(self) -> pd.DataFrame:
        """For each rule, setting and measure: its mean, and its effect against the truthful market."""
        return statistics.summary_of(self)

    def differences(self, between: str = "rule") -> pd.DataFrame:
        """Rule against rule, or the values of another axis against each other, paired by day."""
        return statistics.differences_of(self, between)

    def year(self, by: str | None = None) -> pd.DataFrame:
        """For a study of `dates`: by rule, setting and `measure`, the yearly `total` with the `low` and
        `high` ends of its 95% interval, and its `change` from the first rule. With `by="month"`, each
        month's."""
        return year_frame(self, by)

    def incidence(self, by: str = "zone") -> pd.DataFrame:
        """By rule and `zone`, `owner` or `technology`: each `group`'s `payment`, `profit` and `uplift`, and
        their changes from the first rule. They are for the year in a study of `dates`, else for the mean
        day."""
        return incidence_frame(self, by)

    def funnel(self) -> pd.DataFrame:
        """By rule and setting: the stages from LOC to extra cost, and whether that is an equilibrium."""
        return funnel_frame(answer_of(self))

    def kinds(self) -> pd.DataFrame:
        """Extra cost, payment and regret by kind of action, where units may do more than self-schedule."""
        return split_frame(self, answer_of(self))

    def loc_response(self) -> pd.DataFrame:
        """Under the uplift `loc:random`, by rule and setting: the `response` of a learner's share of days
        with self-scheduling to being paid all of its LOC, with the `low` and `high` ends of its 95%
        interval."""
        return response_frame(self)

    @property
    def certificate(self) -> pd.DataFrame:
        """For each day of `equilibrium` agents, and its truthful twin: what the players could still gain."""
        return self.table("certificate")

    def replay(self, day: int = 0, **keys: Any) -> ReplayedDay:
        """Clear, price and settle a recorded day again. `keys`, such as `rule` and `seed`, choose the run."""
        return replay(self, day, keys)

    def figures(self, setting: str | None = None) -> dict[str, Chart]:
        """The report's charts by name, for one of the settings that it lists; by default the first."""
        return study.figures(self._briefs, setting)

    def report(self, path: str | Path | None = None) -> Path:
        """Write the report, by default as `report.html` in the folder."""
        target = Path(path or self.folder / layout.REPORT).expanduser()
        study.write_report(self._briefs, target, explainer(self))
        return target

    def export(self, folder: str | Path | None = None, figures: str | None = None) -> list[Path]:
        """Write the tables as CSV and, with `figures` of `svg`, `pdf` or `png`, the charts."""
        return export(self, Path(folder).expanduser() if folder else None, figures)

    @cached_property
    def _briefs(self) -> list[Brief]:
        return briefs_of(self)

    def __repr__(self) -> str:
        return (
            results_text(self._briefs)
            if "days.parquet" in self.manifest["tables"]
            else f"Results({self.folder})"
        )


def open_results(folder: str | Path) -> Results:
    tables = open_tables(folder)
    return Results(tables.folder, tables.manifest)
