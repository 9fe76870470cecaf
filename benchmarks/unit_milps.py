"""One unit's best response as a MILP. It is the kernel's reference, in tests and benchmarks."""

from collections.abc import Iterator

import numpy as np

from market.case.fleet import Earnings
from market.formulation.auction import Auction
from market.solver.highs import Solver


def unit_milps(auction: Auction, earnings: Earnings) -> Iterator[Solver]:
    """For each unit, a solver whose optimal objective is minus its best profit."""
    program = auction.program
    minimum = auction.limits.minimum
    columns = {name[5:]: numbers for name, numbers in program.columns.items() if name.startswith("unit.")}
    cost = program.cost.copy()
    upper = program.upper.copy()
    cost[columns["on"]] -= earnings.energy * minimum + earnings.online
    cost[columns["segment"]] -= earnings.energy[:, None, :]
    cost[columns["reserve"]] -= earnings.reserve
    upper[columns["reserve"]] = auction.limits.reserve_cap[:, :, None]
    by_column = program.matrix.tocsc()
    for g in range(len(minimum)):
        own = np.concatenate([numbers[g].ravel() for numbers in columns.values()])
        rows = np.unique(by_column[:, own].indices)
        yield Solver(
            cost[own],
            program.lower[own],
            upper[own],
            program.matrix[rows][:, own],
            program.row_lower[rows],
            program.row_upper[rows],
            program.integer[own],
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
        )
