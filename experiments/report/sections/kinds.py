"""What is owed to self-scheduling, and what to market power."""

from experiments.analysis.kinds import COLUMNS, split
from experiments.analysis.measures import MONEY
from experiments.report.page import Cell, Table, Tag
from experiments.report.sections.view import View


def kinds_table(view: View) -> Table | None:
    rows: list[list[Cell]] = [
        [Tag(rule, colour), kind, *(cells.get(name, "") for name in COLUMNS)]
        for rule, colour in view.rules()
        for kind, cells in split(view.results, view.setting, rule).items()
    ]
    caption = (
        "Self-scheduling answers to non-convexity; markups and withholding are market power. A kind's cost "
        "and payment are what it adds alone, with the others put back to cost. The rest is what they do "
        "together. A regret counts for the kind of its deviation, and a "
        "return to cost for the rest. The 95% intervals are not corrected for their number."
    )
    header = ["Rule", "Kind", *(name.capitalize() for name in COLUMNS)]
    return (
        Table(header, rows, ["", "", *[MONEY] * len(COLUMNS)], "By kind of action", caption, 2)
        if rows
        else None
    )
