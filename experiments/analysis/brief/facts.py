"""The figures behind the answer, for one setting. Money is summed over the comparison's span."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.brief.words import listed, rule_name
from experiments.analysis.headline import Line, Setting, answer_of
from experiments.analysis.measures import CENT
from experiments.analysis.totals.comparison import WHEN, Comparison, comparisons
from experiments.analysis.totals.incidence import incidence
from experiments.analysis.totals.year import totals
from experiments.results.reader import Tables

_OTHER_ACTIONS = ("marking_up_units", "withholding_units")


class Amount(NamedTuple):
    """A total and the ends of its 95% interval, which are NaN where it has none."""

    value: float
    low: float = math.nan
    high: float = math.nan

    @property
    def has_interval(self) -> bool:
        return self.high - self.low > CENT

    @property
    def is_significant(self) -> bool:
        return self.low > 0 or self.high < 0


@dataclass(frozen=True)
class RuleFacts:
    """Attributes:
    change: in consumers' payment, from the first rule. `change_alone` is that with truthful offers.
    extra_cost, extra_payment: against the rule's own truthful market, whose production cost is `cost`.
    gap: how much of the extra cost the solver's gaps could account for.
    self_scheduling_days, displacing_days, other_days: those on which any unit self-scheduled; on which that
        displaced others; and on which any marked up or withheld.
    certificate: its rows of that table, if it has any.
    """

    line: Line
    payment: Amount
    change: Amount
    change_alone: float
    uplift: Amount
    cost: float
    extra_cost: Amount
    extra_payment: Amount
    gap: float
    self_scheduling_days: int
    displacing_days: int
    other_days: int
    certificate: pd.DataFrame

    @property
    def rule(self) -> str:
        return self.line.rule

    @property
    def verdicts(self) -> Counter[str]:
        return Counter(self.certificate["verdict"] if len(self.certificate) else ())

    @property
    def fragile_days(self) -> int:
        return int(self.certificate["fragile"].sum()) if len(self.certificate) else 0


@dataclass(frozen=True, eq=False)
class Brief:
    """One setting of a study. The first of its `rules` is the one that the others are set against."""

    results: Tables
    setting: Setting
    comparison: Comparison
    rules: list[RuleFacts]
    _incidence: dict[str, pd.DataFrame] = field(default_factory=dict, init=False)

    @property
    def days(self) -> int:
        """Evaluated under each rule."""
        return len(self.comparison.index)

    @property
    def per(self) -> str:
        """What follows an amount of money."""
        span = self.comparison.span
        return "a day" if span == 1 else "a year" if span >= 365 else f"over the calendar's {span} days"

    def names(self, rules: Sequence[str], word: str = "and") -> str:
        """Of some of its rules, for a sentence."""
        if len(rules) == len(self.rules) > 2:
            return "every rule" if word == "and" else "any rule"
        return (
            listed([rule_name(rule) for rule in rules], word)
            if len(rules) <= 3
            else f"{len(rules)} of the rules"
        )

    def bill_range(self, facts: RuleFacts, across: str) -> float:
        """The share by which the mean day's bill moves across other `orders` of play or `schedules`."""
        days = facts.certificate
        width = (days[f"{across}_payment_high"] - days[f"{across}_payment_low"]).mean()
        return float(width / (self.comparison.own[facts.rule]["consumer_payment"].abs().mean() + CENT))

    def incidence(self, by: str) -> pd.DataFrame:
        if by not in self._incidence:
            self._incidence[by] = incidence(self.results, self.comparison, by)
        return self._incidence[by]


def briefs_of(results: Tables) -> list[Brief]:
    found = {tuple(comparison.keys.values()): comparison for comparison in comparisons(results)}
    briefs = []
    for setting in answer_of(results):
        comparison = found[tuple(setting.keys.values())]
        lines = {line.rule: line for line in setting.lines}
        rules = [_facts(results, comparison, lines[rule]) for rule in comparison.own]
        briefs.append(Brief(results, setting, comparison, rules))
    return briefs


def _facts(results: Tables, comparison: Comparison, line: Line) -> RuleFacts:
    rule = line.rule
    own = comparison.own[rule]
    truthful = comparison.truthful[rule]
    rows = totals(comparison, rule).set_index("measure")

    def level(name: str) -> Amount:
        return Amount(*rows.loc[name, ["total", "low", "high"]])

    alone = truthful["consumer_payment"] - comparison.truthful[comparison.first]["consumer_payment"]
    others = own[[name for name in _OTHER_ACTIONS if name in own]].sum(axis=1) > 0
    scheduled = own["self_scheduled_share"] > 1e-9
    certificate = (
        results.table("certificate", **comparison.keys_of(rule)) if comparison.responds else pd.DataFrame()
    )
    return RuleFacts(
        line=line,
        payment=level("consumer_payment"),
        change=Amount(*rows.loc["consumer_payment", ["change", "change_low", "change_high"]]),
        change_alone=comparison.span * float(alone.mean()),
        uplift=level("uplift"),
        cost=comparison.span * float(truthful["true_cost"].mean()),
        extra_cost=level("extra_cost"),
        extra_payment=level("extra_payment"),
        gap=comparison.span * float((gap_money(own, truthful) * (scheduled | others)).mean()),
        self_scheduling_days=int(scheduled.sum()),
        displacing_days=int((own["displacing_share"] > 1e-9).sum()),
        other_days=int(others.sum()),
        certificate=certificate.set_index(WHEN).loc[comparison.index] if len(certificate) else certificate,
    )


def gap_money(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """By day. Each cost is above its optimum by at most its gap, so their difference is off by at most the
    larger."""
    return np.maximum(*(days["gap"] * days["true_cost"].abs() for days in (first, second)))
