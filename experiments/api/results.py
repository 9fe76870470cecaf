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
    """The results of a study: its tables, statistics, figures and report.

    `compare` and `simulate` return one, and `open_results` reads one from its folder. Printing it gives the
    summary that the commands end with. The methods return pandas frames, whose columns `docs/results.md`
    defines. Money is in the case's currency.

    A *setting* is one combination of a study's options other than the rule and the seed, such as its agents
    and its uplift. The *truthful market* is the same days with every generator offering at cost; its rows
    have `agents` equal to "truthful".

    Attributes:
        folder: the path of the results folder.
        manifest: the study's settings, cases, runs and library versions, as `manifest.json` records them.
    """

    def summary(self) -> pd.DataFrame:
        """Compare each rule and setting with its own truthful market, measure by measure.

        Each row has the measure's `mean` per day, its mean in the truthful market (`benchmark`), and the
        difference (`effect`), each with the ends of its 95% interval. The `verdict` is "resolved" if the
        effect is statistically significant and larger than the solver's gap could explain.
        """
        return statistics.summary_of(self)

    def differences(self, between: str = "rule") -> pd.DataFrame:
        """Compare the rules with each other on the same days, measure by measure.

        Each row has the mean daily `difference` from the rule in the column `against`, with its 95% interval
        and a `verdict` as in `summary`.

        Args:
            between: the column whose values are compared: "rule", or another such as "uplift_policy" or
                "agents".
        """
        return statistics.differences_of(self, between)

    def year(self, by: str | None = None) -> pd.DataFrame:
        """Estimate yearly totals from a study of sampled `dates`.

        There is a row for each rule, setting and `measure`. It has the `total`, the `low` and `high` ends of
        its 95% interval, and the `change` from the study's first rule. If the calendar is shorter than a
        year, the totals cover only the calendar; the column `days` gives their span.

        Args:
            by: "month" for each month's totals.
        """
        return year_frame(self, by)

    def incidence(self, by: str = "zone") -> pd.DataFrame:
        """Show who pays and who earns under each rule.

        There is a row for each rule, setting and `group`. It has the `payment` of the group's consumers, the
        `profit` and `uplift` of its participants, and the change in each from the study's first rule. The
        amounts are yearly totals in a study of `dates`, and otherwise those of the mean day.

        Args:
            by: how to form the groups: "zone", "owner" or "technology".
        """
        return incidence_frame(self, by)

    def funnel(self) -> pd.DataFrame:
        """Follow each rule's lost opportunity cost (LOC) through to its consequences, in money per day.

        With truthful offers, the columns are all of the `loc`, the part that uplift leaves `unpaid`, the
        upward LOC that running more could win (`wants_more`), and, where they were measured, what units gain
        by changing their offers alone (`gain_with_hindsight` if they know the day, `expected_gain` if they
        must forecast it). `extra_cost` and `extra_payment` are what the agents' responses add to production
        cost and to consumers' payment. `regret_left` is what the agents could still gain, and `status` says
        whether their offers are an equilibrium.
        """
        return funnel_frame(answer_of(self))

    def kinds(self) -> pd.DataFrame:
        """Split the extra production cost, extra payment and regret by kind of action, in money per day.

        This separates self-scheduling from markups and withholding. It is empty if the study's `actions`
        allowed self-scheduling alone.
        """
        return split_frame(self, answer_of(self))

    def loc_response(self) -> pd.DataFrame:
        """Estimate how paying lost opportunity cost (LOC) changes self-scheduling.

        It needs a study with the uplift "loc:random", which pays each unit a random share of its LOC. The
        `response` is the change in the share of days on which a learner self-schedules, from being paid none
        of its LOC to being paid all of it. `low` and `high` are the ends of its 95% interval, which needs at
        least three seeds.
        """
        return response_frame(self)

    @property
    def certificate(self) -> pd.DataFrame:
        """The evidence that each day of a study with "equilibrium" agents is an equilibrium.

        There is a row for each day, and one for the same day in the truthful market. `total_gain` is the
        money that the generators could still gain, each by changing its own offer, and `verdict` says whether
        that is small enough. `docs/equilibrium.md` defines the other columns.
        """
        return self.table("certificate")

    def replay(self, day: int = 0, **keys: Any) -> ReplayedDay:
        """Clear, price and settle a recorded day again.

        Args:
            day: the evaluated day, counted from 0.
            keys: values that choose exactly one run, such as `rule="aic", seed=0`.

        Returns:
            The day's `clearing`, `prices` and settlement (`books`). Its `truthful` is the same day in the
                truthful market.

        Raises:
            SolverError: the day's production cost or consumers' payment differs from the recorded one.
        """
        return replay(self, day, keys)

    def figures(self, setting: str | None = None) -> dict[str, Chart]:
        """Return the report's charts by name, such as "payments" or "prices".

        A notebook displays a chart as it is, and `chart.save("prices.pdf")` writes it to a file.

        Args:
            setting: in a study with several settings, the name of one as the report's menu gives it; by
                default the first.
        """
        return study.figures(self._briefs, setting)

    def report(self, path: str | Path | None = None) -> Path:
        """Write the HTML report to `path`, by default `report.html` in the folder, and return that path."""
        target = Path(path or self.folder / layout.REPORT).expanduser()
        study.write_report(self._briefs, target, explainer(self))
        return target

    def export(self, folder: str | Path | None = None, figures: str | None = None) -> list[Path]:
        """Write the tables as CSV files, and return the paths of all files written.

        Args:
            folder: where to write them; by default `export`, inside the results folder.
            figures: "svg", "pdf" or "png", to write the charts too.
        """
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
    """Read the results that `compare` or `simulate` wrote into `folder`.

    Raises:
        InputError: the folder holds no results, or they are unfinished, damaged or from a newer release.
    """
    tables = open_tables(folder)
    return Results(tables.folder, tables.manifest)
