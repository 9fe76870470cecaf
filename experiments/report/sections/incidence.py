"""Who gets the uplift, and who gains and loses from a change of rule."""

import pandas as pd

from experiments.analysis.brief.facts import Amount
from experiments.analysis.brief.words import dollars, percent, rule_name, rule_title
from experiments.analysis.measures import CENT
from experiments.analysis.totals.incidence import CONSUMERS, has_zones
from experiments.report.charts.chart import Chart
from experiments.report.charts.shapes import OTHERS
from experiments.report.page import Cell, Figure, Table
from experiments.report.sections.answer import bars, by_rule
from experiments.report.sections.view import View

MOST_GROUPS = 8

_VIEWS = {
    "zone": ("payment", "Consumers' bill", "Zone"),
    "owner": ("income", "Profit", "Owner"),
    "technology": ("income", "Profit", "Technology"),
}


def uplift(view: View) -> Chart | None:
    if all(abs(facts.uplift.value) < CENT for facts in view.brief.rules):
        return None
    rows = _largest(view.brief.incidence("technology"), "uplift")
    values = {
        rule: {row.group: Amount(row.uplift) for row in own.itertuples()}
        for rule, own in rows.groupby("rule", sort=False)
    }
    panels = [by_rule(view, "In all", lambda facts: facts.uplift), bars(view, "Who receives it", values)]
    caption = (
        "Consumers pay uplift on top of the prices, in proportion to the energy that they take. Unlike a "
        "price, it cannot be hedged, and gives others no signal to invest."
    )
    return Chart("Uplift by rule and technology", caption, panels)


def changes(view: View) -> Chart | None:
    panels = []
    for by, (name, what, _) in _VIEWS.items():
        if len(rows := _changed(view, by)):
            values = {
                rule: {
                    row["group"]: Amount(*(row[f"{name}_change{end}"] for end in ("", "_low", "_high")))
                    for row in own.to_dict("records")
                }
                for rule, own in rows.groupby("rule", sort=False)
            }
            panels.append(bars(view, f"{what} by {by}", values))
    caption = (
        "Profit includes uplift, and is before the plants' capital and other yearly fixed costs. Thin lines "
        "are likely ranges. A plant without an owner or a technology stands for itself."
    )
    return Chart(f"Change from {rule_name(view.brief.comparison.first)}", caption, panels) if panels else None


def change_table(view: View, by: str) -> Table | None:
    name, what, group = _VIEWS[by]
    found = _changed(view, by)
    if not len(found):
        return None
    parts = {} if view.truthful else {"From the rule alone": "rule", "From generators' responses": "response"}
    rows: list[list[Cell]] = []
    for rule, own in found.groupby("rule", sort=False):
        rows.append([rule_title(rule)])
        for row in own.to_dict("records"):
            change = row[f"{name}_change"]
            before = row[name] - change
            share = (
                percent(change / before, signed=True) if before > 0.1 * abs(change) and before > CENT else ""
            )
            split = [dollars(row[f"{name}_change_{part}"], signed=True) for part in parts.values()]
            rows.append(
                [row["group"], dollars(before), Figure(dollars(change, signed=True), ""), share, *split]
            )
    header = [group, f"Under {rule_name(view.brief.comparison.first)}", "Change", "In percent", *parts]
    caption = (
        "Each zone pays for energy at its own prices. Uplift and reserve are shared in proportion to the "
        "energy that the zones take each day."
    )
    return Table(header, rows, title=f"{what} by {by}, {view.brief.per}", caption=caption * (by == "zone"))


def _changed(view: View, by: str) -> pd.DataFrame:
    """The rows of the rules that change anything. There are none where there is just one group."""
    brief = view.brief
    if len(brief.rules) < 2 or (by == "zone" and not has_zones(view.results)):
        return pd.DataFrame()
    rows = brief.incidence(by)
    column = f"{_VIEWS[by][0]}_change"
    rows = _largest(rows[rows[column].abs().groupby(rows["rule"]).transform("max") > CENT], column)
    return rows if rows["group"].nunique() > (by == "zone") else rows[:0]


def _largest(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """The groups in which `column` is largest, and the sum of all others, which has no interval."""
    size = rows[rows["group"] != CONSUMERS].set_index("group")[column].abs().groupby("group").max()
    order = size[size > CENT].sort_values(ascending=False, kind="stable").index
    named = order if len(order) <= MOST_GROUPS + 1 else order[:MOST_GROUPS]
    kept = rows[rows["group"].isin(named)].sort_values(
        "group", key=lambda groups: groups.map(named.get_loc), kind="stable"
    )
    rest = (
        rows[rows["group"].isin(order.difference(named))].groupby("rule", sort=False).sum(numeric_only=True)
    )
    rest = rest.drop(columns=rest.filter(regex="_(low|high)$").columns).reset_index().assign(group=OTHERS)
    return pd.concat([kept, rest]) if len(rest) else kept
