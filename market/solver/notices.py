"""What a waiting user is told: why the first run takes a minute, and how far a long clearing has come.

A listener only watches. Nothing that it does, and no clock, has any part in a search.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from numba.core import event

T = TypeVar("T")

Listener = Callable[[float, float, str], None]
"""Takes a proven bound, the cost as offered of the best schedule so far (inf before there is one), and the
part of the auction that these are for, which is empty for the whole."""

_new_listener = ContextVar[Callable[[], Listener] | None]("new listener", default=None)
_listener = ContextVar[Listener | None]("listener", default=None)
_part = ContextVar("part", default="")


@contextmanager
def _set(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watching(new_listener: Callable[[], Listener]) -> AbstractContextManager[None]:
    """Within it, each clearing reports to a listener of its own."""
    return _set(_new_listener, new_listener)


def one_clearing() -> AbstractContextManager[None]:
    new_listener = _new_listener.get()
    return _set(_listener, None if new_listener is None else new_listener())


def on_part(name: str) -> AbstractContextManager[None]:
    """Within it, reports are about this period or island."""
    return _set(_part, name)


def is_watched() -> bool:
    return _listener.get() is not None


def report(bound: float, best: float = float("inf")) -> None:
    if (listener := _listener.get()) is not None:
        listener(bound, best, _part.get())


class _Notice(event.Listener):
    given = False

    def on_start(self, compiling: Any) -> None:
        if not self.given and compiling.data["dispatcher"].py_func.__module__.startswith("market."):
            self.given = True
            print(
                "note: compiling the solver's inner loops; this takes up to a minute, once", file=sys.stderr
            )

    def on_end(self, compiling: Any) -> None:
        """Only the start is worth a word."""


def announce_compilation() -> None:
    event.register("numba:compile", _Notice())
