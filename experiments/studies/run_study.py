"""From a plan to a results folder. Runs that the folder has finished are not run again."""

import itertools
import logging
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from experiments.results import folder as folders
from experiments.results.layout import UNFINISHED
from experiments.results.reader import open_tables
from experiments.studies.planning.describe import case_notes, describe
from experiments.studies.planning.plan import Plan
from experiments.studies.planning.run import Replicate
from experiments.studies.progress import Progress
from experiments.studies.timing import TimeLimit
from experiments.studies.workers.cluster import connect, run_on_cluster
from experiments.studies.workers.local import cores, run_here, run_on_workers
from market.clearing import Effort, clear
from market.errors import InputError, SolverError
from market.readers import read_case
from sim.scenario import Scenario

_KEPT = "what was finished is kept, and running the same command again resumes the study"


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")


@contextmanager
def quiet_mesa() -> Iterator[None]:
    """PyPSA turns the root logger to INFO, at which Mesa would print a line for every day."""
    log = logging.getLogger("MESA")
    level = log.level
    log.setLevel(level or logging.WARNING)
    try:
        yield
    finally:
        log.setLevel(level)


def check_solver(plan: Plan, scheduler: str | None) -> None:
    """A solver that is missing would fail every run. On a cluster, only the workers need it."""
    if plan.study.settings.solver and scheduler is None:
        clear(read_case("demo").window(1), effort=Effort(solver=plan.study.settings.solver))


def _notes(plan: Plan) -> Iterator[str]:
    study = plan.study
    for label, case in plan.cases.items():
        yield from case_notes(plan, label)
        evaluated = {run.date: run for run in plan.runs if run.label == label}
        if not (plan.samples and plan.samples[label].separate):
            for run in evaluated.values():
                yield from Scenario(run.case, run.settings, 0).notes(study.days)
        if training := max(run.train_days for run in plan.runs):
            held_out = 0 if study.dates else study.days
            yield from Scenario(case, study.settings, 0, training=True, held_out=held_out).notes(training)
        if study.dates and len(evaluated) < (study.dates.count or 0):
            yield f"{label} has only {len(evaluated):,} dates, so all of them are run"


def run_study(
    plan: Plan,
    out: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    time_limit: float | None = None,
) -> None:
    """Raises `SolverError` if every run fails, and `OSError` if the folder cannot be written."""
    check_workers(workers, scheduler)
    check_solver(plan, scheduler)
    out = out.expanduser()

    def note(text: str) -> None:
        if progress:
            print(f"note: {text}", file=sys.stderr)

    plan = plan.after(folders.joined_runs(out)) if plan.samples else plan
    with ExitStack() as stack:
        stack.enter_context(quiet_mesa())
        client = None if scheduler is None else stack.enter_context(closing(connect(scheduler)))
        manifest = stack.enter_context(folders.claim(out, describe(plan), note))
        if not folders.is_complete(manifest):
            for text in dict.fromkeys(_notes(plan)):
                note(text)
            joined = {run["name"] for run in folders.joined_runs(out)}
            places = {
                run: out.absolute() / UNFINISHED / run.name for run in plan.runs if run.name not in joined
            }
            waiting = {run: place for run, place in places.items() if not folders.is_done(place)}
            count = (
                min(workers or cores(), len(waiting)) if client is None else sum(client.nthreads().values())
            )
            if client is not None and not count:
                note("the cluster has no worker yet; waiting for one")
            limit = TimeLimit(time_limit, list(waiting))
            try:
                with closing(Progress(plan.runs, waiting, count, progress)) as tell:
                    if client is not None:
                        run_on_cluster(waiting, client, limit, tell)
                    elif count > 1:
                        run_on_workers(waiting, count, limit, tell)
                    else:
                        run_here(waiting, limit, tell)
                errors = {run.name: tell.errors[run.number] for run in waiting if run.number in tell.errors}
                pending = _pending(plan, {run.replicate for run in waiting if run.number not in tell.ended})
                folders.finish(out, manifest, errors, pending)
            except KeyboardInterrupt:
                note(_KEPT)
                raise
            except OSError as error:
                raise OSError(error.errno, f"{error.strerror or error}; {_KEPT}", str(out)) from error
    results = open_tables(out)
    if len(results.failures) == len(results.manifest["runs"]):
        raise SolverError("\n".join(results.failure_lines()))


def _pending(plan: Plan, unfinished: Collection[Replicate]) -> set[str]:
    """The names of the runs from the first unfinished date or seed on. The tables hold only those before."""
    order = list(dict.fromkeys(run.replicate for run in plan.runs))
    later = set(itertools.dropwhile(lambda replicate: replicate not in unfinished, order))
    return {run.name for run in plan.runs if run.replicate in later}
