"""The first screen: what consumers pay, who gains and loses, and whether generators self-schedule."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import pandas as pd

from experiments.analysis.brief.certainty import how_sure
from experiments.analysis.brief.facts import Amount, Brief, RuleFacts
from experiments.analysis.brief.words import capital, counted, dollars, listed, percent, rule_name
from experiments.analysis.measures import CENT
from experiments.analysis.totals.incidence import CONSUMERS, has_zones
from experiments.results.columns import EVERYONE

MOST_RULES = 3
"""Of more rules than these beside the first, a paragraph names only the two extremes."""

_QUICK_UNIT_RULES = ("fast-start", "aelmp")


def lead(brief: Brief) -> str:
    first, *others = brief.rules
    who = "Consumers"
    if brief.comparison.is_rough:
        who = f"Judging by only {counted(brief.comparison.dates, 'date')}, consumers"
    text = f"{who} pay {dollars(first.payment.value)} {brief.per} under {rule_name(first.rule)}."
    shown = _named(others, _change)
    changes = [f"{_more_or_less(facts, first)} under {rule_name(facts.rule)}" for facts in shown]
    if not others:
        return text
    text += f" They would pay {listed(changes)}"
    if len(others) > MOST_RULES:
        text = text.removesuffix(listed(changes)) + f"from {changes[0]} to {changes[1]}"
    changed = [facts for facts in shown if abs(facts.change.value) >= CENT]
    unsure = [facts for facts in changed if facts.change.has_interval and not facts.change.is_significant]
    if unsure and len(unsure) == len(changed):
        return (
            f"{text}, though {'that difference' if len(unsure) == 1 else 'these differences'} could be "
            "chance."
        )
    return f"{text}."


def topics(brief: Brief) -> dict[str, str]:
    """Those with nothing to say are left out."""
    found = {
        "What consumers pay": _payments(brief),
        "Uplift": _uplift(brief),
        "Who gains and loses": _winners(brief),
        "Self-scheduling": _self_scheduling(brief),
        "What that costs": _cost(brief),
        "How sure this is": how_sure(brief),
    }
    return {topic: text for topic, sentences in found.items() if (text := " ".join(sentences))}


def _change(facts: RuleFacts) -> float:
    return facts.change.value


def _named(
    rules: Sequence[RuleFacts], size: Callable[[RuleFacts], float], most: int = MOST_RULES
) -> list[RuleFacts]:
    return list(rules) if len(rules) <= most else [min(rules, key=size), max(rules, key=size)]


def _more_or_less(facts: RuleFacts, first: RuleFacts) -> str:
    change = facts.change.value
    if abs(change) < CENT:
        return "the same"
    size = percent(abs(change / first.payment.value)) if first.payment.value > CENT else dollars(abs(change))
    return f"{size} {'more' if change > 0 else 'less'}"


def likely(amount: Amount, *remarks: str) -> str:
    """In brackets, any `remarks` and the interval, if there is one."""
    if amount.has_interval:
        remarks = (*remarks, f"likely range {dollars(amount.low)} to {dollars(amount.high)}")
    return f" ({'; '.join(remarks)})" if remarks else ""


def _payments(brief: Brief) -> Iterator[str]:
    first, *others = brief.rules
    changed = [facts for facts in _named(others, _change) if abs(facts.change.value) >= CENT]
    for facts in changed:
        value, low, high = facts.change
        amount = facts.change if value > 0 else Amount(-value, -high, -low)
        verb = "adds" if value > 0 else "saves"
        yield f"{capital(rule_name(facts.rule))} {verb} {dollars(amount.value)} {brief.per}{likely(amount)}."
        if brief.comparison.responds and abs(response := value - facts.change_alone) > 0.005 * abs(value):
            yield (
                f"With every generator offering at cost, the rule alone {_adds(facts.change_alone)}. "
                f"Generators respond differently to it than to {rule_name(first.rule)}, and that "
                f"{_adds(response)}."
            )
    for facts in others:
        if facts.rule.startswith(_QUICK_UNIT_RULES) and first.rule == "mp" and abs(_change(facts)) < CENT:
            yield (
                f"{capital(rule_name(facts.rule))} changes nothing here. It acts only where a quick-starting "
                "unit runs, so check the start and minimum run times in the data."
            )
    by_rule_alone = all(abs(f.change.value - f.change_alone) <= 0.005 * abs(f.change.value) for f in changed)
    if changed and by_rule_alone and brief.comparison.responds:
        yield "That comes from the rule itself, and not from how generators respond to it."
    if not others and first.payment.has_interval:
        yield f"The bill is for energy, reserve and uplift{likely(first.payment)}."


def _adds(amount: float) -> str:
    return (
        "changes nothing"
        if abs(amount) < CENT
        else f"{'adds' if amount > 0 else 'saves'} {dollars(abs(amount))}"
    )


def _under(brief: Brief, phrases: Mapping[str, str]) -> str:
    """Each rule's phrase, followed by the rule's name. Rules with the same phrase share it."""
    alike: dict[str, list[str]] = {}
    for rule, phrase in phrases.items():
        alike.setdefault(phrase, []).append(rule)
    parts = [f"{phrase} under {brief.names(rules)}" for phrase, rules in alike.items()]
    return listed(parts) if len(parts) == len(phrases) else ", and ".join(parts)


def _uplift(brief: Brief) -> Iterator[str]:
    yield (
        "Uplift is a side payment to generators whose costs the prices do not cover. Consumers pay for it."
    )
    if all(abs(facts.uplift.value) < CENT for facts in brief.rules):
        yield "None is paid here."
        return
    phrases = {}
    for facts in _named(brief.rules, lambda facts: facts.uplift.value, MOST_RULES + 1):
        uplift = facts.uplift.value
        bill = facts.payment.value
        share = [f"{percent(uplift / bill)} of the bill"] if CENT < uplift < bill else []
        amount = f"{dollars(uplift)} {brief.per}{likely(facts.uplift, *share)}"
        phrases[facts.rule] = "nothing" if abs(uplift) < CENT else amount
    yield f"It is {'between ' * (len(phrases) < len(brief.rules))}{_under(brief, phrases)}."


def _winners(brief: Brief) -> Iterator[str]:
    others = [facts for facts in brief.rules[1:] if abs(facts.change.value) >= CENT]
    for facts in _named(others, _change, 2):
        change = (
            brief.incidence("owner")
            .set_index(["rule", "group"])
            .loc[facts.rule, "income_change"]
            .drop(CONSUMERS)
        )
        total = change.sum()
        yield (
            f"Under {rule_name(facts.rule)}, owners' profits {'rise' if total >= 0 else 'fall'} by "
            f"{dollars(abs(total))}: {_owners(change)}."
        )
        if has_zones(brief.results):
            yield from _zones(brief.incidence("zone").set_index("rule").loc[[facts.rule]])
        days = brief.comparison.own
        rent = (days[facts.rule]["congestion_rent"] - days[brief.comparison.first]["congestion_rent"]).mean()
        if abs(rent := brief.comparison.span * rent) > 0.05 * abs(facts.change.value):
            yield (
                "What the network earns from price differences between places "
                f"{'rises' if rent > 0 else 'falls'} by {dollars(abs(rent))}."
            )


def _owners(change: pd.Series) -> str:
    best, worst = change.idxmax(), change.idxmin()
    gain = f"{best} gains most ({dollars(change[best])})" if change[best] > CENT else "no owner gains"
    loss = f"{worst} loses most ({dollars(-change[worst])})" if change[worst] < -CENT else "no owner loses"
    return f"{gain}, and {loss}"


def _zones(rows: pd.DataFrame) -> Iterator[str]:
    rows = rows.set_index("group")
    before = rows["payment"] - rows["payment_change"]
    share = (rows["payment_change"] / before)[before > CENT]
    if len(share) < 2:
        return
    least, most = (percent(pick(share), signed=True) for pick in (min, max))
    if least == most:
        yield f"Bills change by {most} in every zone."
    else:
        yield f"Bills change by between {least} in the zone {share.idxmin()} and {most} in {share.idxmax()}."


def _self_scheduling(brief: Brief) -> Iterator[str]:
    yield (
        "A generator self-schedules when it tells the operator that it will run, instead of offering at its "
        "cost."
    )
    if not brief.comparison.responds:
        yield "This study does not test for that: in it, every generator offers at cost."
        return
    if (learners := brief.comparison.keys["learners"]) != EVERYONE:
        yield f"In this study only these may do so: {', '.join(learners.split(','))}."
    active = [facts for facts in brief.rules if facts.self_scheduling_days]
    total = counted(brief.days, "day")
    if not active:
        yield f"None does so, on {'the one day' if brief.days == 1 else f'any of the {total}'} studied."
    else:
        shown = _named(active, lambda facts: facts.self_scheduling_days, MOST_RULES + 1)
        phrases = {facts.rule: counted(facts.self_scheduling_days, "day") for facts in shown}
        between = "between " * (len(shown) < len(active))
        yield f"Of the {total} studied, some do so on {between}{_under(brief, phrases)}."
        if quiet := [facts.rule for facts in brief.rules if not facts.self_scheduling_days]:
            yield f"None does under {brief.names(quiet, 'or')}."
    if others := [facts.rule for facts in brief.rules if facts.other_days]:
        yield f"Generators offer above their cost, or hold back capacity, under {brief.names(others)}."


def _cost(brief: Brief) -> Iterator[str]:
    active = [facts for facts in brief.rules if facts.self_scheduling_days or facts.other_days]
    if not active:
        return
    cause = "Not offering at cost" if any(facts.other_days for facts in active) else "Self-scheduling"
    shown = _named(active, lambda facts: facts.extra_cost.value, MOST_RULES + 1)
    changes = {facts.rule: _change_in_cost(brief, facts) for facts in shown}
    yield f"{cause} can push cheaper plants aside."
    yield f"Against the same days with every offer at cost, the cost of production {_under(brief, changes)}."
    if unclear := [facts for facts in shown if _is_unclear(facts)]:
        which = (
            "That" if len(unclear) == len(shown) else f"Under {brief.names([f.rule for f in unclear])} that"
        )
        text = f"{which} could be chance, or due to the solver's choice of schedule"
        most = max(max(facts.extra_cost.high, 0.0) + facts.gap for facts in unclear)
        is_bounded = not any(math.isnan(facts.extra_cost.high) for facts in unclear)
        yield f"{text}; the rise is unlikely to exceed {dollars(most)}." if is_bounded else f"{text}."
    paid = {
        facts.rule: f"{dollars(abs(extra.value))} {'more' if extra.value > 0 else 'less'}"
        for facts in shown
        if abs((extra := facts.extra_payment).value) > CENT
        and (extra.is_significant or not extra.has_interval)
    }
    if paid:
        yield f"Because of {cause.lower()}, consumers pay {_under(brief, paid)}."
    if doubtful := [facts.rule for facts in shown if facts.rule in paid and _payment_is_doubtful(facts)]:
        yield f"Under {brief.names(doubtful)} that figure could be chance."


def _payment_is_doubtful(facts: RuleFacts) -> bool:
    """By the stricter test of the detailed tables, which allows for the number of comparisons."""
    return facts.extra_payment.has_interval and not facts.line.measures["consumer_payment"]["resolved"]


def _change_in_cost(brief: Brief, facts: RuleFacts) -> str:
    extra = facts.extra_cost.value
    if abs(extra) < CENT:
        return "does not change"
    share = f" ({percent(abs(extra / facts.cost))})" if abs(facts.cost) > CENT else ""
    return f"{'rises' if extra > 0 else 'falls'} by {dollars(abs(extra))} {brief.per}{share}"


def _is_unclear(facts: RuleFacts) -> bool:
    extra = facts.extra_cost
    return abs(extra.value) > CENT and (
        abs(extra.value) <= facts.gap or (extra.has_interval and not extra.is_significant)
    )
