"""Extra cost by the size of a system's blocks and the price of its flexible supply, for each rule."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from findings.markdown import markdown, number

COLUMNS = 4
MARKERS = "o^sD"
_STYLE: Any = {"font.size": 8, "svg.fonttype": "none", "svg.hashsalt": "unravel"}


def extra_cost(replicates: pd.DataFrame) -> pd.Series:
    """In percent, by rule, size and price."""
    size, price = (replicates["case"].str.split(":").str[part].astype(float) for part in (1, 2))
    sums = replicates.groupby([replicates["rule"], size.rename("size"), price.rename("price")], sort=False)
    return 100 * sums["extra_cost"].sum() / sums["cost"].sum()


def table(replicates: pd.DataFrame) -> str:
    by_rule = extra_cost(replicates).unstack("rule")[replicates["rule"].unique()]
    rows = [
        [f"{size:g}", f"{price:g}", *(number(value, 1) for value in values)]
        for (size, price), *values in by_rule.itertuples()
    ]
    return markdown(
        ["Block minimum, % of load", "Import cost ÷ block cost"], [f"`{rule}`" for rule in by_rule], rows
    )


def draw(replicates: pd.DataFrame, systems: pd.DataFrame, path: Path) -> Path:
    costs = extra_cost(replicates)
    rules = replicates["rule"].unique()
    shades = PowerNorm(0.5, 0, max(costs.max(), 1), clip=True)
    with rc_context(_STYLE):
        figure = Figure(figsize=(10, 5.2), layout="constrained")
        *panels, last = figure.subplots(len(rules) // COLUMNS + 1, COLUMNS).flat
        for axes in [*panels[len(rules) :], last]:
            axes.set_axis_off()
        for rule, axes in zip(rules, panels, strict=False):
            _draw_cells(axes, costs[rule].unstack("size").sort_index(), shades)
            for system, marker in zip(systems.itertuples(), MARKERS, strict=False):
                axes.plot(system.size, system.price, marker, color="#0072B2", ms=4, label=system.system)
            axes.set_title(rule, loc="left", fontweight="bold")
        title = "Cells: extra cost, % of production cost\n\nPublic systems"
        last.legend(*panels[0].get_legend_handles_labels(), title=title, loc="center", frameon=False)
        figure.supxlabel("A block's minimum output, % of the mean load", fontsize=9)
        figure.supylabel("Cost of flexible supply, as a multiple of the blocks' cost", fontsize=9)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, metadata={"Date": None})
    return path


def _draw_cells(axes: Any, costs: pd.DataFrame, shades: PowerNorm) -> None:
    """Sizes and prices double from cell to cell, so on logarithmic axes the cells are equal."""
    sizes, prices = costs.columns.to_numpy(float), costs.index.to_numpy(float)
    x, y = (np.append(values, 2 * values[-1]) / np.sqrt(2) for values in (sizes, prices))
    axes.pcolormesh(x, y, costs, norm=shades, cmap="Oranges", edgecolors="white", linewidth=0.5)
    for (price, size), value in costs.stack().items():
        colour = "white" if shades(value) > 0.65 else "black"
        axes.text(size, price, number(value, 1), ha="center", va="center", color=colour, fontsize=7)
    axes.set(xscale="log", yscale="log")
    axes.minorticks_off()
    ticks = [sizes[0] / 8, sizes[0] / 2, *sizes]
    axes.set_xticks(ticks, [f"{size:g}" for size in ticks])
    axes.set_yticks(prices, [f"{price:g}" for price in prices])
    axes.spines[["top", "right"]].set_visible(False)
