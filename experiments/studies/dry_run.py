"""A dry run's estimate of the time: it runs a short sample of the study, and keeps nothing of it."""

import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from experiments.results.columns import BENCHMARK
from experiments.studies.planning.plan import Plan
from experiments.studies.planning.run import Advanced, Event, Run
from experiments.studies.run_one import run_one
from experiments.studies.timing import Timings, duration
from experiments.studies.workers.local import warm_up

SAMPLE_SECONDS = 30.0
"""The sample stops at the first auction that ends after this time."""

_TRAIN_DAYS = 8
_DAYS = 2


class _OutOfTime(BaseException):
    """It is no `Exception`, since a run takes those for its own failure."""


def estimate(plan: Plan, workers: int, on_cluster: bool) -> str:
    """Times the first date or seed under each rule and population, with fewer days."""
    runs = [_without_code(run, on_cluster) for run in plan.runs]
    sample = [_shortened(run) for run in runs if run.replicate == runs[0].replicate]
    warm_up()
    timings = Timings()
    end = time.monotonic() + SAMPLE_SECONDS
    lines = []
    with tempfile.TemporaryDirectory(prefix="unravel-") as scratch, suppress(_OutOfTime):
        for run in sample:
            if error := _time(run, Path(scratch, run.name), timings, end):
                lines.append(
                    f"A short trial of run {run.number} failed, so the full run may fail too: {error}"
                )
    if timings.seconds:
        lines.append(timings.sentence(runs, workers, "the study takes"))
    elif not lines:
        lines.append(_at_least(runs, workers))
    if any(own is not given for own, given in zip(runs, plan.runs, strict=True)):
        lines.append(
            "The estimate does not run your Python files or the cluster's solver. It uses marginal "
            "pricing, offers at cost and Unravel's own solver in their place."
        )
    return "\n".join(lines)


def _time(run: Run, folder: Path, timings: Timings, end: float) -> str | None:
    def look_at_the_clock(*_: object) -> None:
        if time.monotonic() > end:
            raise _OutOfTime

    def tell(event: Event) -> None:
        if isinstance(event, Advanced):
            timings.add(run, event)
        look_at_the_clock()

    return run_one(run, folder, tell, look_at_the_clock).error


def _at_least(runs: Sequence[Run], workers: int) -> str:
    least = SAMPLE_SECONDS * max(len(runs) / workers, 1)
    return (
        f"Estimated time: the first day was not finished after {duration(SAMPLE_SECONDS)}, so the study's "
        f"{len(runs):,} runs are likely to take more than {duration(least)}, and may take far longer."
    )


def _shortened(run: Run) -> Run:
    days = min(run.days, _DAYS)
    return replace(
        run,
        train_days=min(run.train_days, _TRAIN_DAYS),
        days=days,
        audit_days=min(run.audit_days, 1),
        regret_days=min(run.regret_days, days),
    )


def _without_code(run: Run, on_cluster: bool) -> Run:
    """A dry run runs no Python file of the user's, and a cluster's solver may be missing here."""
    code = {name for name, attachment in run.attachments.items() if attachment.path is not None}
    if run.rule in code:
        run = replace(run, settings=replace(run.settings, rule="mp"))
    if any(name in run.agents for name in code):
        run = replace(run, agents=BENCHMARK)
    if on_cluster and run.settings.solver:
        run = replace(run, settings=replace(run.settings, solver=None))
    return run
