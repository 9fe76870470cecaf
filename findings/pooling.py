"""Means and 95% intervals across a study's replicates, from its summary table."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from experiments.analysis.headline import Estimate, within_range
from experiments.results.columns import SETTING, setting_label, varying
from sim.deviations.gains import interval

_Measure = Callable[[pd.DataFrame], pd.Series]

LEVELS: dict[str, _Measure] = {
    "LOC": lambda runs: runs["loc"],
    "unpaid": lambda runs: runs["unpaid"],
    "wants more": lambda runs: runs["wants_more"],
    "gain with hindsight": lambda runs: runs["hindsight"],
    "expected gain": lambda runs: runs["expected_gain"],
    "hindsight, % of LOC": lambda runs: 100 * runs["hindsight"] / runs["loc"],
    "LOC, % of cost": lambda runs: 100 * runs["loc"] / runs["cost"],
    "wants more, % of cost": lambda runs: 100 * runs["wants_more"] / runs["cost"],
    "payment's spread, %": lambda runs: 100 * runs["payment_spread"] / runs["payment"],
    "regret left": lambda runs: runs["regret_left"],
}
SHARES: dict[str, _Measure] = {
    "self-scheduled, %": lambda runs: 100 * runs["self_scheduled_share"],
    "displacing, %": lambda runs: 100 * runs["displacing_share"],
    "units marking up, %": lambda runs: 100 * runs["marking_up_units"],
    "days unsettled, %": lambda runs: 100 * runs["unsettled"],
}
CHANGES: dict[str, _Measure] = {
    "extra cost": lambda runs: runs["extra_cost"],
    "extra cost, %": lambda runs: 100 * runs["extra_cost"] / runs["cost"],
    "extra payment, %": lambda runs: 100 * runs["extra_payment"] / runs["payment"],
    "extra profit, %": lambda runs: 100 * runs["extra_profit"] / runs["profit"],
    "extra LOC, %": lambda runs: 100 * runs["extra_loc"] / runs["loc"],
}


@dataclass(frozen=True)
class Outcome:
    """One rule under one `setting`. `at_most` bounds extra cost in %, with the solver's gaps."""

    setting: str
    rule: str
    cells: dict[str, Estimate]
    at_most: float


def outcomes(table: pd.DataFrame, pooled: bool) -> Iterator[Outcome]:
    """With `pooled`, arms are replicates beside the seeds. Otherwise each has outcomes of its own."""
    keys = [key for key in SETTING if key in table and key != "case"]
    for arm, rows in (
        [("", table)] if pooled or table["arm"].nunique() == 1 else table.groupby("arm", sort=False)
    ):
        shown = varying(rows.to_dict("records"), keys)
        for _, runs in rows.groupby([*keys, "rule"], sort=False):
            first = runs.iloc[0]
            setting = ", ".join(filter(None, [str(arm), setting_label({"learners": "", **first}, shown)]))
            yield _outcome(setting, first["rule"], runs.reset_index(drop=True).rename_axis("seed"))


def _outcome(setting: str, rule: str, runs: pd.DataFrame) -> Outcome:
    cells = {name: _estimate(measure(runs), least=0.0) for name, measure in LEVELS.items()}
    cells |= {name: _estimate(measure(runs), least=0.0, most=100.0) for name, measure in SHARES.items()}
    cells |= {name: replace(_estimate(measure(runs)), signed=True) for name, measure in CHANGES.items()}
    at_most = cells["extra cost, %"].interval[1] + (100 * runs["gap_margin"] / runs["cost"]).mean()
    measured = {name: cell for name, cell in cells.items() if not math.isnan(cell.value)}
    return Outcome(setting, rule, measured, at_most)


def _estimate(values: pd.Series, least: float = -math.inf, most: float = math.inf) -> Estimate:
    return within_range(*(float(end.clip(least, most)) for end in interval(values.to_numpy(float))))


def predictors(units: pd.DataFrame) -> pd.DataFrame:
    """By rule and over all of them: how each part of a unit's LOC ranks with its expected gain (Spearman),
    and how much of that gain each unit of it brings (least squares through 0)."""
    rows = {}
    for rule, own in [*units.groupby("rule", sort=False), ("all", units)]:
        gain = own["expected_gain"]
        for name in ("loc", "unpaid", "wants_more") if gain.nunique() > 1 else ():
            slope = (own[name] @ gain) / (own[name] @ own[name])
            rows[rule, name] = {"rank correlation": own[name].rank().corr(gain.rank()), "slope": slope}
    return pd.DataFrame(rows).T
