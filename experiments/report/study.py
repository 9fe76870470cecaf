"""The report of a results folder: the answer, a chart of each of its parts, the funnel, and the method
last."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from experiments.analysis import statistics
from experiments.analysis.brief.certainty import warnings
from experiments.analysis.brief.facts import Brief
from experiments.analysis.brief.table import size_of
from experiments.analysis.brief.words import rule_title
from experiments.analysis.cautions import cautions, scarcity_lines
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import rule_colours
from experiments.report.page import Block, Notice, Page, Section, write_page
from experiments.report.sections import (
    answer,
    by_period,
    by_unit,
    incidence,
    learners,
    over_time,
    overview,
    regret,
)
from experiments.report.sections.kinds import kinds_table
from experiments.report.sections.method import method, settings_table
from experiments.report.sections.view import View
from experiments.report.sections.worst_day import Explainer, most_displacement
from market.errors import InputError

TITLE = "Who pays and who earns under each pricing rule?"


def write_report(briefs: list[Brief], path: Path, explainer: Explainer) -> None:
    results = briefs[0].results
    views = _views(briefs)
    differences = statistics.differences_of(results)
    settings = [view.setting for view in views]
    colours = views[0].colours
    failures = [f"Run {name} failed, and is left out: {error}" for name, error in results.failures.items()]
    general = [*failures, *cautions(results)]

    def each(title: str, blocks: Callable[[View], Iterable[Block | None]], *shared: Block | None) -> Section:
        made = [[block for block in blocks(view) if block is not None] for view in views]
        return Section(title, [block for block in shared if block is not None], made if any(made) else ())

    def opening(view: View) -> list[Block]:
        found = [*warnings(view.brief), *general]
        return [*answer.first_screen(view), *[Notice(found, "Read with care")] * bool(found)]

    funnel = [regret.funnel_chart(settings, colours), regret.funnel_table(settings, colours)]
    scarcity = scarcity_lines(results, most=20)
    sections = [
        each("The answer", opening),
        each("What consumers pay", lambda view: [answer.payments(view), answer.months(view)]),
        each("Uplift", lambda view: [incidence.uplift(view)]),
        each(
            "Who gains and loses",
            lambda view: [
                incidence.changes(view),
                *(incidence.change_table(view, by) for by in ("zone", "owner")),
            ],
        ),
        each(
            "Self-scheduling",
            lambda view: [
                answer.self_scheduling(view),
                by_unit.winners(view),
                kinds_table(view),
                learners.response_table(view),
            ],
        ),
        each("The day with most displacement", lambda view: most_displacement(view, explainer)),
        each(
            "How sure this is",
            lambda view: [
                answer.date_by_date(view),
                regret.certificate_table(view),
                regret.spread_table(view),
            ],
            regret.distance_table(settings, colours),
        ),
        Section("From incentive to cost", [regret.FUNNEL, *filter(None, funnel)] if any(funnel) else []),
        replace(
            each(
                "Further detail",
                lambda view: [
                    by_period.prices(view),
                    over_time.unraveling(view) if not view.brief.comparison.replicates.days_each else None,
                    over_time.learning(view),
                    learners.policy(view),
                    by_unit.loc_distribution(view),
                    by_unit.loc_and_gain(view),
                    regret.who_gains(view),
                    overview.rule_against_rule(view, differences),
                    *overview.all_measures(view),
                ],
                overview.answer_table(settings, colours),
                Notice(scarcity, "Where load or reserve could not be met") if scarcity else None,
            ),
            folded=True,
        ),
        Section("Method", [*method(results), settings_table(results)]),
    ]
    page = Page(
        results.manifest["title"] or TITLE,
        size_of(results),
        [section for section in sections if section.blocks or section.by_setting],
        [setting.label for setting in settings],
        {rule: rule_title(rule) for rule in colours},
    )
    write_page(page, path)


def figures(briefs: list[Brief], setting: str | None) -> dict[str, Chart]:
    views = {view.setting.label: view for view in _views(briefs)}
    if setting is not None and setting not in views:
        raise InputError(f"there is no setting '{setting}'; there is {'; '.join(map(repr, views))}")
    view = next(iter(views.values())) if setting is None else views[setting]
    charts = {
        "payments": answer.payments(view),
        "months": answer.months(view),
        "uplift": incidence.uplift(view),
        "incidence": incidence.changes(view),
        "self_scheduling": answer.self_scheduling(view),
        "dates": answer.date_by_date(view),
        "funnel": regret.funnel_chart([view.setting for view in views.values()], view.colours),
        "effects": overview.effects([view.setting for view in views.values()], view.colours),
        "unraveling": over_time.unraveling(view),
        "learning": over_time.learning(view),
        "policy": learners.policy(view),
        "loc_and_gain": by_unit.loc_and_gain(view),
        "loc_distribution": by_unit.loc_distribution(view),
        "prices": by_period.prices(view),
        "winners": by_unit.winners(view),
        **{f"dispatch_{rule}": chart for rule, chart in by_period.dispatch(view).items()},
    }
    return {name: chart for name, chart in charts.items() if chart is not None}


def _views(briefs: list[Brief]) -> list[View]:
    results = briefs[0].results
    rules = dict.fromkeys([*results.manifest["settings"]["rules"], *results.days["rule"]])
    colours = rule_colours(list(rules))
    return [View(brief, colours) for brief in briefs]
