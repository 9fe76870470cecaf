"""The most that the network could earn as an arbitrageur between buses."""

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.case.power_flow import Grid
from market.errors import SolverError
from market.solver.highs import Solver

LARGEST_PRICE = 1e3
LARGEST_FLOW = 1e4
"""HiGHS's tolerances are absolute, so the LP is stated in units of money and power that keep within these."""


def best_rent(grid: Grid, price: Array, hours: float = 1.0) -> float:
    """The greatest congestion rent of any flows within the limits, less what the links' flows cost.

    `price` is by bus and period, for a MW over a period of `hours`.
    """
    buses = len(grid.bus)
    links = grid.network.links
    if buses == 1:
        return 0.0
    # No limited network can take more than this from a bus; it bounds the LP until the limits have joined.
    sizes = np.abs(np.concatenate([grid.lower, grid.upper, grid.emergency_lower, grid.emergency]))
    limited = sizes[np.isfinite(sizes)].sum() / 2 + np.abs(grid.circulating).sum()
    capacity = limited + np.abs([link.bounds for link in links]).sum() + 1
    mw = max(capacity / LARGEST_FLOW, 1.0)
    reach = 1e3 * capacity
    lower, upper = np.array([(-reach, reach)] * buses + [link.bounds for link in links]).T.copy() / mw
    zeros = np.zeros(len(grid.balance))
    link_cost = [link.cost * hours for link in links]
    columns = np.arange(len(lower))
    solver = Solver(0.0 * columns, lower, upper, sparse.csr_array(grid.balance), zeros, zeros, presolve="off")
    first_bus = grid.balance[:, :buses].argmax(axis=1)
    total = 0.0
    known = set[int]()
    for by_bus in price.T:
        # Each island balances, so only differences of price earn anything. The level would add rounding.
        cost = np.append(by_bus, link_cost) - by_bus[first_bus] @ grid.balance
        money = max(np.abs(cost).max() / LARGEST_PRICE, 1.0)
        solver.set_costs(columns, cost / money)
        while True:
            if not solver.solve():
                raise SolverError(
                    "the network's lost opportunity cost cannot be computed, as the solver found no flows "
                    "within its limits"
                )
            new = {limit for limit, _ in grid.violated(mw * solver.values()[:, None])} - known
            if not new:
                break
            coefficients, low, high = grid.rows(np.array(sorted(new)))
            solver.add_rows(sparse.csr_array(coefficients), low / mw, high / mw)
            known |= new
        total -= solver.objective * money * mw
    return total
