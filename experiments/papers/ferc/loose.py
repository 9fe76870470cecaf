"""Pricing runs on the formulation that PGLib-UC publishes with its cases (its MODEL.tex).

It allows the same schedules as ours. But its ramp limits do not shrink with the commitment, and a start or
stop cuts only the capacity, so its relaxation is looser. `aic` and `elmp` depend on that (Proposition 6).
"""

from typing import Any

import numpy as np

from market import Clearing, Prices
from market.case.fleet import fleet_of
from market.formulation.compiler.program import Program
from market.formulation.compiler.section import Constraints, Family
from market.formulation.units import commitment, startup
from market.pricing.run import prices_of_run
from market.pricing.runs.binaries import relax
from market.pricing.runs.columns import rows_with, without_rows
from market.pricing.runs.incremental import EPSILON, limit_suppliers
from market.pricing.runs.scaling import least_shortfall, nearest


def _output(x: Any, k: Any, segments: int) -> Constraints:
    """segment ≤ width·on[t], and output plus reserve ≤ capacity·on[t], less a start's or a stop's cut"""
    for t in range(len(x.on)):
        for s in range(segments):
            yield x.segment[s, t] <= k.width[s, t] * x.on[t]
        used = sum(x.segment[:segments, t]) + sum(x.reserve[:, t])
        yield used <= k.cap[t] * x.on[t] - k.at_start[t] * x.start[t]
        if t + 1 < len(x.on):
            yield used <= k.cap[t] * x.on[t] - k.at_stop[t] * x.stop[t + 1]


def _ramps(x: Any, k: Any, segments: int) -> Constraints:
    """above[t] + reserve[t] − above[t−1] ≤ ramp up, and above[t−1] − above[t] ≤ ramp down"""
    before = k.was_above
    for t in range(len(x.on)):
        above = sum(x.segment[:segments, t])
        yield above + sum(x.reserve[:, t]) - before <= k.up
        yield before - above <= k.down
        before = above


def loosened(clearing: Clearing, program: Program) -> Program:
    """`program` with PGLib-UC's rows in place of the units' own. The case must be one that they can state."""
    limits, fleet = clearing.auction.limits, fleet_of(clearing.case)
    shapes = tuple(fleet.segments.tolist())
    sizes = {
        "width": program.upper[program.columns["unit.segment"]],
        "cap": limits.cap,
        "at_start": limits.cap - limits.start_cap.clip(min=0),
        "at_stop": limits.cap - limits.stop_cap.clip(min=0),
    }
    ramps = {
        "was_above": limits.was_above,
        "up": np.minimum(limits.ramp_up, fleet.span),
        "down": np.minimum(limits.ramp_down, fleet.span),
    }
    families = (
        *commitment.families(limits),
        *startup.families(limits),
        Family(_output, shapes, sizes),
        Family(_ramps, shapes, ramps),
    )
    own = rows_with(program, *(name for name in program.columns if name.startswith("unit.")))
    return without_rows(program, own).constrained("unit", families)


def loose_aic(clearing: Clearing, margin: float = 0.0, free: tuple[str, ...] = ()) -> Prices:
    """`aic` on that formulation. Each binary may exceed its cleared value by `margin`, or is `free`."""
    program = relax(clearing, free=free)
    binaries = {name: program.columns[name] for name in ("unit.on", "unit.start", "unit.stop", "unit.hot")}
    most = np.minimum(program.upper + margin, clearing.auction.program.upper)
    program = program.bounded({name: (None, most[columns]) for name, columns in binaries.items()})
    return prices_of_run(clearing, limit_suppliers(clearing, loosened(clearing, program), EPSILON))


def loose_mmwp_elmp(clearing: Clearing) -> Prices:
    """`mmwp-elmp`, nearest to that formulation's `elmp`."""
    relaxed = prices_of_run(clearing, loosened(clearing, clearing.auction.program))
    return nearest(clearing, least_shortfall(clearing), relaxed.of_positions(clearing.case))
