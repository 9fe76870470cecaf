"""Other schedules of a day that cost next to nothing more."""

from dataclasses import replace

import numpy as np

from market import Case, Clearing, clear
from market.clearing.dispatch import dispatch

NEAR = 1e-5
"""Share of cost by which a schedule may exceed the cheapest known. `chp`'s LOC is the cost less a constant,
and by that measure the paper's schedules are within 8e-6 of ours."""

LOAD_NOISE = 4e-4
"""At most this share of an hour's load: some tens of MW, or one small unit."""

COST_NOISE = 1.0
"""At most this much on the cost of an hour on, which reorders units that are nearly alike."""


def near_optimal(day: Clearing, draws: int) -> list[Clearing]:
    """`day`, and the distinct schedules that `draws` slightly changed days lead to, if they are `NEAR`.

    Only the commitment comes from the changed day. It is dispatched and costed on the true one.
    """
    brief = replace(day.effort, nodes=max(day.effort.nodes // 10, 1))
    found = {day.schedule.on.tobytes(): day}
    for seed in range(draws):
        on = clear(_changed(day.case, np.random.default_rng(seed)), effort=brief).schedule.on
        if (solution := dispatch(day.auction, day.solution.rows, on)) is not None:
            other = replace(day, solution=solution)
            found.setdefault(other.schedule.on.tobytes(), other)
    cheapest = min(other.cost for other in found.values())
    return [other for other in found.values() if other is day or other.cost <= cheapest * (1 + NEAR)]


def _changed(case: Case, rng: np.random.Generator) -> Case:
    """Each draw has its own strength, since days differ in how much they take before cost moves."""
    load = LOAD_NOISE * rng.uniform() * rng.uniform(-1, 1, case.demand.shape)
    shifts = COST_NOISE * rng.uniform() * rng.uniform(-1, 1, len(case.units))
    units = tuple(
        unit if unit.convex else replace(unit, curve=tuple((mw, cost + shift) for mw, cost in unit.curve))
        for unit, shift in zip(case.units, shifts.tolist(), strict=True)
    )
    return replace(case, demand=case.demand * (1 + load), units=units)
