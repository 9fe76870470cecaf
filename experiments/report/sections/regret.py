"""The funnel, how far each outcome is from an equilibrium, and who would gain by what."""

from collections.abc import Mapping, Sequence

import numpy as np

from experiments.analysis.brief.words import capital, percent
from experiments.analysis.funnel import TITLES, funnel
from experiments.analysis.headline import Estimate, Setting, within_range
from experiments.analysis.measures import CENT, MONEY
from experiments.report.charts.chart import Chart
from experiments.report.charts.shapes import in_rows
from experiments.report.page import Cell, Table, Tag
from experiments.report.sections.view import View
from experiments.results.columns import BENCHMARK
from sim.auctions.certificate import EQUILIBRIUM, MIXED, NOT_AN_EQUILIBRIUM, UNTESTED
from sim.bidders.population import is_certified

MOST_NAMED = 5

FUNNEL = (
    "Why do generators self-schedule, or not? A generator's lost opportunity cost (LOC) is what it could "
    "have earned at the day's prices by running as it chose, beyond what it earned by following the "
    "operator. It is often taken for the incentive to self-schedule, but not all of it can be won. Uplift "
    "pays a part. Of the unpaid LOC, a self-schedule can win only the upward LOC, which comes from running "
    "more. Running more also moves the price: usually down, but up if it pushes out a larger unit and a dear "
    "one fills the gap. The gain with hindsight is what is really open to units that know the day and each "
    "act alone, so it can exceed the LOC."
)

_THREAT = ("LOC", "unpaid", "wants more", "gain with hindsight", "expected gain")

_SPREAD = {
    "true_cost": "Production cost",
    "consumer_payment": "Consumers pay",
    "uplift": "Uplift",
    "incomes": "Profits, moved between suppliers",
    "mean_price": "Mean price",
}


def funnel_chart(settings: Sequence[Setting], colours: Mapping[str, str]) -> Chart | None:
    """Settings that differ only in their agents share the truthful stages."""
    threat: dict[str, dict[str, Estimate]] = {}
    cost: dict[str, dict[str, Estimate]] = {}
    shared = (
        len(
            {
                str({**setting.keys, "agents": "", "learners": "", "hide_loc": "", "information": ""})
                for setting in settings
            }
        )
        == 1
    )
    for setting in settings:
        prefix = "" if shared else f"{setting.label}: "
        for line, (rule, stages) in zip(setting.lines, funnel(setting).items(), strict=False):
            own = {prefix + _title(stage): stages[stage] for stage in _THREAT if stage in stages}
            threat.setdefault(rule, {}).update(own)
            if "extra cost" in stages:
                cost.setdefault(rule, {})[setting.label or rule] = line.claimed(stages["extra cost"])
    if not threat:
        return None
    panels = [in_rows("With every generator offering at cost", MONEY, threat, colours, bars=True)]
    if cost:
        panels.append(
            in_rows("Extra production cost, once generators respond", MONEY, cost, colours, bars=False)
        )
    caption = (
        "Lines are 95% intervals. A hollow point is not statistically significant, or not at an equilibrium."
    )
    return Chart("From lost opportunity cost to extra cost", caption, panels)


def funnel_table(settings: Sequence[Setting], colours: Mapping[str, str]) -> Table | None:
    funnels = [funnel(setting) for setting in settings]
    measured = [list(stages) for by_rule in funnels for stages in by_rule.values()]
    if not measured:
        return None
    stages = [stage for stage in measured[0] if all(stage in others for others in measured)]
    responds = settings[0].keys["agents"] != BENCHMARK
    rows: list[list[Cell]] = []
    for setting, by_rule in zip(settings, funnels, strict=True):
        rows += [[setting.label]] * bool(setting.label)
        for line in setting.lines:
            own = [by_rule[line.rule][stage] for stage in stages]
            cells = [line.claimed(cell) if cell.verdict else cell for cell in own]
            rows.append([Tag(line.rule, colours[line.rule]), *cells, *[line.status] * responds])
    caption = (
        "The stages are measured separately: a self-schedule that raises the price can gain more than the "
        "LOC."
        + " The expected gain is what is left when each unit must act on its own forecast."
        * ("expected gain" in stages)
    )
    header = ["Rule", *map(_title, stages), *["Outcome"] * responds]
    return Table(header, rows, ["", *[MONEY] * len(stages), *[""] * responds], caption=caption)


