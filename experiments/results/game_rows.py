"""What the players could still gain, as rows of the results. `docs/results.md` defines each column."""

from collections.abc import Iterable
from dataclasses import asdict, fields

import numpy as np
import pyarrow as pa

from agents.observation import columns_of
from experiments.results.columns import BENCHMARK
from market.case import Case
from market.case.arrays import Array
from market.case.offers import Mode
from market.settlement import Uplift
from sim.auctions.certificate import Certificate
from sim.deviations.regret import Regret


def certificates(day: int, agents: str, own: Certificate, truthful: Certificate) -> pa.Table:
    """The day's row, and its truthful twin's. Both have the run's `learners`, who are the players."""
    rows = [
        {"agents": name, "day": day, "verdict": found.verdict, **asdict(found), "fragile": found.fragile}
        for name, found in ((agents, own), (BENCHMARK, truthful))
    ]
    # A sum of no gains is the whole number 0, and the runs' parts can be joined only if their types agree.
    amounts = [field.name for field in fields(Certificate) if field.type is float]
    return pa.Table.from_pylist([row | {name: float(row[name]) for name in amounts} for row in rows])


def regret(case: Case, found: Regret, movers: Iterable[int]) -> dict[str, pa.Table]:
    """`movers` are the units that were free to choose their offers."""
    free = set(movers)
    names = [unit.name for unit in case.units]
    who = {
        "participant": pa.array([player.name for player in found.players], pa.string()),
        "learner": pa.array([not free.isdisjoint(player.units) for player in found.players], pa.bool_()),
        "kind": pa.array([chosen.kind if chosen else "none" for chosen in found.deviations], pa.string()),
    }
    mean, low, high = found.interval()
    labels = [
        chosen.label(names if player.is_firm else None) if chosen else "none"
        for player, chosen in zip(found.players, found.deviations, strict=True)
    ]
    totals = {
        "regret": mean,
        "low": low,
        "high": high,
        "placebo": found.placebo.mean(axis=0),
        "deviation": pa.array(labels, pa.string()),
        "tried": pa.array(found.tried, pa.int64()),
        "possible": found.possible,
    }
    by_day = [
        pa.table({"day": pa.array([day] * len(gain), pa.int64()), **who, "gain": gain, "placebo": placebo})
        for day, gain, placebo in zip(found.days, found.gain, found.placebo, strict=True)
    ]
    return {"regret": pa.table(who | totals), "regret_days": pa.concat_tables(by_day)}


def with_loc_seen_and_paid(participants: pa.Table, shown: Array | None, uplift: Uplift) -> pa.Table:
    """One day's rows with what each unit was `shown` that morning, and the share of LOC that each is paid."""
    count = len(participants)
    seen_loc, last_mode = np.full(count, np.nan), np.zeros(count, int)
    if shown is not None:
        loc, turnover, mode = shown[:, columns_of("last_loc", "scale", "last_mode")].T
        seen_loc[: len(shown)], last_mode[: len(shown)] = loc / turnover, mode
    return (
        participants.append_column("seen_loc", pa.array(seen_loc))
        .append_column("last_mode", pa.array([mode.label for mode in Mode]).take(last_mode))
        .append_column("loc_share", pa.array(uplift.loc_shares(count)))
    )
