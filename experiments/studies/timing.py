"""How long a study will take, from the steps that have been timed, and when to stop beginning new work."""

import math
import re
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from numbers import Real
from statistics import fmean

from experiments.studies.planning.run import Advanced, Replicate, Run
from market.errors import InputError
from sim.bidders.population import is_certified

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


def seconds_in(limit: float | str) -> float:
    """A time limit that is given in seconds, or with its unit as in `90s`, `5m` or `1.5h`."""
    if isinstance(limit, Real) and 0 <= float(limit) < math.inf:
        return float(limit)
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([a-z]*)", str(limit).strip().lower())
    if match is None or match[2] not in _SECONDS:
        raise InputError(f"the time limit must be a number of seconds, or such as 5m or 2h, not '{limit}'")
    return float(match[1]) * _SECONDS[match[2]]


def duration(seconds: float) -> str:
    for unit, size, below in (("second", 1, 100), ("minute", 60, 100), ("hour", 3600, 48)):
        if (count := max(round(seconds / size), 1)) < below:
            return f"{count} {unit}{'s' * (count != 1)}"
    return f"{seconds / 86_400:,.0f} days"


class Timings:
    """The seconds of each kind of step, by rule and population.

    A step is the first day of training, which bears the import of the learning libraries; a later day of
    training; the first evaluated day, which bears the burn-in and any audit; a later evaluated day; or the
    measurement of regret at a run's end, which is taken per day of it.
    """

    def __init__(self) -> None:
        self.seconds: defaultdict[tuple[str, str], list[float]] = defaultdict(list)

    def add(self, run: Run, event: Advanced) -> None:
        evaluated = event.days - run.own_train_days
        if event.days > run.total_days:
            self.seconds[_arm(run), "regret"].append(event.seconds / max(run.regret_days, 1))
        elif evaluated < 1:
            self.seconds[_arm(run), "set-up" if event.days == 1 else "training"].append(event.seconds)
        else:
            self.seconds[_arm(run), "first" if evaluated == 1 else "later"].append(event.seconds)

    def covers(self, runs: Iterable[Run]) -> bool:
        """Whether every kind of step of these runs has been timed under their own rule and population."""
        return all((_arm(run), step) in self.seconds for run in runs for step in _steps(run))

    def sentence(self, runs: Sequence[Run], workers: int, subject: str) -> str:
        """A step that has not been timed under its own rule and population counts as it does under others."""
        means = {key: fmean(values) for key, values in self.seconds.items()}
        steps = {step for _, step in means}
        others = {step: fmean(means[key] for key in means if key[1] == step) for step in steps}
        each = [
            sum(
                count * means.get((_arm(run), step), others.get(step, min(means.values())))
                for step, count in _steps(run).items()
            )
            for run in runs
        ]
        workers = max(min(workers, len(runs)), 1)
        total = duration(max(sum(each) / workers, *each))
        spent = duration(sum(map(sum, self.seconds.values())))
        text = f"Estimated time: {subject} about {total} on {workers} worker{'s' * (workers != 1)}"
        text += f", judging by {spent} of measured work"
        if self.covers(runs):
            return f"{text}."
        text += ". Not every step has been timed, so it may take longer."
        if not self.covers(run for run in runs if is_certified(run.agents)):
            text += " An equilibrium can take ten times as long under a rule that invites self-scheduling."
        return text


def _arm(run: Run) -> str:
    return str(run.keys | {"seed": None})


def _steps(run: Run) -> dict[str, int]:
    days = run.total_days - run.own_train_days
    counts = {
        "set-up": min(run.own_train_days, 1),
        "training": run.own_train_days - 1,
        "first": min(days, 1),
        "later": days - 1,
        "regret": run.regret_days,
    }
    return {step: count for step, count in counts.items() if count > 0}


class TimeLimit:
    """Lets a study begin a date, or else a seed, only if it is likely to end in time. The first one is always
    begun, and one that is begun is finished under every rule, so that the rules stay comparable."""

    def __init__(self, seconds: float | None, runs: Sequence[Run]) -> None:
        self.end = math.inf if seconds is None else time.monotonic() + seconds
        self.left: dict[Replicate, set[int]] = {}
        for run in runs:
            self.left.setdefault(run.replicate, set()).add(run.number)
        self.replicate_of = {run.number: run.replicate for run in runs}
        self.begun: dict[Replicate, float] = {}
        self.durations: list[float] = []
        self.reached = False

    def admitted(self, waiting: Sequence[Run]) -> Sequence[Run]:
        """Those of the `waiting` runs that may start now. Workers finish a date together before they begin
        the next, so that little is under way when the time runs out."""
        if self.end == math.inf:
            return waiting
        if begun := [run for run in waiting if run.replicate in self.begun]:
            return begun
        now = time.monotonic()
        # Until a date has ended, all that is known is that the first takes at least as long as it has so far.
        expected = fmean(self.durations) if self.durations else now - min(self.begun.values(), default=now)
        self.reached |= bool(self.begun) and now + expected > self.end
        return [] if self.reached else [run for run in waiting if run.replicate == waiting[0].replicate]

    def begin(self, run: Run) -> None:
        self.begun.setdefault(run.replicate, time.monotonic())

    def end_run(self, number: int) -> None:
        replicate = self.replicate_of[number]
        self.left[replicate].discard(number)
        if not self.left[replicate]:
            self.durations.append(time.monotonic() - self.begun[replicate])
