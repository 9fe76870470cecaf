"""The program of a local worker: runs come in on stdin, and events go out on stdout."""

import os
import pickle
import queue
import sys
import threading
from pathlib import Path
from typing import BinaryIO

from experiments.studies.planning.run import Event, Run
from experiments.studies.run_one import run_one


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """The pipes from and to the command, which then are no longer the standard streams.

    What a user's strategy prints or reads must not mix with them. And on Windows, all use of a pipe waits
    for a read that is pending on it, so a library that only inspects stdin as it loads would hang.
    """
    source = os.fdopen(os.dup(0), "rb")
    channel = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    # Unlike stdout, it takes any letter, and holds no line back for a kill to lose.
    sys.stdout = sys.stderr
    return source, channel


def main() -> None:
    source, channel = _take_pipes()
    orders: queue.SimpleQueue[tuple[Run, Path]] = queue.SimpleQueue()

    def listen() -> None:
        """When the command dies, however it does, its pipe closes and the worker goes too."""
        try:
            while True:
                orders.put(pickle.load(source))
        finally:
            os._exit(1)

    def tell(event: Event | OSError) -> None:
        try:
            pickle.dump(event, channel)
            channel.flush()
        except OSError:  # Windows reports a closed pipe as an invalid argument.
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            tell(run_one(*orders.get(), tell))
        except OSError as error:
            tell(error)


if __name__ == "__main__":
    main()
