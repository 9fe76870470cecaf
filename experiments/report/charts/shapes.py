"""The few kinds of series and panel that all pages are made of."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from experiments.analysis.headline import Estimate
from experiments.report.charts.colours import GROUPS, OTHER
from experiments.report.charts.panels import Panel, Series, Style

OTHERS = "all others"


def over_days(name: str, colour: str, rows: pd.DataFrame, values: pd.Series, most: int) -> Series:
    """The mean and the range of the seeds, in at most `most` steps of whole days. Steps in which
    nothing was measured are left out."""
    step = rows["day"] // -(-(rows["day"].max() + 1) // most)
    by_step = values.groupby([rows["seed"], step]).mean().unstack().dropna(axis=1, how="all")
    days = rows["day"].groupby(step).mean()[by_step.columns].to_numpy()
    by_seed = by_step.to_numpy()
    mean = by_seed.mean(axis=0)
    low, high = (by_seed.min(axis=0), by_seed.max(axis=0)) if len(by_seed) > 1 else (None, None)
    return Series(name, colour, "line", days, mean, low, high)


def in_rows(
    title: str,
    unit: str,
    values: Mapping[str, Mapping[str, Estimate]],
    colours: Mapping[str, str],
    bars: bool,
) -> Panel:
    """`values` by rule and row. Rules share a row side by side; a point is hollow if it is not resolved."""
    rows = list(dict.fromkeys(row for by_row in values.values() for row in by_row))
    shared = sum(map(len, values.values())) > len(rows)
    thickness = 0.72 / len(values) if shared else 0.6
    series = []
    for number, (rule, by_row) in enumerate(values.items()):
        offset = (number - (len(values) - 1) / 2) * thickness * shared
        for doubtful in (False, True):
            chosen = {row: e for row, e in by_row.items() if (e.doubt is not None and not bars) == doubtful}
            if chosen:
                x, low, high = np.array([(e.value, *e.interval) for e in chosen.values()]).T
                y = np.array([rows.index(row) for row in chosen]) + offset
                style: Style = "bars" if bars else "hollow" if doubtful else "points"
                series.append(Series(rule, colours[rule], style, x, y, low, high, list(chosen)))
    return Panel(title, unit, "", series, rows, thickness=thickness)


def grouping(
    names: Sequence[str], technologies: Sequence[str], weights: Sequence[float], most: int
) -> pd.Series:
    """Each participant's technology, or else its name. Only the `most` weightiest groups stay apart."""
    groups = pd.Series(
        [technology or name for name, technology in zip(names, technologies, strict=True)], names
    )
    totals = pd.Series(np.abs(weights), names).groupby(groups, sort=False).sum()
    return groups.where(groups.isin(totals.nlargest(most).index), OTHERS)


def stack_colours(power: pd.DataFrame) -> dict[str, str]:
    """For groups × periods, from the bottom of the stack up: the steadiest first."""
    steadiness = (power.mean(axis=1) / power.abs().max(axis=1)).fillna(0).drop(OTHERS, errors="ignore")
    colours = dict(zip(steadiness.sort_values(ascending=False, kind="stable").index, GROUPS, strict=False))
    return colours | ({OTHERS: OTHER} if OTHERS in power.index else {})


def stack(
    title: str,
    period: str,
    power: pd.DataFrame,
    colours: Mapping[str, str],
    y_range: tuple[float, float] | None = None,
) -> Panel:
    periods = np.arange(1, power.shape[1] + 1)
    series = [
        Series(name, colour, "bars", periods, power.loc[name].to_numpy()) for name, colour in colours.items()
    ]
    return Panel(title, period, "MW", series, y_range=y_range)


def period_label(minutes: int) -> str:
    return "Hour" if minutes == 60 else f"Period ({minutes} min)"
