"""What the generators make of their LOC."""

import numpy as np
import pandas as pd

from experiments.analysis.learning import LOC_STEPS, POLICY_COLUMNS, policy_frame, response_frame
from experiments.report.charts.chart import Chart
from experiments.report.charts.panels import Panel, Series
from experiments.report.page import Cell, Table, Tag
from experiments.report.sections.view import View

_TICKS = dict[float, str](enumerate(["none", *(f"<{100 * step:g}" for step in LOC_STEPS[1:]), "more"]))
_PANELS = {False: "After a day at cost", True: "After a day of self-scheduling"}


def policy(view: View) -> Chart | None:
    if view.truthful or not view.results.has_column("participants", "seen_loc"):
        return None
    counts = {
        rule: policy_frame(view.chunks("participants", POLICY_COLUMNS, rule, truthful=False))
        for rule, _ in view.rules()
    }
    if not any(rows["self_schedules"].any() for rows in counts.values()):
        return None
    panels = [
        Panel(
            title,
            "Yesterday's LOC as it was shown, % of a day's turnover",
            "Self-schedules, % of days",
            [
                _chance(rule, view.colours[rule], rows[rows["before"] == before])
                for rule, rows in counts.items()
            ],
            y_range=(-5, 105),
            x_ticks=_TICKS,
        )
        for before, title in _PANELS.items()
    ]
    caption = (
        "How often a generator self-commits or self-schedules on an evaluated day, against the lost "
        "opportunity cost (LOC) that it saw that morning. Its turnover is what a day at full output would "
        "earn at a typical price. A unit that self-schedules has little LOC left to see the next day. Points "
        "that rise show that LOC goes with self-scheduling, and not yet that it causes it."
    )
    return Chart("Self-scheduling against the LOC that was seen", caption, panels)


def _chance(rule: str, colour: str, rows: pd.DataFrame) -> Series:
    chance = 100 * rows["self_schedules"] / rows["days"]
    labels = [f"{days:,} unit-days" for days in rows["days"]]
    return Series(rule, colour, "points", rows["step"].to_numpy(float), chance.to_numpy(float), labels=labels)


def response_table(view: View) -> Table | None:
    found = response_frame(view.results).to_dict("records")
    rows: list[list[Cell]] = [
        [Tag(rule, colour), _points(row["response"]), _range(row["low"], row["high"]), f"{row['units']:,}"]
        for rule, colour in view.rules()
        for row in found
        if view.keys(rule).items() <= row.items()
    ]
    caption = (
        "Each generator was paid a random share of its lost opportunity cost (LOC), drawn anew for each "
        "seed. The response is the change in the share of days on which a generator self-schedules, from "
        "being paid none of its LOC to being paid all. It needs at least two seeds, and its interval needs "
        "three."
    )
    header = ["Rule", "Response", "95% interval", "Generators"]
    units = ["", "percentage points", "percentage points", ""]
    return Table(header, rows, units, "Does paying LOC stop self-scheduling?", caption) if rows else None


def _points(share: float) -> str:
    return "not measured" if np.isnan(share) else f"{100 * share:+.1f}"


def _range(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"{_points(low)} to {_points(high)}"
