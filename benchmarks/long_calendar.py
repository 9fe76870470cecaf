"""Time and memory of reading, writing and starting to simulate a calendar of many years.

python -m benchmarks.long_calendar [YEARS ...]
"""

import datetime as dt
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from market import read_case, write_case
from sim.scenario import Scenario
from sim.settings import Settings


@contextmanager
def _timed(what: str) -> Iterator[None]:
    began = time.process_time()
    yield
    print(f"{what} {time.process_time() - began:.2f} s", end="; ")


def measure(years: int) -> None:
    """The demo's day, repeated in New York's local time."""
    case = read_case("demo").map_series(lambda series: np.tile(series[..., :24], 365 * years))
    case = replace(case, start=dt.date(2030, 1, 1), time_zone="America/New_York")
    print(f"{years:2} years:", end=" ")
    with tempfile.TemporaryDirectory() as scratch:
        with _timed("write tables"):
            write_case(case, Path(scratch, "tables"))
        with _timed("read them"):
            case = read_case(Path(scratch, "tables"))
    with _timed("draw the last 100 days"):
        scenario = Scenario(case, Settings(date=case.dates[-100]), seed=0)
        for number in range(100):
            scenario.day(number)
    print(f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    lengths = sys.argv[1:] or ["1", "5", "10"]
    if len(lengths) == 1:
        measure(int(lengths[0]))
    else:
        # A process for each, since a peak of memory cannot be reset.
        for length in lengths:
            subprocess.run([sys.executable, "-m", "benchmarks.long_calendar", length], check=True)
