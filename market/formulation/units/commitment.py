"""Status, start-up and shut-down, and minimum times (Rajan and Takriti's inequalities)."""

from typing import Any

from market.case.fleet import Limits
from market.formulation.compiler.section import Constraints, Family


def status(x: Any, k: Any, shape: tuple[()]) -> Constraints:
    """on[t] − on[t−1] = start[t] − stop[t]"""
    for t in range(len(x.on)):
        yield x.on[t] - (x.on[t - 1] if t else k.was_on) == x.start[t] - x.stop[t]


def minimum_up(x: Any, k: Any, periods: int) -> Constraints:
    """The starts within the minimum up time before t ≤ on[t]"""
    for t in range(len(x.on)):
        yield sum(x.start[max(t - periods + 1, 0) : t + 1]) <= x.on[t]


def minimum_down(x: Any, k: Any, periods: int) -> Constraints:
    """The stops within the minimum down time before t ≤ 1 − on[t]"""
    for t in range(len(x.on)):
        yield sum(x.stop[max(t - periods + 1, 0) : t + 1]) <= 1 - x.on[t]


def families(limits: Limits) -> list[Family]:
    units, periods = limits.cap.shape
    return [
        Family(status, ((),) * units, {"was_on": limits.was_on}),
        Family(minimum_up, tuple(limits.min_up.clip(max=periods).tolist())),
        Family(minimum_down, tuple(limits.min_down.clip(max=periods).tolist())),
    ]
