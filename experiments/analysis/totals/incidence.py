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
    frames = []
    for rule in own:
        columns: dict[str, Any] = comparison.keys_of(rule) | {"group": own[rule]["payment"].columns}
        columns |= {name: comparison.total(own[rule][name]).mean for name in AMOUNTS}
        for name in AMOUNTS:
            sides = own[rule][name], own[comparison.first][name]
            change = comparison.total(sides[0] - sides[1], *sides)
            alone = comparison.total(truthful[rule][name] - truthful[comparison.first][name]).mean
            columns |= {
                f"{name}_change": change.mean,
                f"{name}_change_low": change.low,
                f"{name}_change_high": change.high,
                f"{name}_change_rule": alone,
                f"{name}_change_response": change.mean - alone,
            }
        frames.append(pd.DataFrame(columns | {"days": comparison.span}))
    return pd.concat(frames, ignore_index=True)


def _daily(
    results: Tables, comparison: Comparison, keys: Mapping[str, Any], by: str
) -> dict[str, pd.DataFrame]:
    """For each of the `AMOUNTS`, (seed, day) × group."""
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
    groups = rows.index.unique("group")
    return {name: rows[name].unstack().reindex(index=comparison.index, columns=groups) for name in AMOUNTS}
