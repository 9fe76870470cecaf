"""The most that the network could earn as an arbitrageur between buses."""

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.case.power_flow import Grid
from market.errors import SolverError
from market.solver.highs import Solver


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
    reach = 1e3 * (limited + np.abs([link.bounds for link in links]).sum() + 1)
    lower, upper = np.array([(-reach, reach)] * buses + [link.bounds for link in links]).T.copy()
    zeros = np.zeros(len(grid.balance))
    cost = np.append(np.zeros(buses), [link.cost * hours for link in links])
    solver = Solver(cost, lower, upper, sparse.csr_array(grid.balance), zeros, zeros, presolve="off")
    total = 0.0
    known = set[int]()
    for by_bus in price.T:
        solver.set_costs(np.arange(buses), by_bus.copy())
        while True:
            if not solver.solve():
                raise SolverError("the network's best response is infeasible")
            new = {limit for limit, _ in grid.violated(solver.solution()[0][:, None])} - known
            if not new:
                break
            coefficients, low, high = grid.rows(np.array(sorted(new)))
            solver.add_rows(sparse.csr_array(coefficients), low, high)
            known |= new
        total -= solver.objective
    return total
