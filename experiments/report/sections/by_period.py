"""Charts along the periods of a day: prices and dispatch."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import GROUPS
from experiments.report.charts.panels import Panel, Series, Style
from experiments.report.charts.shapes import grouping, period_label, stack, stack_colours
from experiments.report.sections.view import View

_QUANTILES = np.linspace(0, 1, 101)


def prices(view: View) -> Chart:
    profiles = []
    durations = []
    sides: dict[bool, Style] = {True: "line"} if view.truthful else {True: "dashed", False: "line"}
    for rule, colour in view.rules():
        for benchmark, style in sides.items():
            price = system_price(view, rule, benchmark)
            # On a day whose clocks change, the same period is another time of day.
            length = price.groupby(["seed", "day"]).transform("size")
            mean = price[length == length.mode()[0]].groupby("period").mean()
            profiles.append(Series(rule, colour, style, mean.index.to_numpy(), mean.to_numpy()))
            durations.append(
                Series(rule, colour, style, 100 * _QUANTILES, np.quantile(price, 1 - _QUANTILES))
            )
    # A few hours at the cap or the floor would flatten all the others.
    low = min(s.y[-3] for s in durations)
    high = max(s.y[2] for s in durations)
    room = 0.15 * (high - low) + 0.02 * abs(high) + 0.01
    extremes = min(s.y[-1] for s in durations), max(s.y[0] for s in durations)
    cut = extremes[0] < low - room or extremes[1] > high + room
    shown = (max(low - room, extremes[0] - room / 4), high + room) if cut else None
    panels = [
        Panel("Mean price through the day", period_word(view), "$/MWh", profiles),
        Panel("Price duration", "% of periods with a higher price", "$/MWh", durations, y_range=shown),
    ]
    caption = "Over all evaluated days and seeds; buses are weighted by their load."
    if not view.truthful:
        caption += " Thin dotted lines are with every generator offering at cost, and the others with agents."
    if any(rule == "pay-as-bid" for rule, _ in view.rules()):
        caption += (
            " Under pay-as-bid these marginal prices are only indicative; everyone is paid their offer."
        )
    if cut:
        caption += (
            f" The duration axis is cut: prices run from {extremes[0]:,.2f} to {extremes[1]:,.2f} $/MWh."
        )
    return Chart("Energy prices", caption, panels)


def dispatch(view: View) -> dict[str, Chart]:
    """By rule, the day on which most energy was displaced."""
    charts = {}
    for rule, _ in view.rules():
        days = view.days(rule)
        day = days.loc[days["displaced_energy"].idxmax()]
        chart = dispatch_of(view, rule, {"seed": int(day["seed"]), "day": int(day["day"])})
        caption = (
            f"The day with most displacement: {day['displaced_energy']:,.0f} MWh, against "
            f"{days['displaced_energy'].mean():,.0f} on the mean day. Shifts within one colour do not show."
        )
        date = "" if pd.isna(day["date"]) else f" ({day['date']})"
        charts[rule] = replace(chart, title=chart.title + date, caption=caption * (not view.truthful))
    return charts


def dispatch_of(view: View, rule: str, when: dict[str, int]) -> Chart:
    """One day's output in the truthful market and, where there are agents, with them and its change."""
    who = view.participants(view.brief.comparison.first, True)
    groups = grouping(list(who.index), list(who["technology"]), list(who["energy"]), len(GROUPS))
    both = before, after = [_power(view, rule, side, when, groups) for side in (True, False)]
    colours = stack_colours(before)
    span = min(p.clip(upper=0).sum().min() for p in both), max(p.clip(lower=0).sum().max() for p in both)
    shown = (1.04 * span[0], 1.04 * span[1] + 1e-6)
    panels = [stack("Truthful offers", period_word(view), before, colours, shown)]
    if not view.truthful:
        panels.append(stack("With agents", period_word(view), after, colours, shown))
        panels.append(stack("Change", period_word(view), (after - before).round(6), colours))
    return Chart(f"{rule}: seed {when['seed']}, day {when['day']}", "", panels, columns=3)


def period_word(view: View) -> str:
    return period_label(view.results.manifest["cases"][view.setting.keys["case"]]["period_minutes"])


def system_price(view: View, rule: str, truthful: bool, when: dict[str, int] | None = None) -> pd.Series:
    """By seed, day and period, with the buses weighted by their load; of all days, or of one."""
    index = ["seed", "day", "period"]
    columns = ["period", "price", "load"]
    chunks = view.chunks("prices", columns, rule, truthful)
    if when is not None:
        chunks = view.results.chunks("prices", [*when, *columns], **view.keys(rule, truthful), **when)
    sums = []
    for rows in chunks:
        load = rows["load"].clip(lower=0) + 1e-12
        sums.append(rows[index].assign(load=load, paid=load * rows["price"]).groupby(index).sum())
    total = pd.concat(sums).groupby(index).sum()
    return total["paid"] / total["load"]


def _power(view: View, rule: str, benchmark: bool, when: dict[str, int], groups: pd.Series) -> pd.DataFrame:
    rows = view.results.table(
        "dispatch", ["participant", "period", "power"], **view.keys(rule, benchmark), **when
    )
    return rows.pivot(index="participant", columns="period", values="power").groupby(groups).sum()
