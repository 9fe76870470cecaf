"""From a results folder to the small table that is kept: a row for each seed or date of each run.

Money is per day. A column without `extra_` in its name is of the truthful market, unless it is a share or
comes from the certificate.
"""

import numpy as np
import pandas as pd

from experiments import Results
from experiments.results.columns import BENCHMARK, KEYS

SHOWN_KEYS = ["rule", "agents", "uplift_policy", "information", "actions"]

_MARKET = [key for key in KEYS if key not in ("agents", "learners", "hide_loc", "information")]

_TRUTHFUL = {
    "true_cost": "cost",
    "consumer_payment": "payment",
    "uplift": "uplift",
    "generator_profit": "profit",
    "loc": "loc",
    "unpaid_loc": "unpaid_loc",
    "wants_more": "upward_loc",
    "hours_at_cap": "hours_at_cap",
    "gap": "gap",
}
_CHANGES = {
    "true_cost": "extra_cost",
    "consumer_payment": "extra_payment",
    "generator_profit": "extra_profit",
    "loc": "extra_loc",
    "unserved": "extra_unserved",
}
_SHARES = ["self_scheduled_share", "displacing_share", "marking_up_units"]


def replicates(results: Results) -> pd.DataFrame:
    days = results.days
    # A run must not look cheaper for leaving a worse state behind.
    days = days.assign(true_cost=days["true_cost"] + days["cost_left"])
    truthful = days[days["agents"] == BENCHMARK]
    own = days if len(truthful) == len(days) else days[days["agents"] != BENCHMARK]
    paired = own.merge(truthful, on=[*_MARKET, "day"], suffixes=("", " before"))
    daily = paired[[*KEYS, "day", *_SHARES]].assign(
        **{name: paired[f"{column} before"] for column, name in _TRUTHFUL.items()},
        **{name: paired[column] - paired[f"{column} before"] for column, name in _CHANGES.items()},
    )
    # As in the report: where nothing changed, the solver's gap hides nothing.
    changed = (daily[[*_CHANGES.values(), *_SHARES]].abs() > 1e-6).any(axis=1)
    slack = [paired[f"gap{side}"] * paired[f"true_cost{side}"].abs() for side in ("", " before")]
    daily["gap_margin"] = np.maximum(*slack) * changed
    if len(results.certificate):
        daily = daily.merge(_certified(results.certificate), "left", [*KEYS, "day"])
    sampled = results.manifest["settings"]["dates"] is not None
    daily["date"] = paired["date"].astype(str).to_numpy() if sampled else ""
    measures = daily.drop(columns=[key for key in (*KEYS, "day") if key not in (*SHOWN_KEYS, "seed")])
    table = measures.groupby([*SHOWN_KEYS, "seed", "date"], sort=False).mean().reset_index()
    return _with_response(table, results.loc_response())


def _certified(certificate: pd.DataFrame) -> pd.DataFrame:
    ranges = {
        f"{across}_{of}_range": certificate[f"{across}_{of}_high"] - certificate[f"{across}_{of}_low"]
        for across in ("orders", "schedules")
        for of in ("cost", "payment")
    }
    return certificate[[*KEYS, "day"]].assign(
        open_gain=certificate["truthful_gain"],
        gain_left=certificate["total_gain"],
        certified=certificate["verdict"].isin(["equilibrium", "mixed"]).astype(float),
        fragile=certificate["fragile"].astype(float),
        deviations_tried=certificate["tried"],
        deviations_left_out=certificate["cut"] - certificate["sampled"],
        other_schedule=(certificate["other_schedules"] > 0).astype(float),
        **ranges,
    )


def _with_response(table: pd.DataFrame, response: pd.DataFrame) -> pd.DataFrame:
    """The response to being paid LOC is estimated across the seeds, so all of a run's rows have the same."""
    if response.empty:
        return table
    named = response.rename(columns={"low": "response_low", "high": "response_high"})
    return table.merge(named[[*SHOWN_KEYS, "response", "response_low", "response_high"]], "left", SHOWN_KEYS)
