"""Results for the terminal."""

import math

from experiments.analysis import statistics
from experiments.analysis.cautions import cautions, scarcity_lines
from experiments.analysis.funnel import funnel
from experiments.analysis.headline import COLUMNS, Estimate, Setting, answer_of, size_of, within_range
from experiments.analysis.kinds import split
from experiments.results.columns import BENCHMARK
from experiments.results.reader import Tables
from experiments.text import table

_HEADER = ["rule", *(name if name.startswith("LOC") else name.lower() for name in COLUMNS)]


def results_text(results: Tables) -> str:
    settings = answer_of(results)
    asked = results.manifest["settings"]
    lines = ["; ".join(size_of(results.manifest))]
    for setting in settings:
        rows = []
        for line in setting.lines:
            rows.append([line.rule, *map(_marked, line.cells.values())])
            if any(spreads := [_ascii(cell.spread) for cell in line.cells.values()]):
                rows.append(["", *spreads])
        lines += ["", *[setting.label] * bool(setting.label), table(_HEADER, rows)]
        lines += _funnel(setting) + _kinds(results, setting) + _outcomes(setting)
    lines += ["", "Money is per day; shares are of all energy; changes are against the truthful benchmark."]
    if len(asked["seeds"]) > 1:
        lines.append(f"+- is the {statistics.CONFIDENCE:.0%} interval across seeds.")
    cells = (cell for setting in settings for line in setting.lines for cell in line.cells.values())
    if doubts := sorted({cell.doubt for cell in cells if cell.doubt}):
        lines.append(f"? marks what is not resolved: {', or '.join(doubts)}.")
    scarcity = [f"  {line}" for line in scarcity_lines(results, most=5)]
    return "\n".join([*lines, *cautions(results), *scarcity, *results.failure_lines()])


def _funnel(setting: Setting) -> list[str]:
    by_rule = funnel(setting)
    if not by_rule:
        return []
    rows = [[rule, *map(_marked, stages.values())] for rule, stages in by_rule.items()]
    return ["", table(["funnel", *next(iter(by_rule.values()))], rows)]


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
            text = f"{line.rule}: {found.status}; regret {left}{ends}, truthful {before}, placebo {placebo}"
            if not line.speaks_of_its_rule:
                text += "; its effects say nothing about the rule"
            elif line.cells["Extra cost"].doubt and not math.isnan(line.cost_bound):
                text += f"; extra cost is at most {Estimate(line.cost_bound, 0, '%').text}"
            lines.append(text)
    return ["", *lines] if lines else []


def _marked(cell: Estimate) -> str:
    return "? " * bool(cell.doubt) + _ascii(cell.text)


def _ascii(text: str) -> str:
    """Which every console and log file takes."""
    return text.replace("± ", "+-").replace("−", "-")
