"""How average incremental cost pricing relaxes the units' binaries. That decides over which hours a unit
recovers its fixed costs (Stevens, O'Neill and Papavasiliou, §5.1)."""

from dataclasses import replace
from typing import Any

import numpy as np

from market.case.fleet import fleet_of
from market.clearing import Clearing
from market.formulation.compiler.program import Program
from market.formulation.compiler.section import Constraints, Family
from market.pricing.runs.columns import rows_with, without_rows


def relax(clearing: Clearing, *, free: tuple[str, ...] = (), must_run: bool = True) -> Program:
    """Return the program in which each binary, except the `free` ones, is between 0 and its cleared value.

    A unit that is on initially may always shut down in the first period, since it could otherwise not be off
    at all.
    """
    program = clearing.auction.program
    x = clearing.solution.x
    upper = {name: x[program.columns[f"unit.{name}"]] for name in ("on", "start", "stop", "hot")}
    upper["stop"][:, 0] = program.upper[program.columns["unit.stop"]][:, 0]
    bounds: dict[str, tuple[Any, Any]] = {
        f"unit.{name}": (None if must_run else 0, most) for name, most in upper.items() if name not in free
    }
    return program.bounded(bounds)


def _segments_need_commitment(x: Any, k: Any, segments: int) -> Constraints:
    """segment ≤ its width·on[t]"""
    for t in range(len(x.on)):
        for s in range(segments):
            yield x.segment[s, t] <= k.width[s, t] * x.on[t]


def hour_by_hour(clearing: Clearing, program: Program) -> Program:
    """Return the program without any constraint that links a unit's periods.

    The cost of a start becomes a cost of being on in the run's first period, and that of a shut-down a cost
    of being on in its last.
    """
    columns = program.columns
    spent = program.cost * clearing.solution.x
    cost = program.cost.copy()
    cost[columns["unit.on"]] += spent[columns["unit.start"]] + spent[columns["unit.hot"]].sum(axis=1)
    cost[columns["unit.on"][:, :-1]] += spent[columns["unit.stop"][:, 1:]]
    # No price can pay for an hour on at 0 MW, so the hours in which the unit supplies something bear it.
    schedule = clearing.schedule
    hourly = cost[columns["unit.on"]]
    supplies = schedule.power + schedule.reserve.sum(axis=1) > 1e-6
    idle = hourly * (schedule.on & ~supplies)
    share = supplies / np.maximum(supplies.sum(axis=1, keepdims=True), 1)
    cost[columns["unit.on"]] += idle.sum(axis=1, keepdims=True) * share - idle
    own = rows_with(program, *(name for name in columns if name.startswith("unit.")))
    apart = replace(without_rows(program, own), cost=cost)
    widths = Family(
        _segments_need_commitment,
        tuple(fleet_of(clearing.case).segments.tolist()),
        {"width": np.ascontiguousarray(program.upper[columns["unit.segment"]])},
    )
    unused = {f"unit.{name}": (0, 0) for name in ("start", "stop", "hot")}
    return apart.bounded(unused).constrained("unit", (widths,))
