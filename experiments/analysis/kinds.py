"""Extra cost, payment and regret by kind of action, so that market power is not taken for non-convexity."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from agents.actions import action_set
from experiments.analysis.equilibrium import has_gained
from experiments.analysis.headline import Estimate, Setting, mean_of
from experiments.analysis.replicates import Replicates
from experiments.results.columns import benchmark_keys
from experiments.results.reader import Tables
from market.case.offers import all_kinds
from sim.attribution import REST

COLUMNS = ("extra cost", "extra payment", "regret when truthful", "regret left")


def split(results: Tables, setting: Setting, rule: str) -> dict[str, dict[str, Estimate]]:
    """By kind, those of the `COLUMNS` that were measured, in money per day. Empty with the default actions.

    A regret counts for its deviation's kind. A return to cost, or a firm's mix of kinds, is the `REST`.
    """
    keys = {**setting.keys, "rule": rule}
    days = results.table("kinds", **keys)
    if not len(days):
        return {}
    replicates = Replicates.of(results.manifest, keys["case"])

    def mean(values: pd.Series, rows: pd.DataFrame, least: float = -float("inf")) -> Estimate:
        return mean_of(values.groupby([rows["seed"], rows["day"]]).sum(), replicates, least)

    found = {
        kind: {
            "extra cost": mean(days["extra_cost"].where(days["kind"] == kind, 0.0), days),
            "extra payment": mean(days["extra_payment"].where(days["kind"] == kind, 0.0), days),
        }
        for kind in (*all_kinds(), REST)
    }
    own = results.table("regret_days", **keys)
    if len(own):
        movers = own.loc[own["learner"], ["seed", "day", "participant"]]
        truthful = results.table("regret_days", **benchmark_keys(keys))
        for name, rows in (
            ("regret when truthful", truthful.merge(movers)),
            ("regret left", own.merge(movers)),
        ):
            of_kind = rows["kind"].where(rows["kind"].isin(list(all_kinds())), REST)
            gains = rows["gain"].where(has_gained(rows), 0.0)
            for kind in found if len(rows) else ():
                found[kind][name] = mean(gains.where(of_kind == kind, 0.0), rows, least=0.0)
    allowed = action_set(setting.keys["actions"]).kinds
    return {kind: found[kind] for kind in (*allowed, REST)}


def split_frame(results: Tables, settings: list[Setting]) -> pd.DataFrame:
    rows: list[Mapping[str, Any]] = [
        {**setting.keys, "rule": line.rule, "kind": kind}
        | {name.replace(" ", "_"): cell.value for name, cell in cells.items()}
        for setting in settings
        for line in setting.lines
        for kind, cells in split(results, setting, line.rule).items()
    ]
    return pd.DataFrame(rows)
