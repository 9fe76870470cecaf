"""Charts along the days of evaluation and of training."""

from collections.abc import Callable, Mapping

import pandas as pd

from experiments.report.charts.chart import Chart
from experiments.report.charts.panels import Panel
from experiments.report.charts.shapes import over_days
from experiments.report.sections.view import View

_Curves = Mapping[tuple[str, str], Callable[[pd.DataFrame], pd.Series]]

_UNRAVELING: _Curves = {
    ("Self-scheduled", "% of energy"): lambda days: 100 * days["self_scheduled_share"],
    ("Self-scheduled and displacing others", "% of energy"): lambda days: 100 * days["displacing_share"],
    ("Extra production cost", "$/day"): lambda days: days["true_cost"] - days["benchmark_cost"],
}
_REGRET: _Curves = {("Regret", "$/day"): lambda days: days["regret"]}
_REWARD: _Curves = {
    ("Learners' reward", "% of a day's turnover"): lambda days: 100 * days["reward"],
}
_LEARNING: _Curves = {
    ("Learners that do not offer at cost", "% of learners"): lambda days: 100 * days["not_economic"],
}


def unraveling(view: View) -> Chart | None:
    if view.truthful:
        return None
    days = {rule: view.days(rule) for rule, _ in view.rules()}
    caption = (
        "Energy is self-scheduled if it is offered at the floor price. It displaces others only where it is "
        "above the unit's output with truthful offers; the rest would have run anyway. "
    )
    panels = _panels(view, days, _UNRAVELING, "Evaluated day", most=60)
    return Chart("Evaluated days", caption + _BANDS, panels, columns=3)


def learning(view: View) -> Chart | None:
    curves = {rule: view.results.table("curves", **view.keys(rule)) for rule, _ in view.rules()}
    if not (curves := {rule: curve for rule, curve in curves.items() if len(curve)}):
        return None
    measured = all("regret" in curve for curve in curves.values())
    caption = (
        "Regret is what the learners would gain by the offers that paid them best on earlier days. "
        * measured
    )
    caption += "If a curve still moves at its end, more days of training are needed. "
    first = _REGRET if measured else _REWARD
    shown = {**first, **_LEARNING, **dict(list(_UNRAVELING.items())[1:])}
    return Chart(
        "Days of training", caption + _BANDS, _panels(view, curves, shown, "Day of training", most=25)
    )


_BANDS = "Lines are means, and bands the range of the seeds. Long runs are averaged over several days."


def _panels(
    view: View, rows: Mapping[str, pd.DataFrame], curves: _Curves, along: str, most: int
) -> list[Panel]:
    return [
        Panel(
            title,
            along,
            unit,
            [over_days(rule, view.colours[rule], days, value(days), most) for rule, days in rows.items()],
        )
        for (title, unit), value in curves.items()
    ]
