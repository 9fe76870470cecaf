"""The prices with the least total shortfall (Madani and Papavasiliou, §II.B).

They are the duals of the scaling LP, in which each participant's cleared schedule may be scaled by a
factor from 0 to 1. The network is one more participant.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from market.case.arrays import Array
from market.case.power_flow import Grid
from market.clearing import Clearing
from market.errors import InputError, SolverError
from market.pricing.accounts import offered
from market.pricing.prices import Prices, prices_of_positions
from market.pricing.runs.columns import cleared_supply
from market.solver.faces import binding
from market.solver.highs import Solver
from market.solver.lp import tie_weights


@dataclass(frozen=True, eq=False)
class Face:
    """The set of all prices with the least shortfall: `lower` ≤ `matrix` · price ≤ `upper`.

    The price vector is the flattened array of commodity × period.
    """

    matrix: sparse.csr_array
    lower: Array
    upper: Array


def _cleared_positions(clearing: Clearing, hourly: bool) -> tuple[sparse.csc_array, Array]:
    """What each participant supplies (positions × participants) and what it offered that for.

    After the case's participants come each slack in use, and last the network. If `hourly`, each of them
    counts as one participant for every period.
    """
    program = clearing.auction.program
    coupling = clearing.auction.coupling
    x = clearing.solution.x
    slacks = program.section("slack")
    slacks = slacks[x[slacks] > 0]
    slack_supply = sparse.csc_array(program.supply[:, slacks].multiply(x[slacks]))
    supply, cost = cleared_supply(clearing)
    carried = coupling.demand - (supply.sum(axis=1) + slack_supply.sum(axis=1)).reshape(coupling.demand.shape)
    carried[coupling.buses.stop :] = 0
    network = sparse.csc_array(np.where(np.abs(carried) > 1e-6, carried, 0.0).reshape(-1, 1))
    link_cost = clearing.schedule.link_cost(clearing.case)
    if hourly:
        supply, network = (_by_period(part, clearing.case.periods) for part in (supply, network))
        cost = offered(clearing).ravel()
    costs = np.concatenate([cost, (program.cost * x)[slacks], link_cost if hourly else [link_cost.sum()]])
    return sparse.hstack([supply, slack_supply, network], format="csc"), costs


def _by_period(supply: sparse.csc_array, periods: int) -> sparse.csc_array:
    entries = supply.tocoo()
    column = entries.col * periods + entries.row % periods
    return sparse.csc_array(
        (entries.data, (entries.row, column)), (supply.shape[0], supply.shape[1] * periods)
    )


def least_shortfall(clearing: Clearing, recovery: str = "day") -> Face:
    """Solve the scaling LP, and return the set of all its optimal duals.

    Complementary slackness defines that set. A participant at full scale must not make a loss, one scaled to
    0 must not make a profit, one in between breaks even, and a service in excess has a price of 0.
    """
    if recovery not in ("day", "hour"):
        raise InputError(f"minimal make-whole rules: recovery must be day or hour, not {recovery}")
    coupling = clearing.auction.coupling
    supply, cost = _cleared_positions(clearing, hourly=recovery == "hour")
    free = _unlimited_transfers(clearing)
    is_service = np.arange(coupling.demand.size) >= coupling.first_service * clearing.case.periods
    # The cleared totals stand in for demand, so that rounding cannot make full scale infeasible.
    total = supply.sum(axis=1)
    needed = np.where(is_service, np.minimum(total, coupling.demand.ravel()), total)
    anywhere = np.full(free.shape[1], np.inf)
    solver = Solver(
        np.append(cost, np.zeros(len(anywhere))),
        np.append(0 * cost, -anywhere),
        np.append(np.ones(len(cost)), anywhere),
        sparse.hstack([supply, free], format="csr"),
        needed,
        np.where(is_service, np.inf, needed),
        presolve="off",
    )
    if not solver.solve():
        raise SolverError(
            f"{clearing.case.name}: the linear program that minimises make-whole payments is infeasible"
        )
    optimum = solver.vertex()
    dropped, in_full = binding(optimum.x[: len(cost)], 0.0, 1.0)
    scarce, _ = binding(optimum.activity, needed, np.inf)
    matrix = sparse.vstack(
        [supply.T, free.T, sparse.eye_array(len(total), format="csr")[is_service]], format="csr"
    )
    zeros = np.zeros(len(anywhere))
    return Face(
        matrix,
        np.concatenate([np.where(dropped, -np.inf, cost), zeros, np.zeros(is_service.sum())]),
        np.concatenate([np.where(in_full, np.inf, cost), zeros, np.where(scarce, np.inf, 0.0)[is_service]]),
    )


def _unlimited_transfers(clearing: Clearing) -> sparse.csc_array:
    """The patterns of injections that no network limit restricts.

    Prices must not differ along such a pattern, or the network could earn without limit.
    """
    coupling = clearing.auction.coupling
    grid = clearing.auction.coupling.grid
    limited = np.isfinite(grid.upper)
    if limited.all():
        return sparse.csc_array((coupling.demand.size, 0))
    rows = np.vstack([grid.balance, grid.flow[limited], _limited_after_outages(grid)])[:, coupling.buses]
    directions = linalg.null_space(np.linalg.qr(rows, mode="r"), rcond=1e-9)
    padded = np.pad(directions, ((0, len(coupling.demand) - len(directions)), (0, 0)))
    return sparse.kron(sparse.csc_array(padded), sparse.eye_array(clearing.case.periods), format="csc")


def _limited_after_outages(grid: Grid) -> Array:
    """Rows that span all limits after an outage, together with the flows that have a normal limit.

    After an outage a line carries its own flow and a share of the lost one. So where it has both limits,
    they restrict the lost line too, even if that has none.
    """
    lines = len(grid.emergency)
    guarded = np.isfinite(grid.emergency)
    normal = np.isfinite(grid.upper[:lines])
    felt = (np.abs(grid.lodf[guarded & normal]) > 1e-9).any(axis=0)
    others = (
        len(grid.flow) + lines * np.arange(len(grid.outages))[:, None] + np.flatnonzero(guarded & ~normal)
    )
    return np.vstack([grid.flow[grid.outages[felt]], grid.rows(others.ravel())[0]])


def cheapest(clearing: Clearing, face: Face) -> Prices:
    """The point of `face` with the least sum of |price| × demand."""
    weight = tie_weights(clearing.auction.coupling)
    size = 2 * weight.size
    matrix = sparse.hstack([face.matrix, -face.matrix], format="csr")
    solver = Solver(
        np.tile(weight.ravel(), 2), np.zeros(size), np.full(size, np.inf), matrix, face.lower, face.upper
    )
    if not solver.solve():
        raise SolverError(f"{clearing.case.name}: the lowest prices with the least shortfall were not found")
    positive, negative = solver.solution()[0].reshape(2, *weight.shape)
    return prices_of_positions(clearing.auction, positive - negative)


def nearest(clearing: Clearing, face: Face, target: Array) -> Prices:
    """The one point of `face` at the least Euclidean distance from `target` (commodity × period).

    This is Lawson and Hanson's least-distance problem, solved by non-negative least squares. Rows join
    as they are violated, since few of them matter.
    """
    from scipy.optimize import nnls

    above = np.isfinite(face.lower)
    below = np.isfinite(face.upper)
    matrix = sparse.vstack([face.matrix[above], -face.matrix[below]], format="csr")
    norm = np.sqrt(matrix.multiply(matrix).sum(axis=1))
    needed = (np.append(face.lower[above], -face.upper[below]) - matrix @ target.ravel())[norm > 1e-9]
    matrix = sparse.diags_array(1 / norm[norm > 1e-9]) @ matrix[norm > 1e-9]
    needed = needed / norm[norm > 1e-9]
    step = np.zeros(target.size)
    used = np.zeros(len(needed), dtype=bool)
    scale = max(float(needed.max(initial=0.0)), 1e-6)
    while (violated := (matrix @ step < needed - 1e-9 * (1 + scale)) & ~used).any():
        used |= violated
        system = np.vstack([matrix[used].toarray().T, needed[used] / scale - 1e-12])
        goal = np.append(np.zeros(target.size), 1.0)
        residual = system @ nnls(system, goal, maxiter=30 * sum(system.shape))[0] - goal
        step = -scale * residual[:-1] / min(residual[-1], -1e-300)
    if not (matrix @ step >= needed - 1e-6 * (1 + scale)).all():
        raise SolverError(f"{clearing.case.name}: the nearest prices with the least shortfall were not found")
    return prices_of_positions(clearing.auction, target + step.reshape(target.shape))
