"""Whether LOC drives self-scheduling: the response to the LOC that a unit is paid, and to the LOC it sees."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.analysis.replicates import CONFIDENCE
from experiments.results.columns import ARM, BENCHMARK
from experiments.results.reader import Tables
from market.case.offers import Mode
from market.settlement.uplift import RANDOM_SHARES

LOC_STEPS = (1e-5, 0.001, 0.01, 0.03, 0.1, 0.3)
"""The shares of a day's turnover that part the classes of LOC. Below the first there is none."""

POLICY_COLUMNS = ["strategy", "mode", "last_mode", "seen_loc"]

_RESPONSE = ["response", "low", "high", "seeds", "units"]


def response_frame(results: Tables) -> pd.DataFrame:
    """A row for each rule and setting in which units are paid random shares of their LOC."""
    arms = results.days[list(ARM)].drop_duplicates().to_dict("records")
    rows = [
        arm | _response(_frequencies(results, arm))
        for arm in arms
        if arm["uplift_policy"].startswith(RANDOM_SHARES) and arm["agents"] != BENCHMARK
    ]
    return pd.DataFrame(rows, columns=[*ARM, *_RESPONSE])


def _frequencies(results: Tables, arm: dict[str, object]) -> pd.DataFrame:
    """By seed and learner: the share of LOC that it is paid, and the share of days that it self-schedules."""
    who = ["seed", "participant"]
    sums = [
        _learners(rows).assign(days=1).groupby(who)[["loc_share", "self_schedules", "days"]].sum()
        for rows in results.chunks("participants", [*who, "strategy", "mode", "loc_share"], **arm)
    ]
    total = pd.concat(sums).groupby(who).sum()
    return total[["loc_share", "self_schedules"]].div(total["days"], axis=0)


def _response(units: pd.DataFrame) -> dict[str, float]:
    """The units of one seed share a market, so the jackknife leaves out one whole seed at a time."""
    seeds = units.index.unique("seed")
    count, slope, half = len(seeds), _slope(units), np.nan
    if count > 2:
        without = np.array([_slope(units.drop(seed, level="seed")) for seed in seeds])
        half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt((count - 1) * without.var())
    values = slope, slope - half, slope + half, count, len(units.index.unique("participant"))
    return dict(zip(_RESPONSE, values, strict=True))


def _slope(units: pd.DataFrame) -> float:
    """By least squares, with a fixed effect for each unit."""
    paid, taken = (units - units.groupby("participant").transform("mean")).to_numpy().T
    return float(paid @ taken / (paid @ paid)) if paid @ paid > 1e-12 else np.nan


def policy_frame(chunks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """From rows of participants: the learners' `days`, and on how many of them a unit `self_schedules`.

    They are by whether it had self-scheduled the day `before`, and by the `step` of LOC that it saw.
    """
    classes = ["before", "step"]
    sums = [
        rows.assign(
            before=rows["last_mode"] != Mode.ECONOMIC.label,
            step=np.searchsorted(LOC_STEPS, rows["seen_loc"], side="right"),
            days=1,
        )
        .groupby(classes)[["self_schedules", "days"]]
        .sum()
        for rows in map(_learners, chunks)
    ]
    return pd.concat(sums).groupby(classes).sum().reset_index()


def _learners(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["strategy"] != BENCHMARK]
    return rows.assign(self_schedules=(rows["mode"] != Mode.ECONOMIC.label).astype(int))
