"""How sure the answer is: its sampling, its equilibria, and what a few days or the solver's gap could
undo."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from experiments.analysis.brief.facts import Brief, RuleFacts, gap_money
from experiments.analysis.brief.words import counted, dollars, listed, percent, rule_name
from experiments.analysis.equilibrium import AT_EQUILIBRIUM, NOT_AT_EQUILIBRIUM
from experiments.analysis.measures import CENT
from experiments.analysis.replicates import BLOCKS, CONFIDENCE, DATES
from experiments.analysis.totals.comparison import WHEN
from experiments.analysis.totals.year import amounts
from sim.auctions.certificate import EQUILIBRIUM, MIXED
from sim.settings import Settings

_NOTABLE = 0.001
"""An effect below this share of the bill is not worth a warning."""

_WIDE = 0.02
"""A range of the bill across equilibria is named on the first screen if it exceeds this share."""

_RESERVE_MATTERS = 0.25
"""Reserve is named where it makes up more than this share of what self-scheduling adds to the bill."""

_NOT_AT_POSTED_PRICES = ("pay-as-bid", "zonal")
"""Under these rules the column `reserve_payment` holds other payments too."""

_RANKED = {"consumer_payment": "the bill", "uplift": "uplift", "loc": "the profit that generators forgo"}
_MOST_PAIRS = 3


def how_sure(brief: Brief) -> Iterator[str]:
    yield from _sampling(brief)
    unsure = [f for f in brief.rules[1:] if f.change.has_interval and not f.change.is_significant]
    if unsure:
        yield f"The change in the bill under {_names(unsure, brief)} could be chance."
    if brief.comparison.responds:
        yield from _unseen_days(brief)
        yield from _equilibria(brief)


def _unseen_days(brief: Brief) -> Iterator[str]:
    """What was never seen in n dates arises on a share p of all days with a chance of (1 − p)^n."""
    count = brief.comparison.dates
    if 1 < count != brief.comparison.replicates.population and any(
        not f.self_scheduling_days for f in brief.rules
    ):
        most = percent(1 - (1 - CONFIDENCE) ** (1 / count))
        yield f"Where no self-scheduling was seen, it could still occur on up to {most} of all days."


def _names(rules: list[RuleFacts], brief: Brief) -> str:
    return brief.names([facts.rule for facts in rules])


def _sampling(brief: Brief) -> Iterator[str]:
    comparison = brief.comparison
    found = comparison.replicates.mean(comparison.own[comparison.first][["consumer_payment"]])
    count, across = int(found.size[0]), str(found.across[0])
    ranges = f"A likely range is a {CONFIDENCE:.0%} confidence interval."
    population = comparison.replicates.population
    if across == DATES and count == population:
        yield f"All {count:,} days of the calendar were simulated, so there is no sampling error."
    elif found.identical[0]:
        yield (
            f"The {count:,} {across} gave the same result, so they count as one, and there is no likely "
            "range."
        )
    elif count == 1:
        yield (
            f"With one {across.removesuffix('s')} there is no likely range, and any difference could be "
            "chance."
        )
    elif across == DATES:
        of = f" of the calendar's {population:,}" if population else ""
        yield f"The figures are scaled up from a simulation of {count:,}{of} days. {ranges}"
    elif across == BLOCKS:
        yield (
            f"The figures are means over {counted(len(comparison.index.unique('day')), 'day')} in a row. "
            f"{ranges}"
        )
    else:
        yield f"The figures are means over {count:,} runs with different random draws. {ranges}"


def _equilibria(brief: Brief) -> Iterator[str]:
    if any(facts.verdicts for facts in brief.rules):
        yield from _certified(brief)
        return
    by_status: dict[str, list[RuleFacts]] = {}
    for facts in brief.rules:
        by_status.setdefault(facts.line.status, []).append(facts)
    if settled := by_status.pop(AT_EQUILIBRIUM, None):
        yield (
            f"Under {_names(settled, brief)} the generators had little left to gain by other offers (an "
            "equilibrium)."
        )
    if unsettled := by_status.pop(NOT_AT_EQUILIBRIUM, None):
        yield (
            f"Under {_names(unsettled, brief)} some could still gain by other offers, so their response may "
            "not last: it describes these simulated generators, and not the rule."
        )
    if unknown := [facts for rules in by_status.values() for facts in rules]:
        yield (
            f"Under {_names(unknown, brief)} it is not known whether they could gain more by other offers, "
            "so their response may understate or overstate what the rule invites."
        )


def _certified(brief: Brief) -> Iterator[str]:
    failing = {
        facts.rule: brief.days - facts.verdicts[EQUILIBRIUM] - facts.verdicts[MIXED] for facts in brief.rules
    }
    text = (
        "On every day, a check of the offers that this study allows found none by which a generator could "
        "gain much (an equilibrium)"
    )
    if unconfirmed := _days_under(failing):
        text = (
            "Each day was checked for being an equilibrium, in which no generator can gain much by changing "
            f"its offer. That could not be confirmed on {unconfirmed}"
        )
    yield f"{text}."
    if mixed := _days_under({facts.rule: facts.verdicts[MIXED] for facts in brief.rules}):
        yield (
            f"On {mixed}, no single set of offers was stable, so the figures are for one that was "
            "drawn from a stable mix of several."
        )
    if fragile := _days_under({facts.rule: facts.fragile_days for facts in brief.rules}):
        yield (
            f"The outcome is fragile on {fragile}: it would not hold had the operator chosen "
            "another, almost equally cheap, schedule."
        )
    yield from _other_equilibria(brief)


def _days_under(days: Mapping[str, int]) -> str:
    """Each rule's number of days, in words. Rules with none are left out, so it may be empty."""
    parts = [f"{counted(count, 'day')} under {rule_name(rule)}" for rule, count in days.items() if count]
    return listed(parts) if parts else ""


