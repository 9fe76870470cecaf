"""A pricing run: the auction's program, changed by a rule, and solved as an LP for its duals."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.clearing import Clearing
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.program import Program
from market.formulation.positions import Rows
from market.pricing.prices import Prices, prices_from_duals
from market.solver.lp import LARGE_FLEET, Solution, solve_lp


def solve_run(clearing: Clearing, program: Program, rows: Rows | None = None) -> Solution:
    """Solve a pricing run. It starts from the given coupling `rows`, by default those of the clearing."""
    rows = clearing.solution.rows if rows is None else rows
    start = clearing.pricing_start
    needs_guess = start is None and len(clearing.case.units) > 1.5 * LARGE_FLEET
    guess = _guess(clearing, program, rows) if needs_guess else None
    solution = solve_lp(program, clearing.auction.coupling, rows, guess, start)
    if solution is None:
        raise SolverError(f"{clearing.case.name}: the pricing run is infeasible")
    return solution


def _guess(clearing: Clearing, program: Program, rows: Rows) -> Array | None:
    """Estimate the duals from a smaller run, in which only a sample of units may leave their schedules."""
    held = np.random.default_rng(0).permutation(len(clearing.case.units))[LARGE_FLEET:]
    lower = program.lower.copy()
    upper = program.upper.copy()
    for name, columns in clearing.auction.columns.items():
        if name.startswith("unit."):
            lower[columns[held]] = upper[columns[held]] = clearing.solution.x[columns[held]]
    sample = solve_lp(replace(program, lower=lower, upper=upper), clearing.auction.coupling, rows)
    return None if sample is None else sample.duals[: len(rows)]


def prices_as_offered(auction: Auction, solution: Solution) -> Prices:
    """Return the prices of a run that uses the offers unchanged, with `supplied` and `unused` filled in."""
    x = solution.x
    columns = auction.columns
    on = x[columns["unit.on"]]
    power = auction.limits.minimum * on + x[columns["unit.segment"]].sum(axis=1) - x[columns["unit.relief"]]
    prices = prices_from_duals(auction, solution.rows, solution.duals)
    unused = on.max(axis=1, initial=0) < 1e-9
    return replace(prices, supplied=(on > 1 - 1e-9, power), unused=unused, basis=solution.basis)


def marginal_prices(clearing: Clearing) -> Prices:
    """Return the duals of the clearing's own dispatch as prices. This needs no further solve."""
    return prices_as_offered(clearing.auction, clearing.solution)


def prices_of_run(clearing: Clearing, program: Program) -> Prices:
    solution = solve_run(clearing, program)
    return replace(prices_from_duals(clearing.auction, solution.rows, solution.duals), basis=solution.basis)
