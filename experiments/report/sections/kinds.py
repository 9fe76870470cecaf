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
        "Self-scheduling is a response to non-convex costs, whereas markups and withholding use market "
        "power. Each kind's extra cost and payment are what it adds alone, with all other offers reset to "
        "cost. The row called rest has what the kinds add in combination. Regret is what generators could "
        "gain by changing their offers. It counts for the kind of offer that would bring the gain, and for "
        "the rest if that is a return to cost. The 95% intervals are not corrected for the number of "
        "comparisons."
    )
    header = ["Rule", "Kind", *(name.capitalize() for name in COLUMNS)]
    return (
        Table(header, rows, ["", "", *[MONEY] * len(COLUMNS)], "By kind of action", caption, 2)
        if rows
        else None
    )
