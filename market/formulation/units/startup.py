"""Start-up cost by time offline (Morales-España et al., as in PGLib-UC).

A start pays the coldest cost, and `hot[s, t]` takes off what category s saves.
"""

from typing import Any

import numpy as np

from market.case.fleet import Costs, Limits
from market.formulation.compiler.section import Constraints, Family, Variable


def categories(x: Any, k: Any, hot_until: tuple[int, ...]) -> Constraints:
    """Σ hot[s, t] ≤ start[t], and hot[s, t] ≤ the stops that lie category s's time offline before t"""
    for t in range(len(x.on)):
        yield sum(x.hot[: len(hot_until), t]) <= x.start[t]
        for s, (since, until) in enumerate(zip((1, *hot_until), hot_until, strict=False)):
            if t + 1 >= until:
                yield x.hot[s, t] <= sum(x.stop[t - offline] for offline in range(since, until))


def hot(limits: Limits, costs: Costs) -> Variable:
    """Until a category's window lies within the horizon, the initial time offline decides on it."""
    t = np.arange(limits.cap.shape[1])
    until = limits.hot_until[:, :, None]
    allowed = (until > 0) & ((t + 1 >= until) | (t + limits.was_off[:, None, None] < until))
    saving = (costs.start[:, -1:] - costs.start[:, :-1])[:, :, None]
    return Variable(upper=allowed & (saving > 0), cost=-saving)


def families(limits: Limits) -> list[Family]:
    rows = limits.hot_until.tolist()
    # A category that ends at once is kept as ending after one period: no start is that quick.
    lengths = [max((s + 1 for s, until in enumerate(row) if until), default=0) for row in rows]
    shapes = (tuple(max(until, 1) for until in row[:n]) or None for row, n in zip(rows, lengths, strict=True))
    return [Family(categories, tuple(shapes))]
