"""A study's progress on stderr, and which of its runs failed."""

import sys
from collections.abc import Collection, Sequence

from tqdm import tqdm

from experiments.studies.planning.run import Advanced, Event, Run


class Progress:
    """Takes the workers' events. Its bar counts market days, training included."""

    def __init__(self, runs: Sequence[Run], waiting: Collection[Run], shown: bool) -> None:
        self.runs = {run.number: run for run in runs}
        self.left = len(waiting)
        self.days = {run.number: 0 if run in waiting else run.total_days for run in runs}
        self.errors: dict[int, str] = {}
        self.bar = tqdm(
            total=sum(run.total_days for run in runs),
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
        if not isinstance(event, Advanced):
            self.left -= 1
            self.bar.set_description_str(self._description(), refresh=False)
            if event.error is not None:
                self.errors[run.number] = event.error
        # A run that lost its worker counts its days again.
        days = max(event.days if isinstance(event, Advanced) else run.total_days, self.days[run.number])
        self.bar.update(days - self.days[run.number])
        self.days[run.number] = days

    def close(self) -> None:
        self.bar.close()

    def _description(self) -> str:
        return f"{len(self.runs) - self.left}/{len(self.runs)} runs"
