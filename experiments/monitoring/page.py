"""The study as a page in the report's style."""

from pathlib import Path

import numpy as np

from experiments.analysis.brief.words import rule_title
from experiments.monitoring import summary
from experiments.monitoring.findings import Tables
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import GROUPS, INK
from experiments.report.charts.panels import Panel, Series, Style
from experiments.report.page import Block, Findings, Notice, Page, Section, Table, write_page

_MOST_LISTED = 50


def write_monitor_page(found: Tables, path: Path) -> None:
    failed = [f"{date} is left out: {cause}" for date, cause in found.failed.items()]
    answer: list[Block] = [Findings(summary.lead(found), {}), Notice([*failed, *summary.CAUTIONS])]
    sections = [
        Section("The answer", [*answer, _table(summary.by_day(found))]),
        Section("Prices and payments", [_table(summary.by_rule(found), titled=False), _prices(found)]),
    ]
    if not found.units.empty:
        tables = [_table(summary.by_flag(found, table, _MOST_LISTED)) for table in ("units", "owners")]
        sections.append(Section("Who self-committed", tables))
    if published := [_table(listing) for listing in summary.at_published(found)]:
        sections.append(Section("What was published", published))
    if found.notes:
        sections.append(Section("Assumptions and notes", [Notice(found.notes)]))
    dates = list(found.days["date"].unique())
    facts = [found.name, " to ".join(dict.fromkeys([dates[0], dates[-1]]))]
    facts.append(f"optimality gap at most {found.days['gap'].max():.1e}")
    write_page(Page("What did self-commitment cost?", list(dict.fromkeys(facts)), sections), path)


def _table(listing: summary.Listing, titled: bool = True) -> Table:
    return Table(
        listing.header,
        listing.rows,
        title=listing.title if titled else "",
        caption=listing.caption,
        text_columns=listing.text_columns,
    )


def _prices(found: Tables) -> Chart:
    """A week or less is drawn period by period, and anything longer as its average day."""
    prices = found.prices
    in_full = found.days["date"].nunique() <= 7
    panels = []
    for rule in found.rules:
        styles: tuple[tuple[str, str, str, Style], ...] = (
            ("observed", rule, INK, "line"),
            ("economic", rule, GROUPS[1], "line"),
            ("published", "", GROUPS[0], "dashed"),
        )
        lines = []
        for market, of_rule, colour, style in styles:
            own = prices[(prices["market"] == market) & (prices["rule"] == of_rule)]
            values = (own["price"] if in_full else own.groupby("period")["price"].mean()).to_numpy()
            if len(values):
                lines.append(
                    Series(market.capitalize(), colour, style, np.arange(1, len(values) + 1), values)
                )
        panels.append(Panel(rule_title(rule), "Period" if in_full else "Period of the day", "$/MWh", lines))
    caption = (
        "Observed is the simulated clearing of the offers as they were made. Economic is the same with the "
        "must-run flags removed."
    )
    return Chart("Energy prices" if in_full else "Energy prices, averaged over the days", caption, panels)
