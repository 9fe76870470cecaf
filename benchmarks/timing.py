"""Processor time of calls and of whole processes; and ratios, summed up."""

import math
import multiprocessing
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any


@dataclass(frozen=True)
class Timed:
    """`seconds` are the processor's, which a busy machine changes less than those `elapsed`."""

    seconds: float
    elapsed: float
    megabytes: float
    output: str
    capped: bool


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The processor's seconds, and the result."""
    begun = time.process_time()
    result = function(*arguments)
    return time.process_time() - begun, result


def forked(function: Callable[..., Any], *arguments: Any, cap: float) -> tuple[float, Any]:
    """As `timed`, in a copy of this process. After `cap` seconds of the processor the result is None."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def run() -> None:
        signal.setitimer(signal.ITIMER_PROF, cap)
        sender.send(timed(function, *arguments))

    process = context.Process(target=run)
    process.start()
    process.join()
    if process.exitcode == -signal.SIGPROF:
        return cap, None
    if process.exitcode:
        raise RuntimeError(f"{function.__name__} failed")
    seconds, result = receiver.recv()
    return seconds, result


def python(*arguments: str, cap: float = 3600, environment: dict[str, str] | None = None) -> Timed:
    """Run Python with these arguments, and stop it after `cap` seconds of the processor."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        begun = time.perf_counter()
        command = [sys.executable, *arguments]
        process = subprocess.Popen(
            command, stdout=output, stderr=errors, env=os.environ | (environment or {})
        )
        # The soft limit has a signal of its own, so a run that reaches it is told from one that is killed.
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(cap), math.ceil(cap) + 5))
        resource.prlimit(process.pid, resource.RLIMIT_CORE, (0, 0))
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - begun
        seconds = usage.ru_utime + usage.ru_stime
        process.returncode = os.waitstatus_to_exitcode(status)
        capped = process.returncode == -signal.SIGXCPU
        output.seek(0)
        errors.seek(0)
        if process.returncode and not capped:
            raise RuntimeError(f"{' '.join(arguments)} ended with {process.returncode}:\n{errors.read()}")
        return Timed(seconds, elapsed, usage.ru_maxrss / 1024, output.read(), capped)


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
