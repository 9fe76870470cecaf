"""The columns of the page's tables: means across a study's replicates, with 95% intervals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from experiments.analysis.headline import Estimate, within_range
from experiments.analysis.replicates import interval_of
from findings.summary import SHOWN_KEYS

_REPLICATE = ["arm", "case", "seed", "date"]

FEWEST_REPLICATES = 4
"""Fewer say too little about how days vary, so their mean has no interval."""

Measure = Callable[[pd.DataFrame], Estimate]


@dataclass(frozen=True)
class Outcome:
    """One `rule` under one `setting`, with a row of `replicates` for each seed, date or case."""

    setting: str
    rule: str
    replicates: pd.DataFrame

    def estimate(self, measure: str) -> Estimate:
        return MEASURES[measure](self.replicates)


def outcomes(table: pd.DataFrame) -> Iterator[Outcome]:
    """A setting is named by the arm, and by whatever else varies within an arm."""
    others = [key for key in SHOWN_KEYS if key != "rule"]
    paid = table["payment"] + table["extra_payment"]
    same_day = [table[key] for key in (*_REPLICATE, *others)]
    table = table.assign(
        first_payment=table["payment"].groupby(same_day, dropna=False).transform("first"),
        paid=paid,
        first_paid=paid.groupby(same_day, dropna=False).transform("first"),
    )
    for arm, rows in table.groupby("arm", sort=False):
        varying = [key for key in others if rows[key].nunique() > 1]
        for _, own in rows.groupby([*others, "rule"], sort=False):
            words = [str(arm)] * (table["arm"].nunique() > 1) + [f"`{own[key].iloc[0]}`" for key in varying]
            yield Outcome(", ".join(words), own["rule"].iloc[0], own)


def _mean(values: pd.Series, least: float = -np.inf, most: float = np.inf) -> Estimate:
    """With the interval that the report gives a total over dates, which allows for a few large days."""
    if len(values) < FEWEST_REPLICATES:
        return _level(values.mean())
    low, high, _ = interval_of(values.to_numpy(float)[:, None], skewed=True)
    return within_range(float(values.mean()), max(low.item(), least), min(high.item(), most))


def _level(value: float) -> Estimate:
    return Estimate(float(value), np.nan)


def _share_of(column: str, whole: str) -> Measure:
    return lambda rows: _level(100 * rows[column].sum() / rows[whole].sum())


def _percent(column: str) -> Measure:
    return lambda rows: _level(100 * rows[column].mean())


def _change(amount: str, whole: str) -> Measure:
    """An `amount` is a column or a difference of two. It is set against the mean day's `whole`."""
    return lambda rows: replace(_mean(100 * rows.eval(amount) / rows[whole].mean()), signed=True)


def _at_most(rows: pd.DataFrame) -> Estimate:
    upper = _change("extra_cost", "cost")(rows).interval[1]
    return _level(upper + _share_of("gap_margin", "cost")(rows).value)


def _tried(rows: pd.DataFrame) -> Estimate:
    tried, left_out = rows[["deviations_tried", "deviations_left_out"]].sum()
    return _level(100 * tried / (tried + left_out))


def _across_schedules(measure: Measure) -> Measure:
    """Empty where the table records that no day had another schedule, since a zero would look like a test."""
    return lambda rows: (
        _level(np.nan) if "other_schedule" in rows and not rows["other_schedule"].any() else measure(rows)
    )


def _response(rows: pd.DataFrame) -> Estimate:
    ends = 100 * rows[["response", "response_low", "response_high"]].iloc[0]
    return replace(within_range(*ends), signed=True)


MEASURES: dict[str, Measure] = {
    "Production cost, $ a day": lambda rows: _level(rows["cost"].mean()),
    "Change in payment by the rule alone, %": _change("payment - first_payment", "first_payment"),
    "Change in payment with responses, %": _change("paid - first_paid", "first_paid"),
    "Uplift, % of payment": _share_of("uplift", "payment"),
    "LOC, % of cost": _share_of("loc", "cost"),
    "Unpaid LOC, % of cost": _share_of("unpaid_loc", "cost"),
    "Upward LOC, % of cost": _share_of("upward_loc", "cost"),
    "Gain from deviating alone, % of cost": _share_of("open_gain", "cost"),
    "Self-scheduled, % of energy": _percent("self_scheduled_share"),
    "Self-scheduled, % of energy, with its interval": lambda rows: _mean(
        100 * rows["self_scheduled_share"], 0, 100
    ),
    "Displacing, % of energy": _percent("displacing_share"),
    "Units marking up, %": _percent("marking_up_units"),
    "Extra cost, %": _change("extra_cost", "cost"),
    "Extra cost at most, %": _at_most,
    "Extra payment, %": _change("extra_payment", "payment"),
    "Extra profit, %": _change("extra_profit", "profit"),
    "Extra LOC, %": _change("extra_loc", "loc"),
    "Days certified, %": _percent("certified"),
    "Deviations tried, %": _tried,
    "Days with another schedule, %": _percent("other_schedule"),
    "Days fragile, %": _across_schedules(_percent("fragile")),
    "Range of cost across equilibria, %": _share_of("orders_cost_range", "cost"),
    "Range of payment across equilibria, %": _share_of("orders_payment_range", "payment"),
    "Range of cost across schedules, %": _across_schedules(_share_of("schedules_cost_range", "cost")),
    "Range of payment across schedules, %": _across_schedules(
        _share_of("schedules_payment_range", "payment")
    ),
    "Response to being paid all LOC, points": _response,
}
