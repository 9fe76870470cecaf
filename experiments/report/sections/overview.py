"""Tables and the chart that set the rules side by side."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.analysis.headline import COLUMNS, Setting, estimate
from experiments.analysis.measures import SHARE, measure
from experiments.report.charts.chart import Chart
from experiments.report.charts.shapes import in_rows
from experiments.report.page import Cell, Table, Tag
from experiments.report.sections.view import View
from experiments.results.columns import BENCHMARK

_DRAWN = ("LOC when truthful", "Displacing", "Extra cost", "Change in payment")
_COMPARED = {
    "loc": "LOC",
    "self_scheduled_share": "Self-scheduled",
    "displacing_share": "Displacing",
    "true_cost": "Production cost",
    "uplift": "Uplift",
    "consumer_payment": "Consumers pay",
}


def answer_table(settings: Sequence[Setting], colours: Mapping[str, str]) -> Table:
    rows: list[list[Cell]] = []
    for setting in settings:
        if setting.label:
            rows.append([setting.label])
        rows += [[Tag(line.rule, colours[line.rule]), *line.cells.values()] for line in setting.lines]
    caption = (
        "Means over the evaluated days, ± their 95% interval. Changes are against the truthful market: the "
        "same days and rule with every generator offering at cost. Bold ones are statistically significant, "
        "and larger than the solver's gap. Self-scheduled energy is displacing where the unit would not have "
        "produced it there."
    )
    return Table(
        ["Rule", *COLUMNS], rows, ["", *COLUMNS.values()], "What the generators' responses change", caption
    )


def effects(settings: Sequence[Setting], colours: Mapping[str, str]) -> Chart:
    panels = []
    for name in _DRAWN[: 1 if settings[0].keys["agents"] == BENCHMARK else None]:
        values: dict[str, dict] = {}
        for setting in settings:
            for line in setting.lines:
                # A change from a benchmark of nothing has no percentage.
                if (cell := line.cells[name]).unit or name == _DRAWN[0]:
                    values.setdefault(line.rule, {})[setting.label or line.rule] = cell
        if values:
            panels.append(in_rows(name, COLUMNS[name], values, colours, bars=False))
    caption = "Lines are 95% intervals. A hollow point is not statistically significant."
    return Chart("Lost opportunity cost, and what generators' responses change", caption, panels)


def rule_against_rule(view: View, differences: pd.DataFrame) -> Table | None:
    keys = dict(view.setting.keys)
    own = differences[(differences[list(keys)] == pd.Series(keys)).all(axis=1)]
    rows: list[list[Cell]] = []
    for pair, group in own.groupby(["rule", "against"], sort=False):
        found = group.set_index("measure").to_dict("index")
        cells = [estimate(found[name], "difference", _scale(name)) for name in _COMPARED]
        rows.append([*(Tag(rule, view.colours[rule]) for rule in pair), *cells])
    units = ["% of energy" if measure(name).unit == SHARE else measure(name).unit for name in _COMPARED]
    caption = "The first rule less the second, each with its own agents, on the same days."
    header = ["Rule", "against", *_COMPARED.values()]
    return Table(header, rows, ["", "", *units], "Rule against rule", caption, 2) if rows else None


def all_measures(view: View) -> list[Table]:
    lines = view.setting.lines
    header: list[Cell] = ["Measure", "Unit", *(Tag(line.rule, view.colours[line.rule]) for line in lines)]
    tables = []
    for column, title in {
        "effect": "Every measure: change from the truthful market",
        "benchmark": "Every measure: the truthful market",
    }.items():
        rows: list[list[Cell]] = []
        nothing = []
        for name in lines[0].measures:
            cells = [estimate(line.measures[name], column, _scale(name)) for line in lines]
            (label, unit) = measure(name)
            if any(cell.text != "0" for cell in cells):
                rows.append([label, unit, *cells])
            else:
                nothing.append(label[0].lower() + label[1:] if label[1].islower() else label)
        caption = f"Zero under every rule: {'; '.join(nothing)}." if nothing else ""
        if rows:
            tables.append(Table(header, rows, title=title, caption=caption, text_columns=2))
    return tables


def _scale(name: str) -> float:
    return 100 if measure(name).unit == SHARE else 1
