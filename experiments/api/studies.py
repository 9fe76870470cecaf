"""The commands `compare`, `simulate` and `train` as Python functions."""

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
    """Compare pricing rules, and write the tables and `report.html` into the folder `out`.

    Each rule is run on the same days twice: with every generator offering at cost (the truthful market), and
    with agents that choose their own offers. Agents that learn are trained first, and evaluated on other
    days. Calling it again with the same arguments resumes an interrupted study, or returns a finished one.

        compare("my_year", rules=["mp", "chp"], agents="equilibrium", dates=24, out="year")

    Args:
        case: the power system: a `market.Case`, a `pypsa.Network`, or anything that `market.read_case` reads,
            such as a path or "demo". It may also be a study's `.toml` file, whose keys `settings` then
            override.
        out: the results folder. One folder holds one study.
        workers: the number of local processes; by default one for each core.
        scheduler: the address of a Dask scheduler, whose workers are used in place of local ones.
        progress: whether to show a progress bar on standard error.
        time_limit: in seconds, or as text such as "5m" or "2h". The study starts no date (or, without
            `dates`, no seed) that is likely to end later. The results hold what is finished, and the same
            call continues with the rest.
        settings: the keys of a study file, such as `rules`, `agents`, `dates`, `days`, `seeds` and `uplift`.
            They are the flags of `unravel compare --help`, with `_` for `-`.

    Returns:
        The results. A run that failed is left out of them, and is listed in `Results.failures`.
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
    """Simulate consecutive days under one pricing rule, and write the tables and `report.html` into `out`.

    Each day is compared with the same day in the truthful market, in which every generator offers at cost.
    There is no separate training: strategies that learn, such as "bandit", do so during these days.

    Args:
        case: the power system: a `market.Case`, a `pypsa.Network`, or anything that `market.read_case` reads,
            such as a path or "demo".
        rule: the name of a pricing rule, such as "mp" for marginal pricing, or the path of a `.py` file.
        agents: how generators choose their offers: the name of a strategy, such as "equilibrium" or
            "threshold", a mix of strategies, a trained `Policy` or its folder, or the path of a `.py` file.
        days: the number of days.
        seed: the seed of the random draws. It gives the same days under every rule.
        out: the results folder. The same call resumes an interrupted run.
        progress: whether to show a progress bar on standard error.
        settings: further keys of a study file, with one value each, such as `noise` or `uplift`. They are the
            flags of `unravel simulate --help`, with `_` for `-`.
    """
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
    """Train one bidding policy, which all learning generators share, by reinforcement learning.

    Args:
        case: the power system: a `market.Case`, a `pypsa.Network`, or anything that `market.read_case` reads,
            such as a path or "demo".
        rule: the name of a pricing rule, such as "mp" for marginal pricing, or the path of a `.py` file.
        algorithm: "ppo", "a2c" or "dqn".
        days: the number of days of training.
        seed: the seed of the random draws.
        held_out: for a case with a calendar, the number of days at its start that training skips, so that the
            policy can be evaluated on days that it has not seen.
        out: the folder for the policy, its learning curve and its checkpoints.
        progress: whether to show a progress bar on standard error.
        settings: further keys of a study file, with one value each, such as `reward` or `learners`. They are
            the flags of `unravel train --help`, with `_` for `-`.

    Returns:
        The trained policy, which `simulate` and `compare` accept as `agents`.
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