def _other_equilibria(brief: Brief) -> Iterator[str]:
    widths = {f.rule: brief.bill_range(f, "orders") for f in brief.rules if len(f.certificate)}
    if parts := [f"{percent(w)} under {rule_name(rule)}" for rule, w in widths.items() if w > _WIDE]:
        yield (
            "Generators could also settle on other stable offers. Among those that were found, a day's bill "
            f"differs on average by {listed(parts)}."
        )


def warnings(brief: Brief) -> list[str]:
    """Those that concern one setting. `cautions` has those of the whole study."""
    checks = (_of_the_sample, _few_days, _dear_reserve, _shifted_profit, _rankings)
    return [warning for check in checks for warning in check(brief)]


def _of_the_sample(brief: Brief) -> Iterator[str]:
    comparison = brief.comparison
    case = brief.results.manifest["cases"][comparison.keys["case"]]
    if comparison.month_days and case["periods"] * case["period_minutes"] < 24 * 60:
        yield (
            f"Only the first {counted(case['periods'], 'period')} of each day are settled, and the totals "
            "cover only those periods."
        )
    if "sample" not in case or comparison.dates == comparison.replicates.population:
        return
    if case["sample"]["chosen"]:
        yield (
            "The dates were chosen by name. The totals and their ranges hold only if those dates are typical."
        )
    elif comparison.is_rough:
        yield (
            f"With only {counted(comparison.dates, 'date')}, some months have none, and any likely range is "
            "less reliable than it claims. Take the yearly figures as rough."
        )
    if case["sample"]["separate"]:
        yield "The case is a set of separate days. The yearly figures take them to be typical of a year."


def _few_days(brief: Brief) -> Iterator[str]:
    """Where most of an effect arises on the days at the price floor or cap, or on a tenth of all days."""
    comparison = brief.comparison
    first = comparison.own[comparison.first]
    for rule, own in comparison.own.items():
        truthful = comparison.truthful[rule]
        name = rule_name(rule)
        effects = {
            f"the change in the bill under {name}": (
                own["consumer_payment"] - first["consumer_payment"],
                first,
            ),
            f"the extra production cost under {name}": (amounts(comparison, rule)["extra_cost"], truthful),
            f"the uplift under {name}": (own["uplift"], own),
        }
        if rule == comparison.first:
            effects[f"the bill under {name}"] = own["consumer_payment"], own
        for subject, (daily, other) in effects.items():
            if brief.days >= 4 and abs(daily.sum()) > _NOTABLE * abs(first["consumer_payment"].sum()):
                at_limit = sum(days["hours_at_floor"] + days["hours_at_cap"] for days in (own, other)) > 0
                yield from _carried(brief, subject, daily, at_limit)


