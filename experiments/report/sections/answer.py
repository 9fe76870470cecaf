"""The first screen, and a chart for each of its answers."""

import calendar
import math
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from experiments.analysis.brief.answer import lead, topics
from experiments.analysis.brief.facts import Amount, RuleFacts
from experiments.analysis.brief.table import EXTRA_COST, first_table
from experiments.analysis.brief.words import counted, rule_meaning, rule_name
from experiments.analysis.headline import Estimate
from experiments.analysis.measures import CENT
from experiments.analysis.totals.year import amounts, by_month
from experiments.report.charts.chart import Chart
from experiments.report.charts.panels import Panel, Series
from experiments.report.charts.shapes import in_rows
from experiments.report.page import Block, Cell, Figure, Findings, Table, Tag
from experiments.report.sections.view import View

_MONTHS: dict[float, str] = {month: calendar.month_abbr[month] for month in range(1, 13)}
_LINES = "Thin lines are likely ranges (95% confidence intervals)."


def first_screen(view: View) -> list[Block]:
    brief = view.brief
    columns = first_table(brief)
    rows: list[list[Cell]] = [
        [Tag(rule, colour, rule_meaning(rule)), *(Figure(*column[number]) for column in columns.values())]
        for number, (rule, colour) in enumerate(view.rules())
    ]
    units = []
    for heading, column in columns.items():
        words = [brief.per] * ("$" in column[0][0]) + ["against offers at cost"] * (heading == EXTRA_COST)
        words += ["with its likely (95%) range"] * any(spread for _, spread in column)
        units.append(", ".join(words))
    table = Table(["Pricing rule", *columns], rows, ["", *units])
    return [Findings(lead(brief), {}), table, Findings("", topics(brief))]


def bars(view: View, title: str, values: Mapping[str, Mapping[str, Amount]]) -> Panel:
    """Money over the study's span, by rule and row."""
    scale, unit = view.scale(
        np.nanmax(np.abs([amount for rows in values.values() for amount in rows.values()]))
    )
    estimates = {
        rule: {
            row: Estimate(a.value / scale, math.nan, ends=(a.low / scale, a.high / scale))
            for row, a in rows.items()
        }
        for rule, rows in values.items()
    }
    return in_rows(title, unit, estimates, view.colours, bars=True)


def by_rule(view: View, title: str, amount: Callable[[RuleFacts], Amount]) -> Panel:
    return bars(view, title, {facts.rule: {facts.rule: amount(facts)} for facts in view.brief.rules})


def payments(view: View) -> Chart:
    first = view.brief.rules[0]
    others = [
        facts for facts in view.brief.rules if max(abs(facts.change.value), abs(facts.change_alone)) > CENT
    ]
    panels = [by_rule(view, "The whole bill", lambda facts: facts.payment)]
    caption = f"The bill covers energy, reserve and uplift. {_LINES}"
    if others:
        changes = {facts.rule: {"In all": facts.change} for facts in others}
        for facts in others if not view.truthful else ():
            changes[facts.rule]["The rule alone"] = Amount(facts.change_alone)
            changes[facts.rule]["Generators' responses"] = Amount(facts.change.value - facts.change_alone)
        panels.append(bars(view, f"Change from {rule_name(first.rule)}", changes))
        caption += (
            " Every rule is run on the same days, so a change can be known better than the bills themselves."
        )
        if not view.truthful:
            caption += (
                " The rule alone is the change if every generator offers at cost; responses are what their "
                "other offers add to that."
            )
    return Chart("Consumers' payments", caption, panels)


def months(view: View) -> Chart | None:
    comparison = view.brief.comparison
    if not comparison.month_days:
        return None
    frames = {rule: pd.concat(by_month(comparison, rule)).dropna(subset="total") for rule, _ in view.rules()}
    dates = frames[comparison.first].groupby("month")["dates"].first()
    if len(dates) < 6:
        return None
    panels = []
    for name, title in (("consumer_payment", "The bill"), ("uplift", "Uplift")):
        own = {rule: frame[frame["measure"] == name] for rule, frame in frames.items()}
        if (largest := max(rows["total"].abs().max() for rows in own.values())) > CENT:
            scale, unit = view.scale(largest, "a month")
            series = [
                Series(
                    rule,
                    view.colours[rule],
                    "line",
                    rows["month"].to_numpy(),
                    rows["total"].to_numpy() / scale,
                )
                for rule, rows in own.items()
            ]
            panels.append(Panel(title, "Month", unit, series, x_ticks=_MONTHS))
    count = f"{dates.min()} to {dates.max()} dates" if dates.nunique() > 1 else counted(dates.max(), "date")
    caption = f"Each month is scaled up from {count}, so single months are rough." * int(dates.min() < 28)
    return Chart("Month by month", caption, panels)


def self_scheduling(view: View) -> Chart | None:
    brief = view.brief
    if not any(facts.self_scheduling_days or facts.other_days for facts in brief.rules):
        return None
    shares = {
        facts.rule: {
            name: Estimate(100 * count / brief.days, math.nan)
            for name, count in (
                ("Any unit self-schedules", facts.self_scheduling_days),
                ("It displaces other plants", facts.displacing_days),
                ("Any marks up or withholds", facts.other_days),
            )
            if "marks up" not in name or any(other.other_days for other in brief.rules)
        }
        for facts in brief.rules
    }
    panels = [
        in_rows("How often", "% of days", shares, view.colours, bars=True),
        by_rule(view, "Extra production cost", lambda facts: facts.extra_cost),
    ]
    caption = (
        "A self-schedule displaces others only where the unit would not have produced that energy anyway. "
        f"Extra cost is against the same rule with every generator offering at cost. {_LINES}"
    )
    return Chart("Self-scheduling and its cost", caption, panels)


def date_by_date(view: View) -> Chart | None:
    """It shows whether a few days carry a result."""
    comparison = view.brief.comparison
    first = comparison.own[comparison.first]
    if not comparison.replicates.days_each or first["date"].nunique() < 2:
        return None
    daily = {
        f"Change in the bill from {rule_name(comparison.first)}": {
            rule: days["consumer_payment"] - first["consumer_payment"]
            for rule, days in comparison.own.items()
            if rule != comparison.first
        },
        "Extra production cost": {rule: amounts(comparison, rule)["extra_cost"] for rule in comparison.own},
    }
    panels = []
    for title, values in daily.items():
        series = []
        for rule, amount in values.items():
            mean = amount.groupby(first["date"]).mean()
            x = np.array([date.month + (date.day - 1) / 31 for date in mean.index])
            labels = [str(date) for date in mean.index]
            series.append(Series(rule, view.colours[rule], "points", x, mean.to_numpy(), labels=labels))
        if any(np.abs(own.y).max() > CENT for own in series):
            panels.append(Panel(title, "Date", "$ a day", series, x_ticks=_MONTHS))
    return Chart("Date by date", "Each point is one simulated date.", panels) if panels else None
