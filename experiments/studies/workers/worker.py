"""The program of a local worker: runs come in on stdin, and events go out on stdout."""

import os
import pickle
import queue
import threading
from pathlib import Path

from experiments.studies.perform import perform
from experiments.studies.planning.run import Event, Run


def main() -> None:
    # What a user's strategy prints must not mix with the events.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    orders: queue.SimpleQueue[tuple[Run, Path]] = queue.SimpleQueue()

    def listen() -> None:
        """When the command dies, however it does, stdin closes and the worker goes too."""
        try:
            with os.fdopen(os.dup(0), "rb") as source:
                while True:
                    orders.put(pickle.load(source))
        finally:
            os._exit(1)

    def tell(event: Event | OSError) -> None:
        try:
            pickle.dump(event, channel)
            channel.flush()
        except BrokenPipeError:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            tell(perform(*orders.get(), tell))
        except OSError as error:
            tell(error)


if __name__ == "__main__":
    main()
