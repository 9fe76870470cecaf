"""A study's outcomes as the tables of `docs/findings.md`, and as a figure."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import rule_colours
from experiments.report.charts.panels import Panel
from experiments.report.charts.shapes import in_rows
from findings import rule_of_thumb, systems, unraveling_map
from findings.markdown import cell, markdown
from findings.measures import Outcome, outcomes
from findings.study import Study
from findings.tables import read_table


def tables(study: Study, out: Path) -> Iterator[str]:
    """The study's tables, from the CSV files that are kept under `out`."""
    replicates = read_table(out, study.name)
    found = list(outcomes(replicates))
    for measures in study.tables:
        yield _table(found, measures)
    if study.placed:
        yield unraveling_map.table(replicates)
    if study.tested_on:
        yield rule_of_thumb.table(replicates, [read_table(out, name) for name in study.tested_on])


def draw(study: Study, out: Path) -> Path | None:
    """Write the study's figure under `out`, if it has one."""
    replicates = read_table(out, study.name)
    path = out / "figures" / f"{study.name}.svg"
    if study.placed:
        return unraveling_map.draw(replicates, read_table(out, systems.TABLE), path)
    if study.drawn:
        found = list(outcomes(replicates))
        return Chart(study.question, "", [_panel(measure, found) for measure in study.drawn]).save(path)
    return None


def _table(found: Sequence[Outcome], measures: Sequence[str]) -> str:
    """A row for each outcome. A setting is named on the first of its rows."""
    has_settings = any(outcome.setting for outcome in found)
    rows, last = [], None
    for outcome in found:
        setting = [outcome.setting if outcome.setting != last else ""] * has_settings
        rows.append([*setting, f"`{outcome.rule}`", *(_cell(outcome, name) for name in measures)])
        last = outcome.setting
    return markdown([""] * has_settings + ["Rule"], measures, rows)


def _cell(outcome: Outcome, measure: str) -> str:
    return str(len(outcome.replicates)) if measure == "Days" else cell(outcome.estimate(measure))


def _panel(measure: str, found: Sequence[Outcome]) -> Panel:
    values = {outcome.rule: {outcome.rule: outcome.estimate(measure)} for outcome in found}
    return in_rows(measure, "", values, rule_colours(values), bars=False)
