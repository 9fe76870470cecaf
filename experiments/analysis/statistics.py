"""Means and differences, with intervals across seeds.

The days of one run share a policy and a past, so they are not independent: a seed's mean over its days is
one observation. Two arms see the same days under the same seed, so their differences are paired.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.analysis.measures import CENT, MEASURES, MONEY, PRICE, measure
from experiments.results.columns import ARM, BENCHMARK, KEYS, benchmark_keys
from market.case.arrays import Array
from market.errors import InputError

CONFIDENCE = 0.95

RESOLVED = "resolved"
NO_DIFFERENCE = "no difference"
ONE_SEED = "one seed"
WITHIN_SPREAD = "within the seeds' spread"
WITHIN_GAPS = "within the solver's gaps"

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


def interval(by_seed: Array) -> tuple[Array, Array, Array]:
    """The mean over the first axis, and the ends of its t-interval, which are NaN with one seed."""
    count = len(by_seed)
    mean = by_seed.mean(axis=0)
    if count < 2:
        return mean, mean * np.nan, mean * np.nan
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * by_seed.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, mean - half, mean + half


def effects(days: pd.DataFrame) -> pd.DataFrame:
    """One row for each arm and measure: its level, and its effect against the benchmark."""
    arms, names = _arms(days)
    frames = []
    for keys, own in arms.items():
        arm = dict(zip(ARM, keys, strict=True))
        benchmark = arms[tuple(benchmark_keys(arm).values())].loc[own.index]
        columns = arm | {"measure": names}
        columns |= zip(("mean", "low", "high"), interval(_by_seed(own[names])), strict=True)
        columns |= zip(
            ("benchmark", "benchmark_low", "benchmark_high"),
            interval(_by_seed(benchmark[names])),
            strict=True,
        )
        frames.append(pd.DataFrame(columns | _paired(own, benchmark, names, "effect")))
    return pd.concat(frames, ignore_index=True)


def differences(days: pd.DataFrame, between: str = "rule") -> pd.DataFrame:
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
            paired = _paired(arms[later].loc[shared], arms[earlier].loc[shared], names, "difference")
            frames.append(pd.DataFrame(columns | paired))
    if not frames:
        found = (
            "difference",
            "difference_low",
            "difference_high",
            "gap_margin",
            "seeds",
            "resolved",
            "verdict",
        )
        return pd.DataFrame(columns=[*ARM, "against", "measure", *found])
    return pd.concat(frames, ignore_index=True)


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


def _by_seed(values: pd.DataFrame) -> Array:
    return values.groupby(level="seed").mean().to_numpy()


def _paired(first: pd.DataFrame, second: pd.DataFrame, names: list[str], word: str) -> dict[str, Any]:
    change = first[names] - second[names]
    # What is only rounding would otherwise be resolved, where every seed rounds alike.
    least = [CENT if measure(name).unit == MONEY else 1e-7 for name in names]
    change = change.where(change.abs() > 1e-9 * second[names].abs() + least, 0.0)
    by_seed = _by_seed(change)
    mean, low, high = interval(by_seed)

    # Each cost is above its optimum by at most its gap, so their difference is off by at most the larger.
    slack = np.maximum(*((arm["gap"] * arm["true_cost"].abs()).to_numpy() for arm in (first, second)))
    by_unit = {MONEY: slack, PRICE: slack / second["energy"].to_numpy()}
    margin = np.array(
        [np.where(change[name], by_unit.get(measure(name).unit, 0), 0).mean() for name in names]
    )
    verdict = np.select(
        [~by_seed.any(axis=0), np.isnan(low), (low <= 0) & (high >= 0), np.abs(mean) <= margin],
        [NO_DIFFERENCE, ONE_SEED, WITHIN_SPREAD, WITHIN_GAPS],
        RESOLVED,
    )
    return {
        word: mean,
        f"{word}_low": low,
        f"{word}_high": high,
        "gap_margin": margin,
        "seeds": len(by_seed),
        "resolved": verdict == RESOLVED,
        "verdict": verdict,
    }