def distance_table(settings: Sequence[Setting], colours: Mapping[str, str]) -> Table | None:
    rows: list[list[Cell]] = []
    for setting in settings:
        measured = [(line.rule, line.distance) for line in setting.lines if line.distance is not None]
        measured *= not is_certified(setting.keys["agents"])
        rows += [[setting.label]] * bool(setting.label and measured)
        for rule, found in measured:
            share = "" if np.isnan(found.worst_share) else Estimate(100 * found.worst_share, 0, "%")
            left = within_range(found.regret, found.low, found.high)
            cells: list[Cell] = [Estimate(found.truthful, 0), left, Estimate(found.placebo, 0), share]
            rows.append([Tag(rule, colours[rule]), *cells, found.status])
    caption = (
        "Regret is what the generators could add to their profits, each by changing only its own way of "
        "offering. The best change is chosen on the earlier days and measured on the later ones, so regret "
        "is a lower bound. The solver-noise baseline is the gain that would appear with no change of "
        "offer, merely because the solver picks another almost equally cheap schedule. An outcome is at "
        "equilibrium if at most a tenth of the regret with offers at cost is left, or if what is left is "
        "within that baseline or negligible. It is undecided or untested if the days are too few to tell."
    )
    header = [
        "Rule",
        "Regret when truthful",
        "Regret left",
        "Solver-noise baseline",
        "Left on the worst seed",
        "Outcome",
    ]
    return (
        Table(header, rows, ["", MONEY, MONEY, MONEY, "", ""], "Is it an equilibrium?", caption)
        if rows
        else None
    )


def certificate_table(view: View) -> Table | None:
    rows: list[list[Cell]] = []
    verdicts = {
        EQUILIBRIUM: "Equilibrium",
        MIXED: "Mixed",
        NOT_AN_EQUILIBRIUM: "No equilibrium",
        UNTESTED: "Untested",
    }
    shown = [v for v in verdicts if v == EQUILIBRIUM or any(facts.verdicts[v] for facts in view.brief.rules)]
    for facts in view.brief.rules:
        if len(facts.certificate):
            widths = [view.brief.bill_range(facts, across) for across in ("orders", "schedules")]
            counts = [*(facts.verdicts[verdict] for verdict in shown), facts.fragile_days]
            ranges = ["" if np.isnan(width) else percent(width) for width in widths]
            rows.append([Tag(facts.rule, view.colours[facts.rule]), *map(str, counts), *ranges])
    caption = (
        "On a day in equilibrium, the gains that generators could still make, each by changing its own "
        "offer, sum to at most 5% of what they could gain when all offer at cost, or to a negligible "
        "amount. "
        + "On a mixed day that holds only if they choose among several offers at random. " * (MIXED in shown)
        + (
            "A day is fragile if its equilibrium holds on none of the other, almost equally cheap, "
            "schedules that were tried. To find an equilibrium, generators take turns to improve their "
            "offers, and another order of turns can lead to another equilibrium. The last two columns say "
            "how far a day's bill moves, on average, with another order of turns, and when the operator "
            "picks another such schedule."
        )
    )
    header = [
        "Rule",
        *(verdicts[v] for v in shown),
        "Fragile",
        "Change if generators take turns in another order",
        "Change with another schedule",
    ]
    units = ["", *["days"] * (len(shown) + 1), "of the bill", "of the bill"]
    return Table(header, rows, units, "Is each day an equilibrium?", caption) if rows else None


def who_gains(view: View) -> Table | None:
    rows: list[list[Cell]] = []
    sides = {"When truthful": True} | ({} if view.truthful else {"With agents": False})
    for title, benchmark in sides.items():
        own: list[list[Cell]] = []
        for rule, colour in view.rules():
            found = view.results.table("regret", **view.keys(rule, benchmark))
            if len(found):
                mean = found.groupby("participant")["regret"].mean().nlargest(MOST_NAMED)
                best = found.sort_values("regret").groupby("participant")["deviation"].last()
                own += [
                    [Tag(rule, colour), unit, best[unit], Estimate(gain, 0)]
                    for unit, gain in mean[mean > CENT].items()
                ]
        rows += [[title], *own] if own else []
    caption = (
        f"The {MOST_NAMED} units with the largest regret under each rule. Regret is the mean over the "
        "seeds, and the deviation is the offer that gained most in any seed."
    )
    header = ["Rule", "Unit", "Deviation", "Regret"]
    return (
        Table(header, rows, ["", "", "", MONEY], "Who would gain, and by what", caption, 3) if rows else None
    )


def spread_table(view: View) -> Table | None:
    rows: list[list[Cell]] = []
    for rule, colour in view.rules():
        if len(found := view.results.table("spread", **view.keys(rule, True))):
            rows.append([Tag(rule, colour), *(Estimate(found[name].abs().mean(), 0) for name in _SPREAD)])
    caption = (
        "The operator's solver stops at a schedule that is within a small gap of the cheapest. This is the "
        "mean size of the change, with offers at cost, when another such schedule is priced instead. An "
        "effect on prices, payments or profits that is smaller than this could be due to the solver's choice "
        "alone."
    )
    units = ["", *[MONEY] * (len(_SPREAD) - 1), "$/MWh"]
    return (
        Table(
            ["Rule", *_SPREAD.values()],
            rows,
            units,
            "How much depends on the solver's choice of schedule",
            caption,
        )
        if rows
        else None
    )


def _title(stage: str) -> str:
    return capital(TITLES.get(stage, stage))
