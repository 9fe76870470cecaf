"""From a plan to a results folder. Runs that the folder has finished are not run again."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from experiments.results import folder as folders
from experiments.results.layout import UNFINISHED
from experiments.results.reader import open_tables
from experiments.studies.planning.describe import describe
from experiments.studies.planning.plan import Plan
from experiments.studies.progress import Progress
from experiments.studies.run_one import run_one
from experiments.studies.workers.cluster import connect, run_on_cluster
from experiments.studies.workers.local import cores, run_on_workers
from market.clearing import Effort, clear
from market.errors import InputError, SolverError
from market.readers import read_case
from market.validation import lasting_notes
from sim.scenario import Scenario

_KEPT = "what was finished is kept, and the same command resumes"


def check_solver(plan: Plan, scheduler: str | None) -> None:
    """A solver that is missing would fail every run. On a cluster, only the workers need it."""
    if plan.study.settings.solver and scheduler is None:
        clear(read_case("demo").window(1), effort=Effort(solver=plan.study.settings.solver))


def _notes(plan: Plan) -> Iterator[str]:
    for case in plan.cases.values():
        yield from lasting_notes(case)
        study = plan.study
        yield from Scenario(case, study.settings, 0).notes(study.days)
        if training := max(run.train_days for run in plan.runs):
            yield from Scenario(case, study.settings, 0, training=True, held_out=study.days).notes(training)


def run_study(
    plan: Plan, out: Path, workers: int | None = None, scheduler: str | None = None, progress: bool = True
) -> None:
    """Raises `SolverError` if every run fails, and `OSError` if the folder cannot be written."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    check_solver(plan, scheduler)
    out = out.expanduser()

    def note(text: str) -> None:
        if progress:
            print(f"note: {text}", file=sys.stderr)

    with ExitStack() as stack:
        # PyPSA turns the root logger to INFO, at which Mesa would print a line for every day.
        if (mesa_log := logging.getLogger("MESA")).level == logging.NOTSET:
            mesa_log.setLevel(logging.WARNING)
            stack.callback(mesa_log.setLevel, logging.NOTSET)
        client = None if scheduler is None else stack.enter_context(closing(connect(scheduler)))
        manifest = stack.enter_context(folders.claim(out, describe(plan), note))
        if not folders.is_complete(manifest):
            for text in dict.fromkeys(_notes(plan)):
                note(text)
            places = {run: out.absolute() / UNFINISHED / run.name for run in plan.runs}
            waiting = {run: place for run, place in places.items() if not folders.is_done(place)}
            if client is not None and not client.nthreads():
                note("the cluster has no worker yet; waiting for one")
            try:
                with closing(Progress(plan.runs, waiting, progress)) as tell:
                    if client is not None:
                        run_on_cluster(waiting, client, tell)
                    elif (count := min(workers or cores(), len(waiting))) > 1:
                        run_on_workers(waiting, count, tell)
                    else:
                        for run, place in waiting.items():
                            tell(run_one(run, place, tell))
                errors = {run.name: tell.errors[run.number] for run in waiting if run.number in tell.errors}
                folders.finish(out, manifest, errors)
            except KeyboardInterrupt:
                note(_KEPT)
                raise
            except OSError as error:
                raise OSError(error.errno, f"{error.strerror or error}; {_KEPT}", str(out)) from error
    results = open_tables(out)
    if len(results.failures) == len(plan.runs):
        raise SolverError("\n".join(results.failure_lines()))
