"""Charts across participants: who has LOC, who acts on it, and who pays."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.analysis.brief.facts import Amount
from experiments.analysis.measures import CENT
from experiments.report.charts.chart import Chart
from experiments.report.charts.panels import Panel, Series, Style
from experiments.report.charts.shapes import grouping
from experiments.report.sections.answer import bars
from experiments.report.sections.view import View

MOST_POINTS = 100


def gain_panel(audits: Mapping[str, pd.DataFrame], colours: Mapping[str, str]) -> Panel:
    """`audits` by rule, with `participant`, `loc`, `gain` and `resolved`."""
    series = []
    for rule, rows in audits.items():
        shown = rows.loc[rows[["loc", "gain"]].max(axis=1).nlargest(MOST_POINTS).index]
        for doubtful, part in shown.groupby((shown["gain"] > CENT) & ~shown["resolved"]):
            style: Style = "hollow" if doubtful else "points"
            x = part["loc"].to_numpy()
            y = part["gain"].to_numpy()
            series.append(Series(rule, colours[rule], style, x, y, labels=list(part["participant"])))
    title = "What a unit gains by deviating alone"
    return Panel(title, "LOC when truthful ($/day)", "Real gain ($/day)", series, diagonal=True)


GAIN_CAPTION = (
    "On the dotted line a unit can realise all of its LOC; below it, the price moves against the unit or "
    "uplift is lost; above it, the unit moves the price in its favour. Hollow points lie within the "
    "solver's gap."
)


def loc_and_gain(view: View) -> Chart | None:
    audits = {rule: view.results.table("audit", **view.keys(rule, True)) for rule, _ in view.rules()}
    panels = []
    caption = []
    if audits := {rule: rows for rule, rows in audits.items() if len(rows)}:
        panels.append(gain_panel(audits, view.colours))
        caption.append(f"Real gain has a point for each unit and audited day. {GAIN_CAPTION}")
    if not view.truthful:
        series = []
        for rule, colour in view.rules():
            units = pd.DataFrame({"x": view.units(rule, True)["loc"], "y": view.units(rule)["displacing"]})
            shown = units.loc[(units / units.max()).fillna(0).max(axis=1).nlargest(MOST_POINTS).index]
            x, y = shown.to_numpy().T
            series.append(Series(rule, colour, "points", x, y, labels=list(shown.index)))
        labels = "LOC when truthful ($/day)", "Displacing energy (MWh/day)"
        panels.append(Panel("How much a unit then self-schedules", *labels, series))
        caption.append("Self-scheduling has a point for each unit's mean day.")
    caption.append(f"Each rule shows its {MOST_POINTS} outermost points at most.")
    return Chart("LOC against real gain and self-scheduling", " ".join(caption), panels) if panels else None


def loc_distribution(view: View) -> Chart:
    sides = {"When truthful": True} | ({} if view.truthful else {"With agents": False})
    ranked = {
        title: {rule: view.units(rule, side)["loc"].sort_values(ascending=False) for rule, _ in view.rules()}
        for title, side in sides.items()
    }
    every = [loc for by_rule in ranked.values() for loc in by_rule.values()]
    count = min(max(int((loc > CENT).sum()) + 1 for loc in every), MOST_POINTS)
    top = max(float(loc.to_numpy().max(initial=1.0)) for loc in every)
    panels = []
    for title, by_rule in ranked.items():
        shown = {rule: loc.head(count) for rule, loc in by_rule.items()}
        series = [
            Series(
                rule,
                view.colours[rule],
                "line",
                1 + np.arange(len(loc)),
                loc.to_numpy(),
                labels=list(loc.index),
            )
            for rule, loc in shown.items()
        ]
        panels.append(
            Panel(title, "Units, ranked by LOC", "LOC ($/day)", series, y_range=(-0.03 * top, 1.05 * top))
        )
    caption = f"Mean LOC before uplift, of {MOST_POINTS} units at most. Point at a line for their names."
    return Chart("Lost opportunity cost (LOC) by unit", caption, panels)


def winners(view: View) -> Chart | None:
    """What the generators' responses change, within each rule."""
    if not any(facts.self_scheduling_days or facts.other_days for facts in view.brief.rules):
        return None
    comparison = view.brief.comparison
    changes = {
        rule: comparison.span * (_income(view, rule, False) - _income(view, rule, True))
        for rule, _ in view.rules()
    }
    who = view.participants(comparison.first)
    size = sum(change.abs() for change in changes.values())
    groups = grouping(list(who.index), list(who["technology"]), list(pd.Series(size)[who.index]), most=6)
    order = pd.Series(size).groupby(groups).sum().sort_values(ascending=False).index
    by_group = {
        rule: {name: Amount(amount) for name, amount in change.groupby(groups).sum()[order].round(2).items()}
        for rule, change in changes.items()
    }
    sides = {
        facts.rule: {
            "Suppliers' profit": Amount(changes[facts.rule].sum()),
            "Consumers' bill": facts.extra_payment,
        }
        for facts in view.brief.rules
    }
    panels = [bars(view, "Suppliers and consumers", sides), bars(view, "Profit by technology", by_group)]
    caption = "Each rule is set against itself with every generator offering at cost. Profit includes uplift."
    return Chart("What the generators' responses change", caption, panels)


def _income(view: View, rule: str, truthful: bool) -> pd.Series:
    rows = view.participants(rule, truthful)
    return rows["profit"] + rows["uplift"]
