"""Who pays and who earns under each rule, by zone, owner or technology."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from experiments.analysis.totals.comparison import WHEN, Comparison, comparisons
from experiments.results.reader import Tables
from market.errors import InputError

GROUPINGS = ("zone", "owner", "technology")
AMOUNTS = ("payment", "profit", "uplift", "income")

CONSUMERS = "(consumers)"
"""Load has neither an owner nor a technology, so in those groupings it is a group of its own."""


def incidence_frame(results: Tables, by: str) -> pd.DataFrame:
    if by not in GROUPINGS:
        raise InputError(f"incidence is by {', '.join(GROUPINGS[:-1])} or {GROUPINGS[-1]}, not by {by!r}")
    if by == "zone" and not has_zones(results):
        raise InputError(
            f"{results.folder}: it was written by an earlier release, which recorded no zones; "
            "run the study again into a new folder"
        )
    return pd.concat([incidence(results, found, by) for found in comparisons(results)], ignore_index=True)


def has_zones(results: Tables) -> bool:
    return "zones.parquet" in results.manifest["tables"]


def incidence(results: Tables, comparison: Comparison, by: str) -> pd.DataFrame:
    """A row for each rule and group. The change from the first rule is split in two: what the rule alone
    does, with truthful offers on both sides, and what the generators' responses add to that."""
    own = {rule: _daily(results, comparison, comparison.keys_of(rule), by) for rule in comparison.own}
    truthful = own
    if comparison.responds:
        truthful = {rule: _daily(results, comparison, comparison.keys_of(rule, True), by) for rule in own}
    first = own[comparison.first]
    groups = first["payment"].columns
    frames = []
    for rule, daily in own.items():
        change = comparison.total(daily - first, daily, first)
        alone = comparison.span * (truthful[rule] - truthful[comparison.first]).mean().to_numpy()
        found = {
            "": comparison.span * daily.mean().to_numpy(),
            "_change": change.mean,
            "_change_low": change.low,
            "_change_high": change.high,
            "_change_rule": alone,
            "_change_response": change.mean - alone,
        }
        columns: dict[str, Any] = comparison.keys_of(rule) | {"group": groups}
        for ending, values in found.items():
            columns |= zip((name + ending for name in AMOUNTS), values.reshape(len(AMOUNTS), -1), strict=True)
        frames.append(pd.DataFrame(columns | {"days": comparison.span}))
    return pd.concat(frames, ignore_index=True)


def _daily(results: Tables, comparison: Comparison, keys: Mapping[str, Any], by: str) -> pd.DataFrame:
    """By seed and day, a column for each of the `AMOUNTS` and each group."""
    sums = []
    for rows in results.chunks("participants", [*WHEN, "participant", by, "profit", "uplift"], **keys):
        group = rows[by].where(rows[by] != "", rows["participant"]).rename("group")
        sums.append(rows.groupby([*WHEN, group], sort=False)[["profit", "uplift"]].sum())
    if by == "zone":
        paid = results.table("zones", [*WHEN, "zone", "payment"], **keys).rename(columns={"zone": "group"})
    else:
        paid = results.table("days", [*WHEN, "consumer_payment"], **keys).assign(group=CONSUMERS)
    sums.append(paid.rename(columns={"consumer_payment": "payment"}).set_index([*WHEN, "group"]))
    rows = pd.concat(sums).groupby([*WHEN, "group"], sort=False).sum()
    rows["income"] = rows["profit"] + rows["uplift"]
    columns = pd.MultiIndex.from_product([AMOUNTS, rows.index.unique("group")])
    return rows.unstack().reindex(index=comparison.index, columns=columns)
