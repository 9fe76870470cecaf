"""Runs on local worker processes.

A `multiprocessing` pool would run the user's script again in each worker, and one death would break all of
it. So each worker is a plain child process, served by a thread. Only our own processes read these pickles.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from experiments.studies.planning.run import Ended, Event, Run
from experiments.studies.run_one import run_one
from experiments.studies.timing import TimeLimit
from market.clearing import Effort, clear
from market.readers import read_case

ATTEMPTS = 3
"""A run whose worker dies resumes on a new one, unless it has killed this many."""

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warm_up() -> None:
    """Once they are compiled here, the kernel and the search are in numba's cache for all workers."""
    clear(read_case("demo"), effort=Effort(gap=0.0, nodes=3))


def run_here(folders: Mapping[Run, Path], limit: TimeLimit, tell: Callable[[Event], object]) -> None:
    waiting = list(folders)
    while admitted := limit.admitted(waiting):
        run = admitted[0]
        waiting.remove(run)
        limit.begin(run)
        tell(run_one(run, folders[run], tell))
        limit.end_run(run.number)


def run_on_workers(
    folders: Mapping[Run, Path], count: int, limit: TimeLimit, tell: Callable[[Event], object]
) -> None:
    warm_up()
    pool = _Pool(folders, limit)
    threads = [threading.Thread(target=pool.serve, args=(slot,), daemon=True) for slot in range(count)]
    try:
        for thread in threads:
            thread.start()
        while count:
            event = pool.events.get()
            if isinstance(event, BaseException):
                raise event
            if event is None:
                count -= 1
            else:
                tell(event)
    finally:
        pool.stop()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def next_run(waiting: Sequence[Run], last: Run | None, others: Sequence[Run]) -> Run:
    """One on the days of the worker's `last` run, whose truthful clearings it still has; else one on days
    that none of the `others` is on; else one on the days with the most runs left."""
    busy = {run.scenario for run in others}
    left = Counter(run.scenario for run in waiting)
    known = last.scenario if last else None
    return min(waiting, key=lambda run: (run.scenario != known, run.scenario in busy, -left[run.scenario]))


class _Pool:
    """Its `events` end with a None from each worker, when that has nothing more to do."""

    def __init__(self, folders: Mapping[Run, Path], limit: TimeLimit) -> None:
        self.limit = limit
        self.folders = folders
        self.waiting = list(folders)
        self.events: queue.SimpleQueue[Event | BaseException | None] = queue.SimpleQueue()
        self.latest: dict[int, Run] = {}
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        self.lock = threading.Lock()
        self.stopped = False

    def serve(self, slot: int) -> None:
        try:
            while (run := self._take(slot)) is not None:
                self.events.put(self._see_through(slot, run))
                with self.lock:
                    self.limit.end_run(run.number)
            self.events.put(None)
        except BaseException as error:
            self.events.put(error)
        finally:
            self._dismiss(slot)

    def stop(self) -> None:
        """The journals hold every finished auction, so the workers need no warning."""
        with self.lock:
            self.stopped = True
            for process in self.processes.values():
                process.kill()

    def _take(self, slot: int) -> Run | None:
        with self.lock:
            if self.stopped or not (admitted := self.limit.admitted(self.waiting)):
                return None
            last = self.latest.pop(slot, None)
            run = self.latest[slot] = next_run(admitted, last, list(self.latest.values()))
            self.waiting.remove(run)
            self.limit.begin(run)
            return run

    def _see_through(self, slot: int, run: Run) -> Ended | OSError:
        status = None
        for _ in range(ATTEMPTS):
            with self.lock:
                if self.stopped:
                    break
                process = self.processes[slot] = self.processes.get(slot) or _start()
            assert process.stdin is not None and process.stdout is not None
            try:
                # Protocol 5 keeps arrays read-only, for which numba has compiled.
                pickle.dump((run, self.folders[run]), process.stdin, protocol=5)
                process.stdin.flush()
                while not isinstance(event := pickle.load(process.stdout), Ended | OSError):
                    self.events.put(event)
                return event
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self._dismiss(slot)
        return Ended(
            run.number,
            f"its worker process died {ATTEMPTS} times (exit status {status}); the machine may be out of "
            "memory",
        )

    def _dismiss(self, slot: int) -> int | None:
        with self.lock:
            process = self.processes.pop(slot, None)
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()


def _start() -> subprocess.Popen[bytes]:
    """In a session of its own or, on Windows, a group, so that Ctrl-C reaches the command alone."""
    own = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        # Python frees the semaphore that a library leaves in a killed worker, and need not say so.
        "PYTHONWARNINGS": ",".join([*sys.warnoptions, "ignore:resource_tracker"]),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "experiments.studies.workers.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | own,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
