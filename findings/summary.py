"""From a results folder to the small tables that are kept. Money is per day, and a row is one run's mean."""

import numpy as np
import pandas as pd

from experiments import Results
from experiments.analysis.equilibrium import has_gained
from experiments.results.columns import BENCHMARK, KEYS

_MARKET = [key for key in KEYS if key not in ("agents", "learners", "hide_loc", "information")]

_TRUTHFUL = {
    "true_cost": "cost",
    "consumer_payment": "payment",
    "generator_profit": "profit",
    "loc": "loc",
    "unpaid_loc": "unpaid",
    "wants_more": "wants_more",
}
_CHANGES = {
    "true_cost": "extra_cost",
    "consumer_payment": "extra_payment",
    "generator_profit": "extra_profit",
    "loc": "extra_loc",
    "unserved": "extra_unserved",
}
_CONDUCT = ["self_scheduled_share", "displacing_share", "marking_up_units", "withholding_units", "unsettled"]


def runs(results: Results) -> pd.DataFrame:
    """The truthful market, what the agents changed, and the regret of both."""
    days = results.days
    days = days.assign(true_cost=days["true_cost"] + days["cost_left"])
    truthful = days[days["agents"] == BENCHMARK]
    paired = days[days["agents"] != BENCHMARK].merge(truthful, on=[*_MARKET, "day"], suffixes=("", " before"))
    daily = paired[[*KEYS, *_CONDUCT]].assign(
        **{name: paired[f"{column} before"] for column, name in _TRUTHFUL.items()},
        **{name: paired[column] - paired[f"{column} before"] for column, name in _CHANGES.items()},
    )
    # As in the report: where nothing changed, the solver's gap hides nothing.
    changed = (daily[[*_CHANGES.values(), *_CONDUCT]].abs() > 1e-6).any(axis=1)
    slack = [paired[f"gap{side}"] * paired[f"true_cost{side}"].abs() for side in ("", " before")]
    table = daily.assign(gap_margin=np.maximum(*slack) * changed).groupby(list(KEYS), sort=False).mean()
    table = table.reset_index()

    regret = _summed(results, "regret_days", ["gain", "placebo"])
    spread = _summed(results, "spread", ["consumer_payment"], sizes=True)
    for found, names, of_benchmark in (
        (_summed(results, "audit", ["gain"]), {"gain": "hindsight"}, True),
        (
            regret,
            {"gain": "expected_gain", "error": "expected_gain_error", "placebo": "truthful_placebo"},
            True,
        ),
        (spread, {"consumer_payment": "payment_spread"}, True),
        (regret, {"gain": "regret_left", "error": "regret_left_error", "placebo": "placebo"}, False),
    ):
        keys = _MARKET if of_benchmark else list(KEYS)
        rows = found[(found["agents"] == BENCHMARK) == of_benchmark][[*keys, *names]].rename(columns=names)
        missing = dict.fromkeys(names.values(), np.nan)
        table = table.merge(rows, "left", keys) if len(rows) else table.assign(**missing)
    return table.drop(columns="learners")


def units(results: Results) -> pd.DataFrame:
    """Each unit's LOC, its parts and its expected gain with truthful offers, as means over seeds."""
    keys = ["rule", "participant"]
    books = results.table("participants", agents=BENCHMARK, kind="unit")
    books = books.assign(unpaid=books["wants_more"] + books["wants_less"])
    gains = results.table("regret_days", agents=BENCHMARK).groupby(keys)["gain"].mean()
    table = books.groupby(keys, sort=False)[["loc", "unpaid", "wants_more"]].mean()
    return table.assign(expected_gain=gains).reset_index()


def kinds(results: Results) -> pd.DataFrame:
    """The regrets are left out where they were not measured."""
    names = ["rule", "kind", "extra_cost", "extra_payment", "regret_when_truthful", "regret_left"]
    return results.kinds().filter(names)


def _summed(results: Results, name: str, columns: list[str], sizes: bool = False) -> pd.DataFrame:
    """By run, the mean of its days' sums, and the first column's standard `error`."""
    rows = results.table(name, [*KEYS, "day", *columns, *["participant"] * (name == "regret_days")])
    if "participant" in rows and len(rows):
        rows[columns] = rows[columns].where(has_gained(rows), 0.0, axis=0)
    if sizes:
        rows[columns] = rows[columns].abs()
    by_run = rows.groupby([*KEYS, "day"])[columns].sum().groupby(list(KEYS))
    return by_run.mean().assign(error=by_run[columns[0]].sem()).reset_index()
