"""A better commitment from the one-pass pricing run (O'Neill, Chen and Whitman, §4)."""

from dataclasses import replace

import numpy as np

from market.clearing import Clearing
from market.clearing.dispatch import dispatch
from market.pricing.run import solve_run
from market.pricing.runs.one_pass import losers_run
from market.pricing.runs.rejection import cleared_without, rejectable


def polished(clearing: Clearing, epsilon: float) -> Clearing:
    """Drop the units that `lip1`'s pricing run leaves entirely off, and repeat while that lowers the cost."""
    auction = clearing.auction
    while True:
        run = solve_run(clearing, losers_run(clearing, epsilon))
        idle = rejectable(clearing)
        units = len(clearing.case.units)
        idle[:units] &= run.x[auction.columns["unit.on"]].max(axis=1) < 1e-6
        idle[units:] = False
        if not idle.any():
            return clearing
        accepted = clearing.solution.x[auction.columns["block.accepted"]] > 0.5
        found = [dispatch(auction, run.rows, clearing.schedule.on & ~idle[:units, None], accepted)]
        if (again := cleared_without(clearing, idle)) is not None and again.auction is auction:
            found.append(again.solution)
        best = min(found, key=lambda solution: np.inf if solution is None else solution.objective)
        if best is None or best.objective >= clearing.solution.objective - 1e-6:
            return clearing
        clearing = replace(clearing, solution=best)
