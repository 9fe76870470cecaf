"""The memory of a process that runs many simulations."""

import os
import tempfile
from pathlib import Path

from benchmarks.cases import Options
from benchmarks.timing import unravel
from market import read_case
from sim import Market, Settings


def _resident_megabytes() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def many_runs(options: Options) -> None:
    """A thousand one-day simulations of demo's first six hours, with bandits, in this process.

    They take ten seeds in turn, so that the auctioneer's 100 MB of recent clearings does not hide a leak.
    """
    case = read_case("demo").window(6)
    for run in range(1, 1_001):
        Market(case, "bandit", Settings(lookahead=0, burn_in=0), seed=run % 10).step()
        if run in (100, 500, 1_000):
            print(f"{run:5} runs {_resident_megabytes():6.0f} MB", flush=True)


def ferc_sweep(options: Options) -> None:
    """A study of FERC under two rules, on one worker."""
    name = options.draw("ferc")[0]
    with tempfile.TemporaryDirectory() as folder:
        study = (
            "--rules",
            "mp,aic",
            "--agents",
            "truthful",
            "--days",
            "2",
            "--seeds",
            "1",
            "--audit-days",
            "0",
        )
        run = unravel("compare", f"pglib:{name}", *study, "--workers", "1", "--out", f"{folder}/study")
    print(f"{name} {run.seconds:.0f} s, at most {run.megabytes:.0f} MB")
