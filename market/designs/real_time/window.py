"""One look-ahead run: the next few periods, within what the day-ahead auction has committed."""

from dataclasses import dataclass

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.program import Program
from market.formulation.positions import Rows
from market.solver.lp import Coupled, solve_lp
from market.solver.reduction import reduce

FAST_START = 1.0
"""A unit can be started in real time if its start time and its minimum up and down times are all at most this
many hours."""

MIP = {"mip_rel_gap": 1e-4, "mip_max_nodes": 500}


@dataclass(frozen=True, eq=False)
class Given:
    """What a real-time run must take as given.

    Attributes:
        on: the day-ahead commitment in the run's periods.
        block_ratio: the blocks' day-ahead acceptance, which cannot be changed.
        output: the MW that each unit produces in the first period whatever its signal, or NaN if it follows
            the signal.
        held: for each unit, whether it must keep its day-ahead commitment. Such a unit must end the run
            between `least` and `most` MW above its minimum, from where it can return to its day-ahead
            schedule.
    """

    on: Array
    block_ratio: Array
    output: Array
    held: Array
    least: Array
    most: Array


def run_window(case: Case, offers: Offers, given: Given) -> Clearing:
    """Solve one run. Load and reserve may go unmet, at a penalty, only if they cannot be met."""
    for soft in (False, True):
        auction = Auction(case, offers, soft)
        program = _within(auction, given)
        if (found := _commitment(auction, program)) is not None:
            on, rows = found
            if solution := solve_lp(program.bounded({"unit.on": (on, on)}), auction.coupling, rows):
                return Clearing(auction, solution, solution.objective, None)
    raise SolverError(
        f"{case.name}: a real-time run has no schedule, even when load and reserves may go unmet"
    )


def _within(auction: Auction, given: Given) -> Program:
    """Return the run's program, in which the day-ahead commitments are kept.

    In addition, a running unit may stay on for longer, and a fast unit may be started.
    """
    case = auction.case
    limits = auction.limits
    program = auction.program
    fast = np.array([max(unit.start_time, unit.min_up, unit.min_down) for unit in case.units]) <= FAST_START
    always = auction.convex[:, None] & limits.may_on.all(axis=1, keepdims=True)
    must_on = limits.must_on | (limits.may_on & (given.on | always))
    may_on = limits.may_on & (np.maximum.accumulate(must_on, axis=1) | (fast | limits.was_on)[:, None])
    most = program.upper[program.columns["unit.segment"]]
    least = np.zeros_like(most)
    for g in np.flatnonzero(given.held):
        may_on[g] = must_on[g]
        width = most[g, :, -1].copy()
        below = np.cumsum(width) - width
        least[g, :, -1], most[g, :, -1] = (
            np.clip(mw[g] - below, 0, width) for mw in (given.least, given.most)
        )
    for g in np.flatnonzero(np.isfinite(given.output)):
        width = program.upper[program.columns["unit.segment"][g, :, 0]]
        filled = np.clip(given.output[g] - limits.minimum[g, 0] - (np.cumsum(width) - width), 0, width)
        least[g, :, 0] = filled
        most[g, :, 0] = filled
        must_on[g, 0] = True
    accepted = given.block_ratio > 0
    return program.bounded(
        {
            "unit.on": (must_on, may_on),
            "unit.segment": (least, most),
            "block.ratio": (given.block_ratio, given.block_ratio),
            "block.accepted": (accepted, accepted),
        }
    )


def _commitment(auction: Auction, program: Program) -> tuple[Array, Rows] | None:
    if (reduced := reduce(program)) is None:
        return None
    model = Coupled(program, reduced, auction.coupling, auction.coupling.fixed_rows, integer=True, **MIP)
    while model.solver.solve() and model.solver.has_solution:
        x, _ = model.solver.solution()
        if not model.add_violated(x):
            return reduced.expand(x)[program.columns["unit.on"]] > 0.5, model.rows
    return None
