"""Start-up cost by time offline (Morales-España et al.).

A start pays the coldest cost, and `hot[s, t]` takes off what category s saves. A category is open to a start
if the unit stopped that long before, or if it has been off for no longer than that even without running in
between. PGLib-UC's model has only the second condition early in the horizon, and so overcharges a restart.
"""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Limits
from market.formulation.compiler.section import Constraints, Family, Variable


def categories(x: Any, k: Any, hot_until: tuple[int, ...]) -> Constraints:
    """Σ hot[s, t] ≤ start[t], and hot[s, t] ≤ the stops that lie category s's time offline before t, plus 1
    where the initial state opens the category"""
    for t in range(len(x.on)):
        yield sum(x.hot[: len(hot_until), t]) <= x.start[t]
        for s, (since, until) in enumerate(zip((1, *hot_until), hot_until, strict=False)):
            if t >= since:
                stops = sum(x.stop[t - offline] for offline in range(since, min(until, t + 1)))
                yield x.hot[s, t] <= stops + (k.still_warm[s, t] if t < until else 0)


def _still_warm(limits: Limits) -> Array:
    """By unit, category and period: whether the initial state leaves no start colder than the category.

    A unit that was running needs a stop to start at all, so from the category's last period on it is held to
    its stops, as in PGLib-UC's relaxation.
    """
    before = np.where(limits.was_on, 1, limits.was_off)[:, None, None]
    return np.arange(limits.cap.shape[1]) + before < limits.hot_until[:, :, None]


def hot(limits: Limits, costs: Costs) -> Variable:
    """Until a stop within the horizon can lie far enough back, only the initial state opens a category."""
    until = limits.hot_until[:, :, None]
    since = np.pad(until, ((0, 0), (1, 0), (0, 0)))[:, :-1].clip(min=1)
    allowed = (until > 0) & (_still_warm(limits) | (np.arange(limits.cap.shape[1]) >= since))
    saving = costs.start[:, -1:] - costs.start[:, :-1]
    return Variable(upper=allowed & (saving > 0), cost=-saving)


def families(limits: Limits) -> list[Family]:
    rows = limits.hot_until.tolist()
    # A category that ends at once is kept as ending after one period: no start is that quick.
    lengths = [max((s + 1 for s, until in enumerate(row) if until), default=0) for row in rows]
    shapes = (tuple(max(until, 1) for until in row[:n]) or None for row, n in zip(rows, lengths, strict=True))
    return [Family(categories, tuple(shapes), {"still_warm": _still_warm(limits)})]
