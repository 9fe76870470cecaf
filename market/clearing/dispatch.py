"""The cheapest dispatch of a given commitment."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.schedule import schedule_from
from market.clearing.ties import share_ties
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.basis import Basis
from market.solver.hull.convex import held_on
from market.solver.lp import LARGE_FLEET, Solution, relaxation


def dispatch(
    auction: Auction,
    rows: Rows,
    on: Array,
    accepted: Array | None = None,
    learn: Callable[[Rows], None] | None = None,
    guess: Array | None = None,
    start: Basis | None = None,
) -> Solution | None:
    """Return the cheapest dispatch of the commitment `on` with the `accepted` blocks, or None if it has none.

    `learn` is called with the network limits that had to be added, even if the result is None. A `guess` at
    the duals, or the basis of a similar dispatch as a `start`, saves time on a large fleet. Neither changes
    the cost as offered or the prices.
    """
    limits = auction.limits
    on = on | held_on(auction)
    if (on & ~limits.may_on).any() or (limits.must_on & ~on).any():
        return None
    bounds = {"unit.on": (on, on)} | ({} if accepted is None else {"block.accepted": (accepted, accepted)})
    program = auction.program.bounded(bounds)
    model = relaxation(program, auction.coupling, rows, guess if len(on) > LARGE_FLEET else None, start)
    if model is None or (optimum := model.optimise(learn)) is None:
        return None
    return _without_spare_reserve(auction, share_ties(auction, model, optimum))


def without_idle_starts(auction: Auction, solution: Solution) -> Solution | None:
    """Dispatch again without the units that are started but supply nothing. Return None if there are none.

    A search may leave such a start within its gap, and no price could cover its cost.
    """
    schedule = schedule_from(auction.case, auction.columns, solution.x)
    bound_to_run = auction.convex | auction.limits.was_on | auction.limits.must_on.any(axis=1)
    supplied = schedule.power.sum(axis=1) + schedule.reserve.sum(axis=(1, 2))
    idle = schedule.on.any(axis=1) & (supplied < 1e-9) & ~bound_to_run
    accepted = solution.x[auction.columns["block.accepted"]] > 0.5
    return dispatch(auction, solution.rows, schedule.on & ~idle[:, None], accepted) if idle.any() else None


def _without_spare_reserve(auction: Auction, solution: Solution) -> Solution:
    """Scale free reserve down to the requirement, so that nobody is paid for reserve that is not needed."""
    x = solution.x.copy()
    coupling = auction.coupling
    providers = auction.columns["unit.reserve"], auction.columns["renewable.reserve"]
    held = sum(x[columns].sum(axis=0) for columns in providers)
    share = np.minimum(coupling.demand[coupling.reserves] / np.maximum(held, 1e-12), 1.0)
    for columns in providers:
        x[columns] *= share
    return replace(solution, x=x, objective=float(auction.program.cost @ x))
