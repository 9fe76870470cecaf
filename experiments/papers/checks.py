"""A published value beside ours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from experiments.text import table

CENT = 0.0051
"""Half the last digit of a printed amount."""


@dataclass(frozen=True)
class Reason:
    """Why print may differ from our value. It counts only if the calculation behind it `holds`."""

    text: str
    holds: bool


@dataclass(frozen=True, eq=False)
class Check:
    place: str
    what: str
    published: ArrayLike
    ours: ArrayLike
    tolerance: float = CENT
    reasons: Sequence[Reason] = ()

    @property
    def matches(self) -> bool:
        return agree(self.published, self.ours, self.tolerance)

    @property
    def reason(self) -> str | None:
        return None if self.matches else next((r.text for r in self.reasons if r.holds), None)

    @property
    def verdict(self) -> str:
        return "same" if self.matches else "explained" if self.reason else "DIFFERS"


def agree(one: ArrayLike, other: ArrayLike, tolerance: float = CENT) -> bool:
    first = np.ravel(one).astype(float)
    second = np.ravel(other).astype(float)
    return first.shape == second.shape and bool((np.abs(first - second) <= tolerance).all())


def checks_table(checks: Sequence[Check]) -> str:
    """Reasons are numbered, and listed below."""
    reasons = list(dict.fromkeys(check.reason for check in checks if check.reason))
    marks: dict[str | None, str] = {reason: f" [{n}]" for n, reason in enumerate(reasons, start=1)}
    rows = [
        [c.place, c.what, _shown(c.published), _shown(c.ours), c.verdict + marks.get(c.reason, "")]
        for c in checks
    ]
    notes = [f"[{number}] {reason}" for number, reason in enumerate(reasons, start=1)]
    return "\n".join([table(["where", "what", "published", "ours", "verdict"], rows, text_columns=5), *notes])


def _shown(values: ArrayLike) -> str:
    return " ".join(f"{round(value, 2) + 0.0:.10g}" for value in np.ravel(values).astype(float).tolist())
