"""Means and differences, with their intervals and verdicts. `replicates` says what one observation is.

Two arms see the same days under the same seed, so their differences are paired.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.measures import CENT, MEASURES, MONEY, PRICE, measure, possible_range
from experiments.analysis.replicates import CONFIDENCE, SEEDS, Replicates
from experiments.results.columns import ARM, BENCHMARK, KEYS, benchmark_keys
from experiments.results.manifest import Manifest
from experiments.results.reader import Tables
from market.case.arrays import Array
from market.errors import InputError

RESOLVED = "resolved"
NO_DIFFERENCE = "no difference"
ONE_SEED = "one seed"
ONE_DATE = "one date"
IDENTICAL = "identical replicates"
WITHIN_DATES = "within the dates' spread"
WITHIN_SPREAD = "within the seeds' spread"
WITHIN_GAPS = "within the solver's gaps"
WITHIN_SCHEDULES = "within the spread of near-optimal schedules"
WITHIN_CHANCE = "within chance, among so many comparisons"

PRIMARY = "true_cost"
PRIMARY_BETWEEN_RULES = (PRIMARY, "consumer_payment")

_JUDGED = (
    "gap_margin",
    "margin",
    "seeds",
    "replicates",
    "across",
    "p",
    "p_holm",
    "verdict",
    "resolved",
    "at_most",
)
_NOT_MEASURES = {
    *KEYS,
    "day",
    "date",
    "gap",
    "benchmark_gap",
    "benchmark_cost",
    "cost_left",
    "failed_tie_breaks",
}


def effects(
    days: pd.DataFrame, spread: pd.DataFrame | None = None, manifest: Manifest | None = None
) -> pd.DataFrame:
    """One row for each arm and measure: its level, and its effect against the benchmark.

    `spread` is the table of that name. Without it, the solver's gaps stand in as the margin.
    Without the `manifest`, the replicates are taken to be seeds.
    """
    arms, names = _arms(days)
    frames = []
    for keys, own in arms.items():
        arm = dict(zip(ARM, keys, strict=True))
        benchmark = arms[tuple(benchmark_keys(arm).values())].loc[own.index]
        replicates = Replicates.of(manifest, arm["case"])
        columns = arm | {"measure": names}
        columns |= zip(("mean", "low", "high"), _level(own[names], replicates), strict=True)
        columns |= zip(
            ("benchmark", "benchmark_low", "benchmark_high"),
            _level(benchmark[names], replicates),
            strict=True,
        )
        columns |= _paired(own[[*names, "gap"]], benchmark, _spread(spread, keys), replicates, "effect")
        frames.append(pd.DataFrame(columns))
    return _judged(pd.concat(frames, ignore_index=True), "effect", (PRIMARY,))


def differences(
    days: pd.DataFrame,
    between: str = "rule",
    spread: pd.DataFrame | None = None,
    manifest: Manifest | None = None,
) -> pd.DataFrame:
    """One row for each measure and each two arms that differ in `between` alone: the first less `against`."""
    if between not in ARM[1:]:
        raise InputError(f"differences are between values of {', '.join(ARM[1:])}, not of '{between}'")
    arms, names = _arms(days)
    frames = []
    for later, earlier in _pairs(list(arms), ARM.index(between)):
        # A seed whose run failed in one arm is left out of both.
        shared = arms[later].index.intersection(arms[earlier].index)
        if len(shared):
            columns = dict(zip(ARM, later, strict=True))
            columns |= {"against": earlier[ARM.index(between)], "measure": names}
            first = arms[later].loc[shared, [*names, "gap"]]
            replicates = Replicates.of(manifest, columns["case"])
            columns |= _paired(
                first, arms[earlier].loc[shared], _spread(spread, later, earlier), replicates, "difference"
            )
            frames.append(pd.DataFrame(columns))
    if not frames:
        found = ("difference", "difference_low", "difference_high", *_JUDGED)
        return pd.DataFrame(columns=[*ARM, "against", "measure", *found])
    return _judged(pd.concat(frames, ignore_index=True), "difference", PRIMARY_BETWEEN_RULES)


def summary_of(results: Tables) -> pd.DataFrame:
    return effects(results.days, results.table("spread"), results.manifest)


def differences_of(results: Tables, between: str = "rule") -> pd.DataFrame:
    return differences(results.days, between, results.table("spread"), results.manifest)


def holm(p: Array) -> Array:
    """Holm's adjusted p-values, which hold the chance of any false finding among them."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def studied(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the benchmark's rows, unless there are no others."""
    others = frame[frame["agents"] != BENCHMARK]
    return others if len(others) else frame


def _arms(days: pd.DataFrame) -> tuple[dict[tuple[Any, ...], pd.DataFrame], list[str]]:
    days = days.assign(harmless_share=days["self_scheduled_share"] - days["displacing_share"])
    # A run must not look cheaper for leaving a worse state behind.
    days["true_cost"] += days.get("cost_left", 0.0)
    names = [name for name in dict.fromkeys([*MEASURES, *days]) if name in days and name not in _NOT_MEASURES]
    groups = days.groupby(list(ARM), sort=False)
    return {keys: rows.set_index(["seed", "day"]) for keys, rows in groups}, names


def _pairs(arms: list[tuple[Any, ...]], axis: int) -> Iterator[tuple[tuple[Any, ...], tuple[Any, ...]]]:
    alike: dict[tuple[Any, ...], list[tuple[Any, ...]]] = {}
    for keys in arms:
        alike.setdefault(keys[:axis] + keys[axis + 1 :], []).append(keys)
    for group in alike.values():
        yield from ((later, earlier) for earlier, later in itertools.combinations(group, 2))


def _level(values: pd.DataFrame, replicates: Replicates) -> tuple[Array, Array, Array]:
    """Cutting an interval to the possible range loses none of its coverage."""
    mean, low, high, *_ = replicates.mean(values)
    least, most = np.array([possible_range(name) for name in values]).T
    return mean, np.maximum(low, np.minimum(least, mean)), np.minimum(high, np.maximum(most, mean))


def _spread(spread: pd.DataFrame | None, *arms: tuple[Any, ...]) -> dict[str, float]:
    """By measure, the mean size of its change between near-optimal schedules; the greatest of these arms'."""
    if spread is None or not len(spread):
        return {}
    names = [name for name in spread if name in MEASURES and name != PRIMARY]
    sizes = spread[names].abs().groupby([spread[key] for key in ARM]).mean()
    wanted = [tuple(benchmark_keys(dict(zip(ARM, keys, strict=True))).values()) for keys in arms]
    return sizes[sizes.index.isin(wanted)].max().dropna().to_dict()


