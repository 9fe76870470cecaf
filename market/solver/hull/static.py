"""The participants other than units, as sets of vertices for a master on our own simplex."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.formulation.auction import Auction
from market.formulation.compiler.program import Program
from market.formulation.positions import Coupling, Rows
from market.solver.hull.simplex import NO_SET, Lp


@dataclass(frozen=True, eq=False)
class Static:
    """Σ weight × `matrix` = `rhs` (≥ where `at_least`), with the weights of each `owner` summing to 1.

    The rows are the coupling rows, then the stores' own. `offset` is the cost of what cannot move.
    `moves` says how far the first columns move those of the participants' program from their lower bounds.
    """

    matrix: sparse.csc_array
    cost: Array
    owner: Array
    rhs: Array
    at_least: Array
    offset: float
    moves: sparse.csc_array

    def cheapest(self, duals: Array) -> Array:
        """By owner, its column with the least reduced cost at these duals."""
        best = np.zeros(self.owner.max(initial=-1) + 1, dtype=np.int64)
        dearest_first = np.argsort(duals @ self.matrix - self.cost, kind="stable")
        best[self.owner[dearest_first]] = dearest_first
        return best


def static_columns(auction: Auction, rows: Rows) -> Static:
    """They are the same under all offers, and the last few are remembered."""
    downward = tuple(product.direction == "down" for product in auction.case.products)
    return _static_columns(auction.others, auction.coupling, rows, downward)


@lru_cache(maxsize=4)
def _static_columns(program: Program, coupling: Coupling, rows: Rows, downward: tuple[bool, ...]) -> Static:
    own = own_rows(program)
    matrix = sparse.vstack([rows.matrix @ program.supply, program.matrix[own]], format="csc")
    demand = rows.matrix @ coupling.demand.ravel()
    least = matrix @ program.lower
    lower = np.concatenate([rows.lower + demand, program.row_lower[own]]) - least
    upper = np.concatenate([rows.upper + demand, program.row_upper[own]]) - least
    mix, owner = _vertices(program, matrix, np.array(downward, dtype=bool))
    sets = owner.max(initial=-1) + 1

    # A row with two bounds gets a slack that spans them; one with an upper bound alone is turned round.
    # No coupling row is, since validation refuses a limit in one direction only.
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
        moves=mix,
    )


def own_rows(program: Program) -> Array:
    """The rows that a master must hold. A renewable's only share out its range, so vertices replace them."""
    of_renewable = np.zeros(len(program.cost), dtype=bool)
    of_renewable[program.section("renewable")] = True
    return np.flatnonzero(~of_renewable[program.matrix.indices[program.matrix.indptr[:-1]]])


def _vertices(program: Program, matrix: sparse.csc_array, downward: Array) -> tuple[sparse.csc_array, Array]:
    """How far each vertex moves each column from its lower bound, and the vertices' sets.

    A set has a column at its upper bound. A renewable's also has its whole range held as each reserve
    product. Columns that are alike in the rows of `matrix`, as the plants at one bus are, act as one.
    """
    power = program.columns["renewable.power"]
    reserve = program.columns["renewable.reserve"]
    span = program.upper - program.lower
    holds = span[reserve] > 1e-9
    moves = span > 1e-9
    moves[reserve] = False
    moving = np.flatnonzero(moves)

    rng = np.random.default_rng(0)
    probes = rng.uniform(1, 2, (2, matrix.shape[0])) @ matrix
    by_product = rng.uniform(1, 2, (len(downward), 1))
    reserve_probes = np.zeros((2, len(span)))
    reserve_probes[0, power] = (by_product * holds).sum(axis=1)
    reserve_probes[1, power] = (by_product * holds * program.cost[reserve]).sum(axis=1)
    set_of = np.full(len(span), NO_SET)
    set_of[moving] = _equal_columns(np.vstack([probes, program.cost, reserve_probes])[:, moving])
    sets = set_of.max(initial=NO_SET) + 1

    plant, product, period = np.nonzero(holds)
    source = power[plant, period]
    pair = set_of[source] * len(downward) + product
    _, first, vertex = np.unique(pair, return_index=True, return_inverse=True)
    amounts = np.concatenate([span[moving], span[source], span[source] * downward[product]])
    columns = np.concatenate([moving, reserve[plant, product, period], source])
    vertices = np.concatenate([set_of[moving], sets + vertex, sets + vertex])
    mix = sparse.csc_array((amounts, (columns, vertices)), shape=(len(span), sets + len(first)))
    return mix, np.concatenate([np.arange(sets), set_of[source[first]]])


def _equal_columns(keys: Array) -> Array:
    """A number for each column, which equal columns share. `np.unique` is far slower at this."""
    order = np.lexsort(keys)
    new = np.zeros(len(order), dtype=bool)
    new[1:] = np.diff(keys[:, order]).any(axis=0)
    group = np.empty_like(order)
    group[order] = np.cumsum(new)
    return group


def new_lp(static: Static, units: int, most: int, capacity: int) -> Lp:
    """A master with the static columns, and room for `most` rows and `capacity` schedules."""
    columns = 2 * most + len(static.cost) + capacity
    sets = units + static.owner.max(initial=-1) + 1
    return Lp(
        size=np.zeros(4, dtype=np.int64),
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
        moved=np.zeros(most, dtype=np.int64),
        by_set=np.zeros(sets),
        in_basis=np.zeros(columns, dtype=np.bool_),
        candidates=np.zeros(columns, dtype=np.int64),
        norm=np.zeros(columns),
    )
