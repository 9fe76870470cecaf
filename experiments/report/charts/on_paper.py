"""Charts for print, through matplotlib, which needs no browser to write vector files."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from experiments.report.charts.colours import FAINT, GRID, INK
from experiments.report.charts.marks import MOST_MARKERS, Mark
from experiments.report.charts.panels import Panel, Panels
from market.errors import InputError
from market.writers.safely import replacing

FORMATS = ("svg", "pdf", "png")

_STYLE: Any = {
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "grid.color": GRID,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "unravel",
    # Units and users' names hold dollar signs.
    "text.parse_math": False,
}
_UNDATED: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""With the fixed salt above, the same chart is always the same file."""


def check_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"figures are written as {', '.join(FORMATS)}, not as '{name}'")
    if find_spec("matplotlib") is None:
        raise InputError("figures for print need matplotlib; run: pip install 'unravel-market[figures]'")


def figure(chart: Panels) -> Any:
    check_format("svg")
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    columns = min(chart.columns, len(chart.panels))
    rows = -(-len(chart.panels) // columns)
    height = 0.5 + rows * chart.height / 110
    marks = chart.marks
    with rc_context(_STYLE):
        made = Figure(figsize=(max(3.4 * columns, 6.0), height), layout="constrained")
        for number, panel in enumerate(chart.panels, 1):
            _draw(panel, made.add_subplot(rows, columns, number), marks)
        handles = [
            Line2D([], [], color=colour, **_look(marks[colour], line=colour in chart.lines))
            if colour in marks
            else Patch(color=colour)
            for colour in chart.legend.values()
        ]
        made.legend(handles, list(chart.legend), loc="outside upper left", ncols=6, frameon=False)
    return made


def save(chart: Panels, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    check_format(kind)
    from matplotlib import rc_context

    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context(_STYLE), replacing(path) as draft:
        figure(chart).savefig(draft, format=kind, dpi=200, metadata=_UNDATED.get(kind))


def _look(mark: Mark | None, line: bool) -> dict[str, Any]:
    """The arguments that give a series its marker and, if it is a `line`, its dashes."""
    if mark is None:
        return {"marker": "o", "markersize": 4.5, "linestyle": "-" if line else ""}
    dashes = (0, [length / 2 for length in mark.dashes]) if mark.dashes else "-"
    return {
        "marker": mark.shape.matplotlib,
        "markersize": 0.55 * mark.size,
        "linestyle": dashes if line else "",
    }


def _draw(panel: Panel, axes: Any, marks: Mapping[str, Mark]) -> None:
    above: Any = 0.0
    below: Any = 0.0
    for series in panel.series:
        x = series.x
        y = series.y
        colour = series.colour
        mark = None if panel.rows else marks.get(colour)
        if series.style == "bars" and panel.rows:
            axes.barh(y, x, panel.thickness, color=colour)
        elif series.style == "bars":
            axes.bar(x, y, 0.94, bottom=np.where(y >= 0, above, below), color=colour)
            above = above + y.clip(min=0)
            below = below + y.clip(max=0)
        elif series.style in ("points", "hollow"):
            face = colour if series.style == "points" else "white"
            axes.plot(x, y, color=colour, markerfacecolor=face, **_look(mark, line=False))
        else:
            look = _look(mark, line=True) | {"markevery": max(-(-len(x) // MOST_MARKERS), 1)}
            if series.style == "dashed":
                look |= {"linestyle": ":", "markerfacecolor": "none"}
            if mark is None and len(x) >= 3:
                look["marker"] = ""
            axes.plot(x, y, color=colour, linewidth=1.3, **look)
        if series.low is not None and panel.rows:
            axes.hlines(
                y, series.low, series.high, INK if series.style == "bars" else colour, linewidth=1, zorder=1.5
            )
        elif series.low is not None:
            axes.fill_between(x, series.low, series.high, color=colour, alpha=0.12, linewidth=0)
    if panel.diagonal:
        axes.plot([0, panel.reach], [0, panel.reach], ":", color=FAINT, linewidth=0.8)
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), panel.rows)
        axes.set_ylim(len(panel.rows) - 0.5, -0.5)
        axes.axvline(0, color=FAINT, linewidth=0.6)
    for axis in (axes.xaxis, axes.yaxis)[: 1 if panel.rows else 2]:
        axis.set_major_formatter(_tick)
        axis.get_major_locator().set_params(nbins=5)
    axes.grid(axis="x" if panel.rows else "y")
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.y_range:
        axes.set_ylim(panel.y_range)


def _tick(value: float, position: int) -> str:
    size, suffix = (1e6, "M") if abs(value) >= 1e6 else (1e3, "k") if abs(value) >= 1e3 else (1, "")
    return f"{round(value / size, 12) + 0.0:g}{suffix}".replace("-", "−")
