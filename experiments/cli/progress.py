"""The bound and gap of a long clearing, on standard error."""

import math
import sys
import time

PATIENCE = 3.0
"""Seconds before the first line. Each pause is half as long again as the one before, up to `LONGEST`."""

LONGEST = 30.0


class ClearingProgress:
    """Listens to one clearing. The figures are costs as offered, which is what the search minimises."""

    def __init__(self) -> None:
        self.begun = time.monotonic()
        self.pause = PATIENCE
        self.due = self.begun + PATIENCE

    def __call__(self, bound: float, best: float, part: str) -> None:
        now = time.monotonic()
        if now < self.due or not math.isfinite(bound):
            return
        self.pause = min(1.5 * self.pause, LONGEST)
        self.due = now + self.pause
        found = "no schedule yet"
        if math.isfinite(best):
            found = f"best schedule {best:,.0f}, optimality gap {(best - bound) / max(abs(best), 1.0):.1e}"
        place = f" {part}" if part else ""
        seconds = now - self.begun
        print(f"clearing{place}, {seconds:.0f} s: lower bound on cost {bound:,.0f}, {found}", file=sys.stderr)
