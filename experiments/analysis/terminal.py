"""Results for the terminal."""

from experiments.analysis import statistics
from experiments.analysis.cautions import cautions, scarcity_lines
from experiments.analysis.funnel import STAGES, funnel
from experiments.analysis.headline import COLUMNS, headline, size_of
from experiments.results.reader import Tables
from experiments.text import table

_HEADER = ["rule", *(name if name.startswith("LOC") else name.lower() for name in COLUMNS)]


def results_text(results: Tables) -> str:
    settings = headline(statistics.effects(results.days))
    asked = results.manifest["settings"]
    lines = ["; ".join(size_of(results.manifest))]
    for setting in settings:
        rows = []
        for line in setting.lines:
            rows.append(
                [line.rule, *("? " * bool(cell.doubt) + _ascii(cell.text) for cell in line.cells.values())]
            )
            if any(spreads := [_ascii(cell.spread) for cell in line.cells.values()]):
                rows.append(["", *spreads])
        lines += ["", *[setting.label] * bool(setting.label), table(_HEADER, rows)]
        if stages := funnel(setting):
            rows = [[rule, *(_ascii(cell.text) for cell in cells)] for rule, cells in stages.items()]
            lines += ["", "With truthful offers:", table(["rule", *STAGES], rows)]
    lines += ["", "Money is per day; shares are of all energy; changes are against the truthful benchmark."]
    if len(asked["seeds"]) > 1:
        lines.append(f"+- is the {statistics.CONFIDENCE:.0%} interval across seeds.")
    cells = (cell for setting in settings for line in setting.lines for cell in line.cells.values())
    if doubts := sorted({cell.doubt for cell in cells if cell.doubt}):
        lines.append(f"? marks what is not resolved: {', or '.join(doubts)}.")
    scarcity = [f"  {line}" for line in scarcity_lines(results, most=5)]
    return "\n".join([*lines, *cautions(results), *scarcity, *results.failure_lines()])


def _ascii(text: str) -> str:
    """Which every console and log file takes."""
    return text.replace("± ", "+-").replace("−", "-")
