"""Figure 3 of Stevens, O'Neill and Papavasiliou: the spread of LOC among the suppliers that have any."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from plotly import graph_objects

from experiments.papers.ferc.days import NOTICEABLE, RULES, Day
from market.case.arrays import Array

AXIS = "LOC of one supplier on one day, $"
COLOUR = "#0072b2"


def draw(days: Sequence[Day], folder: Path) -> list[Path]:
    """As a page and, if matplotlib is installed, as an SVG."""
    by_rule = [loc[loc > NOTICEABLE] for loc in np.hstack([day.loc for day in days])]
    labels = [_label(rule, len(loc) / len(days)) for rule, loc in zip(RULES, by_rule, strict=True)]
    paths = [_page(by_rule, labels, folder / "ferc-loc.html")]
    if find_spec("matplotlib"):
        paths.append(_sheet(by_rule, labels, folder / "ferc-loc.svg"))
    return paths


def _label(rule: str, suppliers: float) -> str:
    name, _, variant = rule.replace(":", ", ").partition(", ")
    return f"{name}\n{variant}\n{suppliers:.0f} a day"


def _page(by_rule: list[Array], labels: list[str], path: Path) -> Path:
    page = graph_objects.Figure()
    for label, loc in zip(labels, by_rule, strict=True):
        page.add_box(y=loc, name=label.replace("\n", "<br>"), boxpoints=False, marker_color=COLOUR)
    page.update_layout(showlegend=False, template="plotly_white", yaxis={"title": AXIS, "type": "log"})
    page.write_html(path)
    return path


def _sheet(by_rule: list[Array], labels: list[str], path: Path) -> Path:
    from matplotlib.figure import Figure

    sheet = Figure(figsize=(8, 4), layout="constrained", facecolor="white")
    panel = sheet.add_subplot()
    panel.boxplot(by_rule, whis=(0, 100), medianprops={"color": COLOUR, "linewidth": 2})
    panel.set(yscale="log", ylabel=AXIS, xticklabels=labels)
    panel.grid(axis="y", alpha=0.3)
    sheet.savefig(path, metadata={"Date": None})
    return path
