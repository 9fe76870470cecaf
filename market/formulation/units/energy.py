"""The limit on a unit's energy in a day."""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Limits
from market.formulation.compiler.section import Constraints, Family

Days = tuple[tuple[int, int, int], ...]
"""For each day with a limit: its number, its first period, and the period after its last."""


def daily_energy(x: Any, k: Any, shape: tuple[int, Days]) -> Constraints:
    """Σ output[t] over a day's periods ≤ the day's limit"""
    segments, days = shape
    for day, first, stop in days:
        output = (
            k.minimum[t] * x.on[t] + sum(x.segment[:segments, t]) - x.relief[t] for t in range(first, stop)
        )
        yield sum(output) <= k.limit[day]


def limited_days(limits: Limits) -> list[Days]:
    """By unit, the days on which its limit could bind."""
    edges = np.searchsorted(limits.day, np.arange(limits.energy.shape[1] + 1)).tolist()
    return [
        tuple((day, edges[day], edges[day + 1]) for day, limited in enumerate(row) if limited)
        for row in np.isfinite(limits.energy).tolist()
    ]


def families(limits: Limits, segments: Array) -> list[Family]:
    if not limits.energy.size:
        return []
    by_unit = zip(segments.tolist(), limited_days(limits), strict=True)
    shapes = tuple((count, days) if days else None for count, days in by_unit)
    return [Family(daily_energy, shapes, {"minimum": limits.minimum, "limit": limits.energy})]
