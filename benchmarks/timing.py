"""Whole processes, timed; and ratios, summed up."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from statistics import geometric_mean


@dataclass(frozen=True)
class Timed:
    seconds: float
    megabytes: float
    output: str
    capped: bool


def python(*arguments: str, cap: float = 3600) -> Timed:
    """Run Python with these arguments, and stop it after `cap` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        begun = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=errors)
        timer = threading.Timer(cap, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - begun
        process.returncode = os.waitstatus_to_exitcode(status)
        timer.cancel()
        output.seek(0)
        errors.seek(0)
        if process.returncode and seconds < cap:
            raise RuntimeError(f"{' '.join(arguments)} failed:\n{errors.read()}")
        return Timed(seconds, usage.ru_maxrss / 1024, output.read(), seconds >= cap)


def unravel(*arguments: str) -> Timed:
    return python("-m", "experiments", *arguments)


class Ratios:
    """Prints how many times quicker we are. Against a capped peer, that is a lower bound."""

    def __init__(self) -> None:
        self.ratios: list[float] = []
        self.capped = False

    def add(self, name: str, ours: float, peer: float, capped: bool = False, remark: str = "") -> None:
        self.ratios.append(peer / ours)
        self.capped |= capped
        mark = "≥" if capped else " "
        print(
            f"{name:28} ours {ours:8.3f} s  peer {mark}{peer:7.2f} s  {mark}{peer / ours:6.1f}×  {remark}",
            flush=True,
        )

    def close(self) -> None:
        mark = "≥" if self.capped else ""
        print(
            f"geometric mean {mark}{geometric_mean(self.ratios):.1f}×, least {min(self.ratios):.1f}×",
            flush=True,
        )