def _carried(brief: Brief, subject: str, daily: pd.Series, at_limit: pd.Series) -> Iterator[str]:
    shares = daily / daily.sum()
    largest = shares.index.isin(shares.nlargest(max(len(shares) // 10, 1)).index)
    for chosen, which in ((at_limit.to_numpy(), " with prices at the floor or the cap"), (largest, "")):
        share = shares[chosen].sum()
        if share > max(0.5, 2.5 * chosen.mean()):
            comparison = brief.comparison
            dates = sorted(set(comparison.own[comparison.first]["date"][chosen].dropna()))
            named = f" ({', '.join(map(str, dates))})" if 0 < len(dates) <= 3 else ""
            extent = "all" if share > 0.995 else percent(share)
            rest = comparison.span * daily[~chosen].mean()
            yield (
                f"Just {chosen.sum():,} of the {len(shares):,} days{which}{named} "
                f"account{'s' * int(chosen.sum() == 1)} for {extent} of {subject}. The other days alone "
                f"would put it at {dollars(rest)} {brief.per}, and not "
                f"{dollars(comparison.span * daily.mean())}."
            )
            return


def _dear_reserve(brief: Brief) -> Iterator[str]:
    """Reserve is priced at what its supplier forgoes as offered, and a plan is offered at the floor."""
    rises = {}
    for facts in brief.rules:
        if facts.self_scheduling_days and not facts.rule.startswith(_NOT_AT_POSTED_PRICES):
            rise = _reserve_payment(brief, facts.rule) - _reserve_payment(brief, facts.rule, truthful=True)
            if rise > max(_RESERVE_MATTERS * facts.extra_payment.value, _NOTABLE * abs(facts.payment.value)):
                rises[facts.rule] = rise
    if rises:
        parts = [f"{dollars(rise)} {brief.per} under {rule_name(rule)}" for rule, rise in rises.items()]
        yield (
            f"Self-scheduling raises the cost of reserve (spare capacity) by {listed(parts)}, "
            "though other parts of the bill may fall. A "
            "self-scheduled unit offers its output at the lowest price allowed, so turning it down to hold "
            "reserve looks very costly, and that can set the price of all reserve. This part of the bill may "
            "therefore depend on the price floor; to test that, run the study with --plans-at zero."
        )


def _reserve_payment(brief: Brief, rule: str, truthful: bool = False) -> float:
    """It is 0 in the results of a release that did not record it."""
    comparison = brief.comparison
    zones = brief.results.table("zones", [*WHEN, "reserve_payment"], **comparison.keys_of(rule, truthful))
    by_day = zones.groupby(WHEN)["reserve_payment"].sum().reindex(comparison.index, fill_value=0.0)
    return comparison.span * float(by_day.mean())


def _shifted_profit(brief: Brief) -> Iterator[str]:
    """What is carried over midnight is reversed on the next day, which a run's last day does not have."""
    if not brief.results.has_column("participants", "carried"):
        return
    parts = []
    for facts in brief.rules:
        if facts.self_scheduling_days:
            shift = _carried_out(brief, facts.rule) - _carried_out(brief, facts.rule, truthful=True)
            if abs(shift) > _NOTABLE * abs(facts.payment.value):
                amount = f"{dollars(abs(shift))} {brief.per} too {'high' if shift > 0 else 'low'}"
                parts.append(f"{amount} under {rule_name(facts.rule)}")
    if parts:
        yield (
            f"Against the truthful market, the profit of generators that respond appears {listed(parts)}. "
            "A unit that runs at a loss to be ready for the next day books that loss on the next day if it "
            "offers at cost, but at once if it self-schedules, and the last day of a run has no next day. "
            "This is a matter of timing, and changes neither the bill nor production cost."
        )


def _carried_out(brief: Brief, rule: str, truthful: bool = False) -> float:
    """What the last days of the runs carry over midnight, over the comparison's span."""
    comparison = brief.comparison
    days = comparison.index.get_level_values("day")
    length = brief.results.manifest["settings"]["days"]
    last_days = comparison.index[(days + 1) % length == 0]
    keys = comparison.keys_of(rule, truthful)
    carried = sum(
        rows["carried"][pd.MultiIndex.from_frame(rows[WHEN]).isin(last_days)].sum()
        for rows in brief.results.chunks("participants", [*WHEN, "carried"], **keys)
    )
    return comparison.span * float(carried) / len(days)


def _rankings(brief: Brief) -> Iterator[str]:
    """The gap bounds production cost only. Prices can jump between two schedules that are both within it."""
    comparison = brief.comparison
    if len(brief.rules) < 2:
        return
    spreads = {rule: _spreads(brief, rule) for rule in comparison.own}
    close: dict[frozenset[str], list[str]] = {}
    for name, words in _RANKED.items():
        means = {rule: days[name].mean() for rule, days in comparison.own.items()}
        for first, second in itertools.combinations(means, 2):
            gaps = gap_money(comparison.own[first], comparison.own[second]).mean()
            reach = max(gaps, _moves_by(spreads[first], spreads[second], name))
            if CENT < abs(means[first] - means[second]) <= reach:
                close.setdefault(frozenset((first, second)), []).append(words)
    if close:
        pairs = [
            f"{' and '.join(rule_name(rule) for rule in comparison.own if rule in pair)} (by "
            f"{listed(measures)})"
            for pair, measures in close.items()
        ]
        more = f", and of {counted(len(pairs) - _MOST_PAIRS, 'other pair')}" * (len(pairs) > _MOST_PAIRS)
        yield (
            "The solver stops at a schedule that is within a small gap of the cheapest. Another such "
            f"schedule could reverse the ranking of {', and of '.join(pairs[:_MOST_PAIRS])}{more}."
        )
    proven = float(np.mean([days["gap"].mean() for days in comparison.own.values()]))
    if proven > Settings.gap:
        yield (
            f"The solver's optimality gap averaged {percent(proven)} of cost, which is looser than the "
            f"default of {percent(Settings.gap)}. Prices, uplift and the profit that generators forgo "
            "(their lost opportunity cost) move with the schedule by many times the gap, which could "
            "reverse any ranking of the rules by them. Before relying on such a ranking, run the study at "
            "the default gap."
        )


def _spreads(brief: Brief, rule: str) -> pd.DataFrame:
    return brief.results.table("spread", **brief.comparison.keys_of(rule, truthful=True))


def _moves_by(first: pd.DataFrame, second: pd.DataFrame, name: str) -> float:
    """How far two rules' difference in a measure moves on the mean day, when both price another schedule."""
    if name not in first or name not in second:
        return 0.0
    moves = (first.set_index(WHEN)[name] - second.set_index(WHEN)[name]).dropna()
    return float(moves.abs().mean()) if len(moves) else 0.0
