"""One run from start to end, in this process: train, evaluate, and write its part of the tables."""

import errno
import itertools
import shutil
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from filelock import FileLock
from threadpoolctl import threadpool_limits

from agents.policy import Policy
from agents.population import OWN, assign
from experiments.results import rows
from experiments.results.columns import benchmark_keys
from experiments.results.layout import BENCHMARK_PART, DONE, DRAFT, OWN_PART, POLICY
from experiments.results.parts import Part
from experiments.studies import journal as journals
from experiments.studies.evaluate import evaluate
from experiments.studies.failure import save_failure
from experiments.studies.planning.attachments import load_population, load_rule
from experiments.studies.planning.run import Advanced, Ended, Event, Run
from market.writers.safely import publish, remove
from sim.learning.training import train_population
from sim.model import Market

# Seeds of torch and numpy, and the cache of clearings, belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def run_one(
    run: Run,
    folder: Path,
    tell: Callable[[Event], object],
    entry: Callable[[str, bytes], object] | None = None,
) -> Ended:
    """Leaves `done` or `failed` in the run's `folder`. `entry` hears of each new entry of its journal.

    Raises:
        OSError: the disk is full or cannot be written, which is no fault of this run.
    """
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / DRAFT
    days = itertools.count(1)
    # A worker can outlive a command that was killed by a moment, and must not meet its successor here.
    with _ONE_AT_A_TIME, FileLock(folder / ".lock"), threadpool_limits(1):
        if (folder / DONE).exists():
            return Ended(run.number)
        remove(draft)
        with closing(journals.Journal(folder, entry)) as journal:
            try:
                _train_and_evaluate(run, folder, journal, lambda: tell(Advanced(run.number, next(days))))
            except (Exception, SystemExit) as error:
                if _is_the_disks(error, folder):
                    shutil.rmtree(draft, ignore_errors=True)
                    raise
                return Ended(run.number, save_failure(run, error, folder))
        publish(draft, folder / DONE)
        for path in folder.glob(f"{journals.FILE}*"):
            path.unlink()
    return Ended(run.number)


def _is_the_disks(error: BaseException, folder: Path) -> bool:
    """A file that a user's strategy cannot open is that run's failure, and must not stop the others."""
    if not isinstance(error, OSError):
        return False
    return error.errno in _NO_ROOM or str(error.filename).startswith(str(folder))


def _train_and_evaluate(
    run: Run, folder: Path, journal: journals.Journal, after_day: Callable[[], object]
) -> None:
    draft = folder / DRAFT
    settings = replace(run.settings, rule=load_rule(run.rule, run.attachments.get(run.rule), folder))
    agents, named = load_population(run.agents, run.attachments, folder)

    def keep(policy: Policy, place: Path) -> None:
        described = policy.about["settings"] | {"rule": run.rule}
        replace(policy, about={**policy.about, "settings": described}).save(place)

    trained = train_population(
        run.case,
        agents,
        settings,
        run.train_days,
        run.seed,
        named=named,
        held_out=run.days,
        journal=journal,
        after_day=after_day,
        checkpoint=lambda day, policy: keep(policy, draft / POLICY / "checkpoints" / f"day-{day:06}"),
    )
    if trained.policy is not None:
        keep(trained.policy, draft / POLICY)
    with (
        closing(Part(draft / OWN_PART, run.keys)) as own,
        closing(Part(draft / BENCHMARK_PART, benchmark_keys(run.keys))) as benchmark,
    ):
        if trained.curve:
            own.add("curves", rows.curve(trained.curve))
        if run.kind == "train":
            return
        market = Market(
            run.case, trained.strategies, settings, run.seed, learning=run.kind == "simulate", journal=journal
        )
        followed = {
            g: run.agents if name == OWN else name
            for g, name in assign(run.case, agents, settings.learners, run.seed).items()
        }
        for is_benchmark, name, table in evaluate(run, market, followed, journal, after_day):
            (benchmark if is_benchmark else own).add(name, table)
