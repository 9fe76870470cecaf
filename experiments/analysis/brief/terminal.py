"""Results for the terminal, in the report's order: the answer, the cautions, and then the funnel."""

import math

from experiments.analysis.brief.answer import lead, topics
from experiments.analysis.brief.certainty import warnings
from experiments.analysis.brief.facts import Brief
from experiments.analysis.brief.table import first_table, size_of
from experiments.analysis.brief.words import rule_title
from experiments.analysis.cautions import cautions, scarcity_lines
from experiments.analysis.funnel import TITLES, funnel
from experiments.analysis.headline import COLUMNS, Estimate, Setting, within_range
from experiments.analysis.kinds import split
from experiments.results.columns import BENCHMARK
from experiments.results.reader import Tables
from experiments.text import paragraph, table

_HEADER = ["rule", *(name if name.startswith("LOC") else name.lower() for name in COLUMNS)]
_SHORT = {
    "Change in the bill": "change",
    "Of the bill, uplift": "uplift",
    "Days with self-scheduling": "self-scheduled days",
    "Extra production cost": "extra cost",
}
_DETAILS = (
    "Details follow, per day. Changes are measured against the same rule with truthful offers, that is, "
    "with every generator offering at cost. LOC is lost opportunity cost: what generators could have "
    "earned at the day's prices by running as they chose, beyond what they did earn. Displacing energy is "
    "self-scheduled energy that the unit would not otherwise have produced."
)
_FUNNEL = (
    "The funnel starts from the LOC with truthful offers. Unpaid LOC is what uplift leaves of it, and "
    "upward LOC is the part of that which running more could win. A gain is what units can really win by "
    "changing their offers alone, either knowing the day (with hindsight) or from a forecast (expected)."
)


def results_text(briefs: list[Brief]) -> str:
    results = briefs[0].results
    lines = ["; ".join(size_of(results))]
    for brief in briefs:
        lines += _label(brief.setting) + _answer(brief)
    if found := cautions(results):
        scarcity = [f"  {line}" for line in scarcity_lines(results, most=5)]
        lines += ["", *(f"Caution: {text}" for text in found), *scarcity]
    lines += ["", paragraph(_DETAILS)]
    if any(funnel(brief.setting) for brief in briefs):
        lines += ["", paragraph(_FUNNEL)]
    for setting in (brief.setting for brief in briefs):
        lines += _label(setting) + _effects(setting) + _funnel(setting) + _kinds(results, setting)
        lines += _outcomes(setting)
    cells = [cell for brief in briefs for line in brief.setting.lines for cell in line.cells.values()]
    notes = ["+- gives the 95% confidence interval."] * any(cell.spread for cell in cells)
    if doubts := sorted({cell.doubt for cell in cells if cell.doubt}):
        notes.append(
            paragraph(
                "? marks a difference that is not statistically significant, or that the solver's "
                f"optimality gap could explain ({'; '.join(doubts)})."
            )
        )
    notes += results.failure_lines()
    return _ascii("\n".join([*lines, *[""] * bool(notes), *notes]))


def _label(setting: Setting) -> list[str]:
    return ["", setting.label, "=" * len(setting.label)] if setting.label else []


def _answer(brief: Brief) -> list[str]:
    columns = first_table(brief)
    rows = [
        [f"{rule_title(facts.rule)} ({facts.rule})" if rule_title(facts.rule) != facts.rule else facts.rule]
        + [column[number][0] for column in columns.values()]
        for number, facts in enumerate(brief.rules)
    ]
    paragraphs = [
        paragraph(lead(brief)),
        table(["", *(_SHORT.get(name, name.lower()) for name in columns)], rows),
        *(paragraph(f"{topic}. {text}") for topic, text in topics(brief).items()),
    ]
    if found := warnings(brief):
        paragraphs.append("\n".join(f"Caution: {text}" for text in found))
    return [line for paragraph in paragraphs for line in ("", paragraph)]


def _effects(setting: Setting) -> list[str]:
    if setting.keys["agents"] == BENCHMARK and funnel(setting):
        return []
    rows = []
    for line in setting.lines:
        rows.append([line.rule, *map(_marked, line.cells.values())])
        if any(spreads := [_ascii(cell.spread) for cell in line.cells.values()]):
            rows.append(["", *spreads])
    return ["", table(_HEADER, rows)]


def _funnel(setting: Setting) -> list[str]:
    by_rule = funnel(setting)
    if not by_rule:
        return []
    rows = [[rule, *map(_marked, stages.values())] for rule, stages in by_rule.items()]
    return [
        "",
        table(["funnel", *(TITLES.get(stage, stage) for stage in next(iter(by_rule.values())))], rows),
    ]


def _kinds(results: Tables, setting: Setting) -> list[str]:
    parts = [
        (line.rule, kind, cells)
        for line in setting.lines
        for kind, cells in split(results, setting, line.rule).items()
    ]
    names = [name for name in parts[0][2] if all(name in cells for _, _, cells in parts)] if parts else []
    rows = [[rule, kind, *(_marked(cells[name]) for name in names)] for rule, kind, cells in parts]
    return ["", table(["by kind", "", *names], rows, text_columns=2)] if rows else []


def _outcomes(setting: Setting) -> list[str]:
    lines = []
    for line in setting.lines:
        if (found := line.distance) is not None and setting.keys["agents"] != BENCHMARK:
            left, before, placebo = (
                _ascii(Estimate(x, 0).text) for x in (found.regret, found.truthful, found.placebo)
            )
            ends = f" {_ascii(within_range(found.regret, found.low, found.high).spread)}".rstrip()
            text = (
                f"{line.rule}: {found.status}. Generators could still gain {left}{ends} a day by other "
                f"offers, against {before} when all offer at cost"
            )
            text += f"; the solver's noise alone would show {placebo}" * bool(found.placebo)
            if not line.speaks_of_its_rule:
                text += ". Without an equilibrium, the effects describe these agents and not the rule"
            elif line.cells["Extra cost"].doubt and not math.isnan(line.cost_bound):
                text += f". The extra production cost is at most {Estimate(line.cost_bound, 0, '%').text}"
            lines.append(paragraph(f"{text}."))
    return ["", *lines] if lines else []


def _marked(cell: Estimate) -> str:
    return "? " * bool(cell.doubt) + _ascii(cell.text)


def _ascii(text: str) -> str:
    """Which every console and log file takes."""
    return text.replace("± ", "+-").replace("−", "-")
