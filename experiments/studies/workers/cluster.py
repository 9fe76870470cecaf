"""Runs on a Dask cluster whose workers share no folder with the command.

A worker gets a run with its journal so far, sends back each new entry as it is made, and returns the
run's files. So what was finished on a cluster is as safe as what was finished here.
"""

import math
import queue
import tempfile
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from experiments.results.layout import DONE, DRAFT, FAILED
from experiments.studies import journal as journals
from experiments.studies.planning.run import Advanced, Ended, Event, Run
from experiments.studies.run_one import run_one
from experiments.studies.timing import TimeLimit
from market.errors import InputError
from market.writers.safely import publish, remove

CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; run: pip install 'unravel-market[cluster]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None


def run_on_cluster(
    folders: Mapping[Run, Path], client: Any, limit: TimeLimit, tell: Callable[[Event], object]
) -> None:
    topic = f"unravel-{uuid.uuid4().hex}"
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    client.subscribe_topic(topic, lambda event: inbox.put(event[1]))
    places = {run.number: folder for run, folder in folders.items()}
    futures: dict[int, Any] = {}
    open_journals = dict[int, journals.Journal]()
    waiting = list(folders)

    def submit() -> None:
        """With a time limit, no more than the cluster can work on at once."""
        room = len(folders) if limit.end == math.inf else max(sum(client.nthreads().values()), 1)
        while len(futures) < room and (admitted := limit.admitted(waiting)):
            run = admitted[0]
            waiting.remove(run)
            limit.begin(run)
            known = {path.name: path.read_bytes() for path in folders[run].glob(f"{journals.FILE}*")}
            futures[run.number] = client.submit(
                _work,
                _Order(run, known),
                topic,
                version("unravel-market"),
                key=f"{topic}-{run.number}",
                priority=-run.number,
            )
            futures[run.number].add_done_callback(lambda _, number=run.number: inbox.put({"run": number}))

    try:
        submit()
        while futures:
            message = inbox.get()
            if (number := message["run"]) not in futures:
                continue
            if "days" in message:
                tell(Advanced(number, message["days"], message["seconds"]))
            elif "key" in message:
                if number not in open_journals:
                    open_journals[number] = journals.Journal(places[number])
                open_journals[number][message["key"]] = bytes(message["content"])
            else:
                if number in open_journals:
                    open_journals.pop(number).close()
                tell(_receive(number, futures.pop(number), places[number]))
                limit.end_run(number)
                submit()
    finally:
        for journal in open_journals.values():
            journal.close()
        _forget(client, topic, futures.values())


def _forget(client: Any, topic: str, unfinished: Iterable[Any]) -> None:
    """A scheduler keeps the last events of every topic until it stops, and ours hold whole auctions."""

    def drop(dask_scheduler: Any) -> None:
        # Dask has no public way. A function within a function is sent whole, so it needs no Unravel there.
        dask_scheduler._broker._topics.pop(topic, None)

    # The scheduler may be gone, or allow no code to be run on it. The study has ended either way.
    with suppress(Exception):
        if client.status == "running":
            client.cancel(list(unfinished))
            client.run_on_scheduler(drop)


class _Order:
    """Dask searches dataclasses and dictionaries for futures, and rebuilds them. It leaves this whole."""

    def __init__(self, run: Run, known: Mapping[str, bytes]) -> None:
        self.run = run
        self.known = known


class _Abandoned(BaseException):
    """The command that asked for this run is gone."""


def _work(order: _Order, topic: str, wanted: str) -> tuple[str | None, dict[str, bytes]]:
    from distributed import get_worker

    worker = get_worker()
    run = order.run
    if (installed := version("unravel-market")) != wanted:
        return f"the worker has Unravel {installed}, but this command has {wanted}", {}
    task = worker.state.tasks[worker.get_current_task()]

    def tell(event: Event) -> None:
        if task.state == "cancelled":
            raise _Abandoned
        if isinstance(event, Advanced):
            worker.log_event(topic, {"run": run.number, "days": event.days, "seconds": event.seconds})

    def entry(key: str, content: bytes) -> None:
        worker.log_event(topic, {"run": run.number, "key": key, "content": content})

    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
        for name, content in order.known.items():
            Path(scratch, name).write_bytes(content)
        try:
            error = run_one(run, Path(scratch), tell, entry).error
        except _Abandoned:
            return "it was abandoned", {}
        made = Path(scratch, DONE if error is None else FAILED)
        files = (path for path in made.rglob("*") if path.is_file())
        return error, {path.relative_to(made).as_posix(): path.read_bytes() for path in files}


def _receive(number: int, future: Any, folder: Path) -> Ended:
    if future.cancelled():
        raise ConnectionError("the connection to the Dask scheduler was lost")
    try:
        error, files = future.result()
    except Exception as problem:
        return Ended(number, f"on the cluster: {type(problem).__name__}: {problem}")
    draft = folder / DRAFT
    remove(draft)
    draft.mkdir(parents=True)
    for name, content in files.items():
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).write_bytes(content)
    publish(draft, folder / (DONE if error is None else FAILED))
    if error is None:
        for path in folder.glob(f"{journals.FILE}*"):
            path.unlink()
    return Ended(number, error)