def _paired(
    first: pd.DataFrame, second: pd.DataFrame, spread: Mapping[str, float], replicates: Replicates, word: str
) -> dict[str, Any]:
    names = [name for name in first if name != "gap"]
    change = first[names] - second[names]
    # What is only rounding would otherwise be resolved, where every seed rounds alike.
    least = [CENT if measure(name).unit == MONEY else 1e-7 for name in names]
    change = change.where(change.abs() > 1e-9 * second[names].abs() + least, 0.0)
    found = replicates.mean(change, first[names], second[names])
    reach = np.array([np.subtract(*possible_range(name)[::-1]) for name in names])

    # Each cost is above its optimum by at most its gap, so their difference is off by at most the larger.
    slack = np.maximum(*((arm["gap"] * arm["true_cost"].abs()).to_numpy() for arm in (first, second)))
    by_unit = {MONEY: slack, PRICE: slack / second["energy"].to_numpy()}
    gaps = {name: by_unit.get(measure(name).unit, 0) for name in names}
    # A day that keeps the benchmark's schedule within the gap shows no change in cost, and can hide one.
    differs = change.assign(**{PRIMARY: change.any(axis=1)})
    return {
        word: found.mean,
        f"{word}_low": np.maximum(found.low, -reach),
        f"{word}_high": np.minimum(found.high, reach),
        "gap_margin": [np.where(change[name], gaps[name], 0).mean() for name in names],
        "margin": [np.where(differs[name], spread.get(name, gaps[name]), 0).mean() for name in names],
        "seeds": len(change.index.unique("seed")),
        "replicates": found.size,
        "across": found.across,
        "p": found.p,
        "differs": change.any().to_numpy(),
        "identical": found.identical,
        "by_spread": [name in spread for name in names],
    }


def _judged(frame: pd.DataFrame, word: str, primary: tuple[str, ...]) -> pd.DataFrame:
    """Every comparison but those of the `primary` outcomes is corrected for their number."""
    others = frame["differs"] & frame["p"].notna() & ~frame["measure"].isin(primary)
    frame["p_holm"] = frame["p"]
    frame.loc[others, "p_holm"] = holm(frame.loc[others, "p"].to_numpy())
    small = frame[word].abs() <= frame["margin"]
    by_seed = frame["across"] == SEEDS
    holds_zero = (frame["p"] >= 1 - CONFIDENCE) | ((frame[f"{word}_low"] <= 0) & (frame[f"{word}_high"] >= 0))
    verdicts = {
        NO_DIFFERENCE: ~frame["differs"],
        IDENTICAL: frame["identical"],
        ONE_SEED: frame["p"].isna() & by_seed,
        ONE_DATE: frame["p"].isna(),
        WITHIN_SPREAD: holds_zero & by_seed,
        WITHIN_DATES: holds_zero,
        WITHIN_SCHEDULES: small & frame["by_spread"],
        WITHIN_GAPS: small,
        WITHIN_CHANCE: frame["p_holm"] >= 1 - CONFIDENCE,
    }
    frame["verdict"] = np.select(list(verdicts.values()), list(verdicts), RESOLVED)
    frame["resolved"] = frame["verdict"] == RESOLVED
    frame["at_most"] = frame[f"{word}_high"] + frame["margin"]
    return frame.drop(columns=["differs", "identical", "by_spread"])
