"""One-pass AIC, variation 2 (O'Neill, Chen and Whitman, §4).

As `lip1`, but every supplier may give at most its cleared output plus ε. Flows can then hardly move, so a
network limit that binds in `lip1` is drawn in to the cleared flow plus ε/10. Tie-break: of all optimal
duals, the least sum of |price| × demand.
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
    """The options are those of `lip1`."""
    check_epsilon("lip2", epsilon)
    rows = _drawn_in(clearing, epsilon, must_run) if len(clearing.auction.coupling.grid.flow) else None
    solution = solve_run(clearing, everyones_run(clearing, epsilon, must_run), rows)
    prices = prices_from_duals(clearing.auction, solution.rows, solution.duals)
    if rows is not None:
        # The duals prove the best rent within the narrowed limits only.
        prices = replace(prices, best_rent=None)
    return paying_self_schedules(clearing, prices, self_schedules)


def _drawn_in(clearing: Clearing, epsilon: float, must_run: bool) -> Rows:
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
