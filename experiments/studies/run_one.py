"""One run from start to end, in this process: train, evaluate, and write its part of the tables."""

import copy
import errno
import shutil
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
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
from market.case.fingerprint import fingerprint
from market.writers.safely import publish, remove
from sim.bidders.population import Maker
from sim.learning.training import Trained, train_population
from sim.model import Market
from sim.scenario import CalendarWarning
from sim.settings import Settings

# Seeds of torch and numpy, and the cache of clearings, belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_trained: dict[str, Trained] = {}
"""In a study of dates, the populations that this process has trained. Training is deterministic, so every
process evaluates the same agents, and none trains them twice."""

_MOST_KEPT = 64


class _Steps:
    """Called after each step of a run, it tells how many there have been and how long the last took."""

    def __init__(self, run: Run, tell: Callable[[Event], object]) -> None:
        self.number = run.number
        self.tell = tell
        self.count = 0
        self.restart()

    def restart(self) -> None:
        self.since = time.perf_counter()

    def __call__(self) -> None:
        self.count += 1
        self.tell(Advanced(self.number, self.count, time.perf_counter() - self.since))
        self.restart()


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
    # A worker can outlive a command that was killed by a moment, and must not meet its successor here.
    # A study says once, in its notes and in its report, where it passes the end of a calendar.
    said_already = warnings.catch_warnings(action="ignore", category=CalendarWarning)
    with _ONE_AT_A_TIME, FileLock(folder / ".lock"), threadpool_limits(1), said_already:
        if (folder / DONE).exists():
            return Ended(run.number)
        remove(draft)
        with closing(journals.Journal(folder, entry)) as journal:
            try:
                _train_and_evaluate(run, folder, journal, _Steps(run, tell))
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


def _train_and_evaluate(run: Run, folder: Path, journal: journals.Journal, after_day: _Steps) -> None:
    draft = folder / DRAFT
    rule = load_rule(run.rule, run.attachments.get(run.rule), folder)
    settings = replace(run.settings, rule=rule, uplift=run.uplift)
    agents, named = load_population(run.agents, run.attachments, folder)

    trained = _train(run, agents, settings, named, draft, journal, after_day)
    after_day.restart()
    with (
        closing(Part(draft / OWN_PART, run.keys)) as own,
        closing(Part(draft / BENCHMARK_PART, benchmark_keys(run.keys))) as benchmark,
    ):
        if trained.curve:
            own.add("curves", rows.curve(trained.curve))
        if run.kind == "train":
            return
        market = Market(
            run.case,
            trained.strategies,
            settings,
            run.days_seed,
            learning=run.kind == "simulate",
            journal=journal,
            collect=False,
        )
        followed = {
            g: run.agents if name == OWN else name
            for g, name in assign(run.case, agents, settings.learners, run.seed).items()
        }
        for is_benchmark, name, table in evaluate(run, market, followed, journal, after_day):
            (benchmark if is_benchmark else own).add(name, _on_its_date(run, table))
    after_day()


def _train(
    run: Run,
    agents: str,
    settings: Settings,
    named: Mapping[str, Maker],
    draft: Path,
    journal: journals.Journal,
    after_day: _Steps,
) -> Trained:
    """Only the first date's run leaves the policy and has the learning curve."""

    def keep(policy: Policy, place: Path) -> None:
        if not run.place:
            described = policy.about["settings"] | {"rule": run.rule}
            replace(policy, about={**policy.about, "settings": described}).save(place)

    def train() -> Trained:
        trained = train_population(
            run.training_case,
            agents,
            replace(settings, date=None) if run.date else settings,
            run.train_days,
            run.seed,
            named=named,
            held_out=0 if run.date else run.days,
            journal=journal,
            after_day=after_day.restart if run.place else after_day,
            checkpoint=lambda day, policy: keep(policy, draft / POLICY / "checkpoints" / f"day-{day:06}"),
        )
        if trained.policy is not None:
            keep(trained.policy, draft / POLICY)
        return trained

    if run.date is None or not run.train_days:
        return train()
    files = [attachment.digest for attachment in run.attachments.values()]
    key = fingerprint(
        run.training_case, repr(replace(run.settings, date=None)), run.agents, run.seed, run.train_days, files
    )
    if not run.place or key not in _trained:
        if len(_trained) >= _MOST_KEPT:
            del _trained[next(iter(_trained))]
        _trained[key] = train()
    trained = _trained[key]
    return Trained(copy.deepcopy(trained.strategies), trained.policy, [] if run.place else trained.curve)


def _on_its_date(run: Run, rows: pa.Table) -> pa.Table:
    """With the days of all dates counted through, and a separate day's own date."""
    names = rows.column_names
    if run.first_day and "day" in names:
        rows = rows.set_column(names.index("day"), "day", pc.add(rows["day"], run.first_day))
    if run.date and not run.case.start and "date" in names:
        rows = rows.set_column(names.index("date"), "date", pa.repeat(run.date, len(rows)))
    return rows
