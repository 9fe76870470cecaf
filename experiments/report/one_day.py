"""The pages of `unravel clear` and `unravel audit`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.analysis.headline import Estimate
from experiments.analysis.measures import CENT
from experiments.days.audit import Audit
from experiments.days.audit_text import HEADER, LEGEND, audit_rows, audit_sums
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import GROUPS, rule_colours
from experiments.report.charts.panels import Panel, Series
from experiments.report.charts.shapes import grouping, in_rows, period_label, stack, stack_colours
from experiments.report.page import Block, Cell, Findings, Notice, Page, Section, Table, Tag, write_page
from experiments.report.sections.by_unit import GAIN_CAPTION, gain_panel
from experiments.text import money
from market.case import Case
from market.clearing import Clearing
from market.designs.day_ahead import Priced
from market.pricing.prices import load_weights

_MOST_LISTED = 10


def write_day_page(
    clearing: Clearing, priced: Mapping[str, Priced], path: Path, failures: Sequence[str] = ()
) -> None:
    case = clearing.case
    colours = rule_colours(priced)
    load = load_weights(case)
    periods = np.arange(1, case.periods + 1)
    rows: list[list[Cell]] = []
    lines = []
    for rule, day in priced.items():
        books = day.books
        price = day.prices.energy
        amounts = (
            day.clearing.cost,
            books.total_loc,
            books.total_shortfall,
            books.uplift.sum(),
            books.consumer_payment,
        )
        rows.append([Tag(rule, colours[rule]), *map(money, (np.average(price, weights=load), *amounts))])
        lines.append(Series(rule, colours[rule], "line", periods, np.average(price, axis=0, weights=load)))
    header = ["Rule", "Mean price", "Production cost", "LOC", "Shortfall", "Uplift", "Consumers pay"]
    loc = {rule: day.books.total_loc for rule, day in priced.items()}
    ends = dict.fromkeys(
        f"${money(loc[rule])} under {rule}"
        for rule in (min(loc, key=loc.__getitem__), max(loc, key=loc.__getitem__))
    )
    lead = f"The day costs ${money(clearing.cost)}. Lost opportunity cost (LOC) is {' and '.join(ends)}."
    answer: list[Block] = [Findings(lead, {}), Table(header, rows, ["", "$/MWh", *"$" * 5])]
    notices = [*failures, *clearing.scarcity, *clearing.notes]
    answer += [Notice(notices)] if notices else []
    prices = Panel("Buses weighted by their load", period_label(case.period_minutes), "$/MWh", lines)
    sections = [
        Section("The answer", answer),
        Section("Prices", [Chart("Energy prices", "", [prices])]),
        Section("Dispatch", [_dispatch(clearing)]),
        Section("Who has the LOC", [_losers(case, priced, colours)]),
    ]
    write_page(
        Page("One day under each rule", [*_facts(case), f"optimality gap {clearing.gap:.1e}"], sections), path
    )


def write_audit_page(case: Case, audits: Sequence[Audit], path: Path) -> None:
    colours = rule_colours(audit.rule for audit in audits)
    frames = {audit.rule: audit.frame().rename(columns={"unit": "participant"}) for audit in audits}
    topics = {}
    sections = []
    for audit in audits:
        loc, gains, beyond = audit_sums(audit)
        topics[f"Under {audit.rule}"] = (
            f"{len(audit.deviations)} of {audit.units} units were audited. Their lost opportunity cost "
            f"(LOC) is ${loc}. They could gain ${gains}; gains that exceed the solver's optimality gap sum "
            f"to ${beyond}."
        )
        header = [word[:1].upper() + word[1:] for word in HEADER]
        rows = audit_rows(audit)
        sections.append(Section(audit.rule, [Table(header, rows, ["", "", *"$" * 5, ""], text_columns=2)]))
    gaining = [audit.rule for audit in audits if any(d.gain and d.resolved for d in audit.deviations)]
    lead = (
        f"Some unit gains by deviating alone under {', '.join(gaining)}."
        if gaining
        else "No audited unit gains more than the solver's gap by deviating alone."
    )
    chart = Chart("LOC against real gain", GAIN_CAPTION, [gain_panel(frames, colours)])
    sections.insert(0, Section("The answer", [Findings(lead, topics), LEGEND, chart]))
    write_page(Page("What does a unit really gain by deviating?", _facts(case), sections), path)


def _facts(case: Case) -> list[str]:
    size = [f"{len(case.units):,} units", f"{case.periods} periods"]
    return [case.name, *([str(case.start)] if case.start else []), *size]


def _dispatch(clearing: Clearing) -> Chart:
    case = clearing.case
    names = [p.name for p in clearing.case.participants]
    power = pd.DataFrame(clearing.schedule.injection(case), names)
    groups = grouping(names, [p.technology for p in case.participants], list(power.sum(axis=1)), len(GROUPS))
    power = power.groupby(groups).sum()
    return Chart(
        "Net output", "", [stack("", period_label(case.period_minutes), power, stack_colours(power))]
    )


def _losers(case: Case, priced: Mapping[str, Priced], colours: Mapping[str, str]) -> Chart:
    panels = []
    for title, name in (("LOC", "loc"), ("Shortfall", "shortfall")):
        amounts = {rule: getattr(day.books, name) for rule, day in priced.items()}
        largest = np.max(list(amounts.values()), axis=0)
        most = np.argsort(-largest, kind="stable")[: np.clip((largest > CENT).sum(), 1, _MOST_LISTED)]
        values = {
            rule: {case.participants[i].name: Estimate(amount[i], math.nan) for i in most}
            for rule, amount in amounts.items()
        }
        panels.append(in_rows(title, "$", values, colours, bars=True))
    return Chart(
        "The participants with the largest amounts", "Both are before uplift. A shortfall is a loss.", panels
    )
