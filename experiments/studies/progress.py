"""A study's progress and estimated time on stderr, and which of its runs have ended or failed."""

import sys
import time
from collections.abc import Collection, Sequence

from tqdm import tqdm

from experiments.studies.planning.run import Advanced, Event, Run
from experiments.studies.timing import Timings

FIRST_ESTIMATE_SECONDS = 10
"""After this time the study is estimated from whatever has been timed, and again once all steps have been."""


class Progress:
    """Takes the workers' events. Its bar counts market days: of training, of evaluation and of regret."""

    def __init__(self, runs: Sequence[Run], waiting: Collection[Run], workers: int, shown: bool) -> None:
        self.runs = {run.number: run for run in runs}
        self.waiting = list(waiting)
        self.workers = workers
        self.ended: set[int] = set()
        self.errors: dict[int, str] = {}
        self.days = {run.number: 0 if run in waiting else _size(run) for run in runs}
        self.timings = Timings()
        self.started = time.monotonic()
        self.estimate = "none" if shown else "final"
        self.bar = tqdm(
            total=sum(map(_size, runs)),
            initial=sum(self.days.values()),
            desc=self._description(),
            unit=" days",
            disable=not shown,
            # A log file gets a line now and then, not ten a second.
            mininterval=0.2 if sys.stderr.isatty() else 15,
            miniters=1,
            smoothing=0.05,
            dynamic_ncols=True,
        )

    def __call__(self, event: Event) -> None:
        run = self.runs[event.number]
        days = _size(run)
        if isinstance(event, Advanced):
            # The last day counts only when its run has ended, so that a full bar means a finished study.
            days = min(event.days, days - 1)
            self._estimate(run, event)
        else:
            self.ended.add(run.number)
            self.bar.set_description_str(self._description(), refresh=False)
            if event.error is not None:
                self.errors[run.number] = event.error
        # A run that lost its worker counts its days again.
        self.bar.update(max(days - self.days[run.number], 0))
        self.days[run.number] = max(days, self.days[run.number])

    def close(self) -> None:
        self.bar.close()

    def _estimate(self, run: Run, event: Advanced) -> None:
        if self.estimate == "final":
            return
        known = len(self.timings.seconds)
        self.timings.add(run, event)
        if len(self.timings.seconds) > known and self.timings.covers(self.waiting):
            self.estimate = "final"
        elif self.estimate == "none" and time.monotonic() - self.started > FIRST_ESTIMATE_SECONDS:
            self.estimate = "first"
        else:
            return
        subject = f"the {len(self.waiting):,} runs take" if len(self.waiting) > 1 else "the run takes"
        self.bar.write(self.timings.sentence(self.waiting, self.workers, subject), file=sys.stderr)

    def _description(self) -> str:
        return f"{len(self.runs) - len(self.waiting) + len(self.ended)}/{len(self.runs)} runs"


def _size(run: Run) -> int:
    return run.total_days + run.regret_days
