"""The participants other than units, as sets of vertices for a master on our own simplex."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.formulation.auction import Auction
from market.formulation.positions import Rows
from market.solver.hull.simplex import NO_SET, Lp


@dataclass(frozen=True, eq=False)
class Static:
    """Σ weight × `matrix` = `rhs` (≥ where `at_least`), with the weights of each `owner` summing to 1.

    The rows are the coupling rows, then the stores' own. `offset` is the cost of what cannot move.
    """

    matrix: sparse.csc_array
    cost: Array
    owner: Array
    rhs: Array
    at_least: Array
    offset: float

    def cheapest(self, duals: Array) -> Array:
        """By owner, its column with the least reduced cost at these duals."""
        best = np.zeros(self.owner.max(initial=-1) + 1, dtype=np.int64)
        dearest_first = np.argsort(duals @ self.matrix - self.cost, kind="stable")
        best[self.owner[dearest_first]] = dearest_first
        return best


def static_columns(auction: Auction, rows: Rows) -> Static:
    program = auction.others
    coupling = auction.coupling
    power = program.columns["renewable.power"]
    reserve = program.columns["renewable.reserve"]
    span = program.upper - program.lower

    # A renewable's own rows only share out its range, so its vertices in a period replace them: no
    # output above minimum or all of it, each also with the whole range held as one reserve product.
    stores = np.flatnonzero(
        ~np.isin(program.matrix.indices[program.matrix.indptr[:-1]], np.append(power, reserve))
    )
    own = program.matrix[stores]
    matrix = sparse.vstack([rows.matrix @ program.supply, own], format="csc")
    demand = rows.matrix @ coupling.demand.ravel()
    lower = np.concatenate([rows.lower + demand, program.row_lower[stores]]) - matrix @ program.lower
    upper = np.concatenate([rows.upper + demand, program.row_upper[stores]]) - matrix @ program.lower
    plant, product, period = np.nonzero(span[reserve] > 1e-9)
    held = reserve[plant, product, period]
    source = power[plant, period]
    downward = np.array([p.direction == "down" for p in auction.case.products], dtype=bool)[product]

    # Columns that move only themselves and are alike, as the plants at one bus are, act as one.
    moving = np.setdiff1d(np.flatnonzero(span > 1e-9), held)
    probe = np.random.default_rng(0).uniform(1, 2, (2, matrix.shape[0])) @ matrix[:, moving]
    alone = np.where(np.isin(moving, source), moving, -1)
    _, first, group = np.unique(
        np.vstack([probe, program.cost[moving], alone]), axis=1, return_index=True, return_inverse=True
    )
    sets = len(first)
    size = np.bincount(group, span[moving], minlength=len(first))
    vertex = sets + np.arange(len(held))
    mix = sparse.csc_array(
        (
            np.concatenate([size, span[held], span[source] * downward]),
            (
                np.concatenate([moving[first], held, source]),
                np.concatenate([np.arange(sets), vertex, vertex]),
            ),
        ),
        shape=(len(span), sets + len(held)),
    )
    owner = np.concatenate([np.arange(sets), group[np.searchsorted(moving, source)]])

    # A row with two bounds gets a slack that spans them; one with an upper bound alone is turned round.
    sign = np.where(np.isinf(lower), -1.0, 1.0)
    ranged = np.flatnonzero(np.isfinite(upper - lower) & (upper > lower))
    slack = sparse.csc_array(
        ((lower - upper)[ranged], (ranged, np.arange(len(ranged)))), shape=(len(sign), len(ranged))
    )
    idle = np.arange(sets + len(ranged))
    turned = sparse.diags_array(sign) @ matrix @ mix
    return Static(
        matrix=sparse.hstack([turned, slack, sparse.csc_array((len(sign), len(idle)))], format="csc"),
        cost=np.concatenate([program.cost @ mix, np.zeros(len(ranged) + len(idle))]),
        owner=np.concatenate([owner, idle[sets:], idle]),
        rhs=np.where(np.isinf(lower), -upper, lower),
        at_least=np.isinf(upper - lower),
        offset=float(program.cost @ program.lower),
    )


def new_lp(static: Static, units: int, most: int, capacity: int) -> Lp:
    """A master with the static columns, and room for `most` rows and `capacity` schedules."""
    columns = 2 * most + len(static.cost) + capacity
    sets = units + static.owner.max(initial=-1) + 1
    return Lp(
        size=np.zeros(3, dtype=np.int64),
        rhs=np.append(static.rhs, np.zeros(most - len(static.rhs))),
        cost=np.concatenate([np.zeros(2 * most), static.cost, np.zeros(capacity)]),
        owner=np.concatenate([np.full(2 * most, NO_SET), units + static.owner, np.zeros(capacity, int)]),
        start=np.append(np.arange(2 * most), 2 * most + static.matrix.indptr),
        row=np.append(np.arange(2 * most) // 2, static.matrix.indices),
        value=np.append(np.tile([1.0, -1.0], most), static.matrix.data),
        dense=np.zeros((capacity, most)),
        key=np.zeros(sets, dtype=np.int64),
        key_weight=np.zeros(sets),
        basis=np.zeros(most, dtype=np.int64),
        weight=np.zeros(most),
        inverse=np.zeros((most, most)),
        duals=np.zeros(most),
        work=np.zeros((3, most)),
        by_set=np.zeros(sets),
        in_basis=np.zeros(columns, dtype=np.bool_),
        candidates=np.zeros(columns, dtype=np.int64),
        norm=np.zeros(columns),
    )
