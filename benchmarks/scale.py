"""How time and memory grow."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import Timed, python, unravel
from market import Case, State, read_case, write_case


def _clear(label: str, *arguments: str) -> Timed:
    run = unravel("clear", *arguments, "--rules", "mp,chp,aic", "--json")
    print(
        f"{label:44} {run.seconds:7.1f} s  {run.megabytes:6.0f} MB  gap {json.loads(run.output)['gap']:.1e}",
        flush=True,
    )
    return run


def _growth(small: Timed, large: Timed) -> None:
    print(
        f"{large.seconds / small.seconds:.1f}× the time, {large.megabytes / small.megabytes:.2f}× the memory",
        flush=True,
    )


def _tiled(case: Case, times: int, seed: int) -> Case:
    """The fleet so many times over, each copy of a unit with its costs off by up to 5%."""
    rng = np.random.default_rng(seed)
    state = case.state
    units = [
        replace(unit, name=f"{unit.name}_{copy}", curve=tuple((mw, cost * factor) for mw, cost in unit.curve))
        for copy in range(times)
        for unit, factor in zip(case.units, rng.uniform(0.95, 1.05, len(case.units)), strict=True)
    ]
    tiled = (
        np.tile(array, times) for array in (state.on, state.hours, state.power, state.reserve, state.level)
    )
    return replace(case.map_series(lambda series: series * times), units=tuple(units), state=State(*tiled))


def units(options: Options) -> None:
    """A FERC day, and the same with ten times the units."""
    name = options.draw("ferc")[0]
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for times in (1, 10):
            write_case(
                _tiled(read_case(f"pglib:{name}").window(24), times, options.seed),
                path := Path(folder, f"{times}.json"),
            )
            runs.append(_clear(f"{name} × {times}", str(path)))
    _growth(*runs)


def days(options: Options) -> None:
    """Simulating demo with bandits for 30 days, and for 300."""
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for count in (30, 300):
            runs.append(
                unravel(
                    "simulate",
                    "demo",
                    "--agents",
                    "bandit",
                    "--days",
                    str(count),
                    "--out",
                    f"{folder}/{count}",
                )
            )
            print(f"{count:4} days {runs[-1].seconds:7.1f} s  {runs[-1].megabytes:6.0f} MB", flush=True)
    _growth(*runs)


def harder(options: Options) -> None:
    """A gap of 1e-4, and 48 periods; each search stops after 2,000 nodes."""
    limit = ("--nodes", "2000")
    for name in options.draw("ferc", "ca", "rts_gmlc"):
        _clear(f"{name}, gap 1e-4", f"pglib:{name}", "--periods", "24", "--gap", "1e-4", *limit)
        _clear(f"{name}, 48 periods", f"pglib:{name}", *limit)


def first_compile(options: Options) -> None:
    """Clearing demo with an empty cache of compiled code, and again with that cache."""
    command = ("-m", "experiments", "clear", "demo", "--rules", "mp")
    with tempfile.TemporaryDirectory() as folder:
        first, second = (python(*command, environment={"NUMBA_CACHE_DIR": folder}) for _ in range(2))
    print(f"first {first.seconds:.1f} s, second {second.seconds:.1f} s")


def workers(options: Options) -> None:
    """The same study on one worker and on two."""
    study = (
        "compare",
        "demo",
        "--rules",
        "mp",
        "--agents",
        "bandit",
        "--train-days",
        "60",
        "--days",
        "10",
        "--seeds",
        "6",
    )
    with tempfile.TemporaryDirectory() as folder:
        one, two = (
            unravel(*study, "--audit-days", "0", "--workers", n, "--out", f"{folder}/{n}") for n in "12"
        )
    print(f"one {one.elapsed:.1f} s, two {two.elapsed:.1f} s: {one.elapsed / two.elapsed:.2f}×")
