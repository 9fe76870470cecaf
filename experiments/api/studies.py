"""The commands `compare`, `simulate` and `train` as functions. Their `settings` are a study file's keys.

A `case` is a `Case`, or anything that `read_case` takes.
"""

from pathlib import Path
from typing import Any

from agents.policy import Policy
from experiments.api.results import Results, open_results
from experiments.settings import defaults
from experiments.studies.planning.file import load_study
from experiments.studies.planning.plan import make_plan
from experiments.studies.planning.values import one_run, study_of
from experiments.studies.run_study import run_study
from experiments.studies.timing import seconds_in
from market.case import Case
from market.errors import InputError
from sim.learning.training import ALGORITHMS


def compare(
    case: str | Path | Case | Any = "demo",
    *,
    out: str | Path = "results",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    time_limit: float | str | None = None,
    **settings: Any,
) -> Results:
    """Benchmark, train, evaluate on unseen days, and write tables and `report.html` into `out`.

    A second call resumes, or returns what is there. Runs that failed are in `Results.failures`.

    Args:
        case: a case, a `pypsa.Network`, or a study's `.toml` file, whose keys `settings` then replace.
        workers: local processes; by default one for each core.
        scheduler: the address of a Dask scheduler, whose workers take the place of local ones.
        time_limit: in seconds, or as in `"5m"` or `"2h"`. No date, or else no seed, is begun that is likely
            to end later. The results hold what is finished, and the same call goes on.
    """
    seconds = None if time_limit is None else seconds_in(time_limit)
    run_study(make_plan(load_study(case, settings)), Path(out), workers, scheduler, progress, seconds)
    results = open_results(out)
    results.report()
    return results


def simulate(
    case: str | Path | Case | Any = "demo",
    rule: str = "mp",
    agents: str | Policy = "truthful",
    *,
    days: int = defaults.DAYS,
    seed: int = 0,
    out: str | Path = "results",
    progress: bool = True,
    **settings: Any,
) -> Results:
    """Days in a row without training; strategies that learn do so as they go."""
    values = {"cases": case, "rules": rule, "agents": agents, "days": days, "seeds": [seed]}
    study = study_of(
        "simulate", {"audit_days": 0, "regret_days": 0, "train_days": 0} | values | one_run(settings)
    )
    run_study(make_plan(study), Path(out), progress=progress)
    results = open_results(out)
    results.report()
    return results


def train(
    case: str | Path | Case | Any = "demo",
    rule: str = "mp",
    algorithm: str = "ppo",
    *,
    days: int = defaults.TRAIN_DAYS,
    seed: int = 0,
    held_out: int = 0,
    out: str | Path = "policy",
    progress: bool = True,
    **settings: Any,
) -> Policy:
    """Train one policy for all learners into `out`, beside its learning curve and checkpoints.

    Args:
        held_out: in a calendar, the first days that training skips, so that they stay unseen.
    """
    if algorithm not in ALGORITHMS:
        raise InputError(f"there is no algorithm '{algorithm}'; there is {', '.join(ALGORITHMS)}")
    if not isinstance(days, int) or days < 1:
        raise InputError(f"days must be a whole number, at least 1, not {days!r}")
    values = {
        "cases": case,
        "rules": rule,
        "agents": algorithm,
        "seeds": [seed],
        "audit_days": 0,
        "regret_days": 0,
    }
    study = study_of("train", values | {"train_days": days, "days": held_out} | one_run(settings))
    run_study(make_plan(study), Path(out), progress=progress)
    return Policy.load(out)
