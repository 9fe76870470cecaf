"""Says why the first run takes a minute."""

import sys
from typing import Any

from numba.core import event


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
