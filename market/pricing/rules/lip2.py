"""Locational incremental pricing (`lip2`): variation 2 of the one-pass average incremental cost pricing of
O'Neill, Chen and Whitman (§4).

It is like `lip1`, but every supplier is limited to its cleared output plus ε. Flows can then hardly change,
so each network limit that binds in `lip1` is tightened to the cleared flow plus ε/10. If several duals are
optimal, the rule takes those with the least sum of |price| × demand.
"""

from dataclasses import replace

import numpy as np

from market.clearing import Clearing
from market.formulation.positions import FIXED_ROW, Rows
from market.pricing.prices import Prices, prices_from_duals
from market.pricing.run import solve_run
from market.pricing.runs.incremental import check_epsilon
from market.pricing.runs.one_pass import everyones_run, losers_run, paying_self_schedules


def price(
    clearing: Clearing, *, epsilon: float = 1e-4, self_schedules: str = "lip", must_run: bool = True
) -> Prices:
    """Return the locational incremental prices of variation 2.

    Args:
        epsilon: the MW by which a supplier may exceed its cleared output in the pricing run.
        self_schedules: what units that self-commit or self-schedule are paid: these prices (`lip`), or only
            the marginal prices (`lmp`).
        must_run: if false, a unit that must run, or must stay on from yesterday, may be off in the pricing
            run.
    """
    check_epsilon("lip2", epsilon)
    rows = (
        _tightened_limits(clearing, epsilon, must_run) if len(clearing.auction.coupling.grid.flow) else None
    )
    solution = solve_run(clearing, everyones_run(clearing, epsilon, must_run), rows)
    prices = prices_from_duals(clearing.auction, solution.rows, solution.duals)
    if rows is not None:
        # The duals prove the best rent within the narrowed limits only.
        prices = replace(prices, best_rent=None)
    return paying_self_schedules(clearing, prices, self_schedules)


def _tightened_limits(clearing: Clearing, epsilon: float, must_run: bool) -> Rows:
    """Return the coupling rows, with each network limit that binds in `lip1` tightened to the cleared
    flow."""
    auction = clearing.auction
    first = solve_run(clearing, losers_run(clearing, epsilon, must_run))
    rows = first.rows
    flow = rows.matrix @ (auction.program.supply @ clearing.solution.x - auction.coupling.demand.ravel())
    dual = np.where(rows.limit == FIXED_ROW, 0.0, first.duals)
    return replace(
        rows,
        lower=np.where(dual > 1e-9, np.maximum(rows.lower, flow - epsilon / 10), rows.lower),
        upper=np.where(dual < -1e-9, np.minimum(rows.upper, flow + epsilon / 10), rows.upper),
    )
