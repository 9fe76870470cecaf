"""The report of a results folder."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from experiments.analysis import statistics
from experiments.analysis.cautions import cautions, scarcity_lines
from experiments.analysis.headline import answer_of, size_of
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import rule_colours
from experiments.report.page import Block, Notice, Page, Section, write_page
from experiments.report.sections import by_period, by_unit, over_time, overview, regret
from experiments.report.sections.answer import findings
from experiments.report.sections.kinds import kinds_table
from experiments.report.sections.method import method
from experiments.report.sections.view import View
from experiments.results.reader import Tables
from market.errors import InputError


def write_report(results: Tables, path: Path) -> None:
    views = _views(results)
    differences = statistics.differences(results.days, spread=results.table("spread"))
    settings = [view.setting for view in views]
    colours = views[0].colours

    def each(title: str, blocks: Callable[[View], Iterable[Block | None]]) -> Section:
        made = [[block for block in blocks(view) if block is not None] for view in views]
        absent: list[Block] = ["Nothing to show under this setting."]
        return Section(title, by_setting=[shown or absent for shown in made] if any(made) else ())

    warnings = [f"Run {name} failed, and is left out: {error}" for name, error in results.failures.items()]
    warnings += cautions(results)
    opening = [
        findings(settings),
        regret.funnel_chart(settings, colours),
        regret.funnel_table(settings, colours),
    ]
    answer: list[Block] = [block for block in opening if block is not None]
    answer += [Notice(warnings)] if warnings else []
    distance = regret.distance_table(settings, colours)
    equilibrium = each(
        "Is it an equilibrium?", lambda view: [regret.who_gains(view), regret.spread_table(view)]
    )
    scarcity = scarcity_lines(results, most=20)
    sections = [
        Section("The answer", answer),
        replace(equilibrium, blocks=[distance] if distance else []),
        Section(
            "The effects", [overview.answer_table(settings, colours), overview.effects(settings, colours)]
        ),
        each("By kind of action", lambda view: [kinds_table(view)]),
        each("Unraveling over time", lambda view: [over_time.unraveling(view)]),
        each("Learning", lambda view: [over_time.learning(view)]),
        each("Is LOC a real threat?", lambda view: [by_unit.loc_and_gain(view)]),
        each("Who has the LOC", lambda view: [by_unit.loc_distribution(view)]),
        each("Prices", lambda view: [by_period.prices(view)]),
        each("Who wins and loses", lambda view: [by_unit.winners(view)]),
        each("One day's dispatch", lambda view: by_period.dispatch(view).values()),
        each("Rule against rule", lambda view: [overview.rule_against_rule(view, differences)]),
        each("Every measure", overview.all_measures),
        Section("Scarcity", [Notice(scarcity)] if scarcity else []),
        Section("Method and settings", method(results)),
    ]
    page = Page(
        results.manifest["title"] or "Do generators self-schedule, and what does that cost?",
        size_of(results.manifest),
        [section for section in sections if section.blocks or section.by_setting],
        [setting.label for setting in settings],
    )
    write_page(page, path)


def figures(results: Tables, setting: str | None) -> dict[str, Chart]:
    views = {view.setting.label: view for view in _views(results)}
    if setting is not None and setting not in views:
        raise InputError(f"there is no setting '{setting}'; there is {'; '.join(map(repr, views))}")
    view = next(iter(views.values())) if setting is None else views[setting]
    charts = {
        "funnel": regret.funnel_chart([view.setting for view in views.values()], view.colours),
        "effects": overview.effects([view.setting for view in views.values()], view.colours),
        "unraveling": over_time.unraveling(view),
        "learning": over_time.learning(view),
        "loc_and_gain": by_unit.loc_and_gain(view),
        "loc_distribution": by_unit.loc_distribution(view),
        "prices": by_period.prices(view),
        "winners": by_unit.winners(view),
        **{f"dispatch_{rule}": chart for rule, chart in by_period.dispatch(view).items()},
    }
    return {name: chart for name, chart in charts.items() if chart is not None}


def _views(results: Tables) -> list[View]:
    rules = dict.fromkeys([*results.manifest["settings"]["rules"], *results.days["rule"]])
    colours = rule_colours(list(rules))
    return [View(results, setting, colours) for setting in answer_of(results)]
