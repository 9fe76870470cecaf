"""A study's outcomes, drawn and as a table."""

from collections.abc import Sequence

from experiments.analysis.headline import Estimate
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import rule_colours
from experiments.report.charts.panels import Panel
from experiments.report.charts.shapes import in_rows
from findings.pooling import Outcome

FUNNEL = ("LOC", "unpaid", "wants more", "gain with hindsight", "expected gain", "extra cost")
RESPONSE = ("self-scheduled, %", "displacing, %", "extra cost, %", "extra payment, %", "payment's spread, %")
RELATIVE = ("LOC, % of cost", "wants more, % of cost")


def chart(title: str, outcomes: Sequence[Outcome], measures: Sequence[str]) -> Chart:
    """One panel for each of the `measures`. Without any, the funnel."""
    colours = rule_colours(dict.fromkeys(outcome.rule for outcome in outcomes))
    if not measures:
        stages = {o.rule: {stage: o.cells[stage] for stage in FUNNEL if stage in o.cells} for o in outcomes}
        return Chart(title, "", [in_rows(title, "$ a day, with 95% intervals", stages, colours, bars=True)])
    return Chart(title, "", [_panel(measure, outcomes, colours) for measure in measures])


def _panel(measure: str, outcomes: Sequence[Outcome], colours: dict[str, str]) -> Panel:
    values: dict[str, dict[str, Estimate]] = {}
    for outcome in outcomes:
        values.setdefault(outcome.rule, {})[outcome.setting] = outcome.cells[measure]
    return in_rows(measure[0].upper() + measure[1:], "", values, colours, bars=False)


def markdown(outcomes: Sequence[Outcome], measures: Sequence[str]) -> str:
    shown = measures or (*FUNNEL[:-1], *RELATIVE, *RESPONSE)
    names = [
        name
        for name in (*shown, "days unsettled, %", "regret left")
        if all(name in o.cells for o in outcomes)
    ]
    rows = [["", *names, "cost at most, %"], ["---"] * (len(names) + 2)]
    for outcome in outcomes:
        cells = [f"{outcome.cells[name].text} {outcome.cells[name].spread}".strip() for name in names]
        label = f"`{outcome.rule}` {outcome.setting}".strip()
        rows.append([label, *cells, Estimate(outcome.at_most, 0).text])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
