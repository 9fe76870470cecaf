"""The search for the duals with the greatest Lagrangian value, within a box that follows the best so far."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.offered import still_offered
from market.case.schedule import unit_costs
from market.errors import InputError, SolverError
from market.formulation.auction import Auction
from market.formulation.periods import by_period, unlinked
from market.formulation.positions import FIXED_ROW, Rows
from market.solver.hull.box import TRACE
from market.solver.hull.columns import Columns, in_sequence
from market.solver.hull.convex import columns_of, only_commitment
from market.solver.hull.dense import DenseMaster, suits
from market.solver.hull.master import Master
from market.solver.hull.pieces import windows
from market.solver.kernel import best_responses
from market.solver.lp import Solution, solve_lp
from market.solver.notices import on_part, report
from market.solver.reduction import reduce

ACCURACY = 1e-9
"""The search ends when the hull's value is known to this share of the day's cost."""

NEAR = 0.02
"""The first box around a near hull's duals, as a share of the typical price."""

RUNAWAY = 1e9
ITERATIONS = 5_000
DENSE_ITERATIONS = 1_000
REKEY = (4, 10, 20, 40)
"""Pieces differ from the keys, so on long horizons the keys are renewed as the prices settle."""


@dataclass(frozen=True, eq=False)
class Hull:
    """The convex hull's value lies between `bound`, which `duals` attain, and `bound + distance`, which
    the mix of `columns` by `weights` costs. Where nothing links the `periods`, it has each one's own hull."""

    rows: Rows
    duals: Array
    bound: float
    distance: float
    columns: Columns
    weights: Array
    typical_price: float
    periods: tuple["Hull", ...] = ()

    @property
    def commitment(self) -> Array:
        """The mix's share of each unit that is on, by period."""
        mean = np.zeros((self.columns.unit.max(initial=-1) + 1, self.rows.periods))
        np.add.at(mean, self.columns.unit, self.weights[:, None] * self.columns.on)
        return mean

    @property
    def supplied(self) -> tuple[Array, Array]:
        """By unit and period: whether all of the mix is on, and its least MW."""
        on = self.commitment > 1 - 1e-9
        power = np.full(on.shape, np.inf)
        np.minimum.at(power, self.columns.unit, self.columns.power)
        return on, power


Respond = Callable[[Array], tuple[Columns, float]]
"""Takes the prices of the positions; returns each unit's best schedule, and their total profit."""


class _Start(NamedTuple):
    respond: Respond
    centre: Array
    radius: float
    columns: Columns | None
    within: float = 0.0


class Unservable(Exception):
    """The bound has passed the cost of the dearest schedule, which proves that there is none."""


def solve_hull(
    auction: Auction, rows: Rows | None = None, near: Hull | None = None, within: float = 0.0
) -> Hull:
    """Column generation from a merit order, or from the duals and columns of a `near` one. Its rows are
    the first of `rows`. From a near one, it may stop once the value is known to `within` this much money.

    Network limits join the rows as the mix violates them. An auction with no commitment to decide is solved
    as one LP instead.
    """
    on = only_commitment(auction)
    if on is None and rows is None and unlinked(auction):
        return _by_period(auction, near)
    reduced = reduce(auction.others)
    if reduced is None:
        raise InputError(f"{auction.case.name}: the limits of a store or renewable contradict each other")
    if rows is None:
        rows = auction.coupling.fixed_rows if near is None else near.rows
    guess = _merit_order(auction)
    typical = _typical(guess)
    respond = partial(kernel_responses, auction)
    if on is not None:
        solution = solve_lp(auction.program.bounded({"unit.on": (on, on)}), auction.coupling, rows)
        if solution is None:
            # The kernel names a unit that has no schedule of its own.
            respond(np.zeros_like(auction.coupling.demand))
            raise Unservable
        return hull_of_lp(auction, solution)
    if near is None:
        start = _Start(respond, np.where(rows.upper == 0, guess[rows.period], 0.0), 0.1 * typical, None)
    else:
        start = _Start(respond, near.duals, NEAR * typical, _offered(auction, near.columns), within)
    if suits(auction, rows):
        # Our simplex has no safeguards for ill-conditioned days. HiGHS takes those.
        with suppress(SolverError):
            return _dense_search(auction, rows, start, typical)

    def sparse(rows: Rows, keys: Columns, centre: Array) -> Master:
        return Master(auction, reduced, rows, keys, typical)

    return _search(auction, sparse, rows, start, typical, ITERATIONS)


def hull_of_lp(auction: Auction, solution: Solution) -> Hull:
    """The hull of an auction with no commitment to decide, from its optimal dispatch."""
    columns = columns_of(auction, solution)
    weights = np.ones(len(columns))
    typical = _typical(_merit_order(auction))
    return Hull(solution.rows, solution.duals, solution.objective, 0.0, columns, weights, typical)


def _typical(prices: Array) -> float:
    return float(np.abs(prices).mean()) or 1.0


def resume(auction: Auction, hull: Hull, respond: Respond) -> Hull:
    """Go on from `hull` where the units can do all that they could, and more. Our own simplex must suit."""
    start = _Start(respond, hull.duals, NEAR * hull.typical_price, hull.columns)
    return _dense_search(auction, hull.rows, start, hull.typical_price)


def _dense_search(auction: Auction, rows: Rows, start: _Start, typical: float) -> Hull:
    dense = partial(DenseMaster, auction, price=typical)
    hull = _search(auction, dense, rows, start, typical, DENSE_ITERATIONS)
    if hull.distance > max(10 * _tolerance(hull.weights * hull.columns.cost, typical), start.within):
        raise SolverError(f"{auction.case.name}: the convex hull prices did not converge")
    return hull


def _by_period(auction: Auction, near: Hull | None) -> Hull:
    """A period starts from its `near` hull, or else with the network limits that bound the one before."""
    parts = by_period(auction)
    hulls: list[Hull] = []
    for t, part in enumerate(parts):
        if near is not None and near.periods:
            hulls.append(solve_hull(part, near=near.periods[t]))
            continue
        rows = part.coupling.fixed_rows
        if hulls:
            rows += hulls[-1].rows[(hulls[-1].rows.limit != FIXED_ROW) & (hulls[-1].duals != 0)]
        with on_part(f"part {t + 1} of {len(parts)}"):
            hulls.append(solve_hull(part, rows))

    rows = auction.coupling.fixed_rows
    duals = np.zeros(len(rows))
    for t, hull in enumerate(hulls):
        fixed = hull.rows.limit == FIXED_ROW
        duals[(rows.limit == FIXED_ROW) & (rows.period == t)] = hull.duals[fixed]
        duals = np.append(duals, hull.duals[~fixed])
        rows += hull.rows[~fixed].in_period(t, len(parts))
    columns, weights = in_sequence([(hull.columns, hull.weights) for hull in hulls])
    return Hull(
        rows=rows,
        duals=duals,
        bound=sum(hull.bound for hull in hulls),
        distance=sum(hull.distance for hull in hulls),
        columns=columns,
        weights=weights,
        typical_price=float(np.mean([hull.typical_price for hull in hulls])),
        periods=tuple(hulls),
    )


def _offered(auction: Auction, columns: Columns) -> Columns:
    """The same schedules at this auction's offers, as far as those hold them."""
    columns = columns[still_offered(auction.limits, columns.unit, columns.on, columns.power, columns.reserve)]
    cost = unit_costs(auction.limits, auction.costs, columns.on, columns.power, columns.reserve, columns.unit)
    return replace(columns, cost=cost.sum(axis=1))


def _tolerance(costs: Array, typical: float) -> float:
    return ACCURACY * max(float(np.abs(costs).sum()), typical)


def _search(
    auction: Auction,
    new_master: Callable[[Rows, Columns, Array], Master | DenseMaster],
    rows: Rows,
    start: _Start,
    typical: float,
    iterations: int,
) -> Hull:
    _, centre, radius, kept, within = start
    ceiling = _dearest(auction)
    master: Master | DenseMaster | None = None
    own_duals = None
    for iteration in range(iterations):
        if master is None:
            centre = np.pad(centre, (0, len(rows) - len(centre)))
            keys, profit = start.respond(rows.prices(centre))
            master = new_master(rows, keys, centre)
            tolerance = max(_tolerance(keys.cost, typical), within)
            own_duals = np.zeros(master.own) if own_duals is None else own_duals
            best = master.value_of_others(np.append(own_duals, centre)) - profit
            if kept is not None:
                master.add(kept, -np.inf)
        master.solve(centre, radius)
        columns, profit = start.respond(rows.prices(master.duals[master.own :]))
        value = master.value_of_others(master.duals) - profit
        gained = (value - best) / max(master.objective - best, 1e-12)
        if value > best:
            best = value
            own_duals = master.duals[: master.own]
            centre = master.duals[master.own :]
        report(best)
        if best > ceiling:
            raise Unservable
        boxed = master.imbalance > TRACE
        distance = master.objective - best
        settled = not master.add(columns, 1e-7) or distance <= tolerance
        if not boxed and (settled or iteration % 4 == 0):
            if (violated := master.violated_rows()) is not None:
                rows = rows + violated
                kept = _useful(master)
                master = None
                continue
            if settled:
                weights = master.weights()
                used = np.abs(weights) > 1e-12
                return Hull(rows, centre, best, abs(distance), master.columns[used], weights[used], typical)
        if boxed:
            radius *= 4 if settled else 2 if gained > 0.5 else 0.7 if gained < 0 else 1
        if radius > RUNAWAY:
            break
        if isinstance(master, Master) and windows(rows.periods) > 1 and iteration in REKEY:
            kept = _useful(master)
            master = None
    raise SolverError(f"{auction.case.name}: the convex hull prices did not converge")


def kernel_responses(auction: Auction, price: Array) -> tuple[Columns, float]:
    """Each unit's best schedule, and their total profit."""
    limits = auction.limits
    earnings = auction.coupling.earnings(price)
    best = best_responses(limits, auction.costs, earnings, spare=True)
    if not np.isfinite(best.profit).all():
        stuck = auction.case.units[int(best.profit.argmin())].name
        raise InputError(
            f"{auction.case.name}: unit {stuck} has no schedule: from its initial state, its minimum times "
            "and ramps cannot follow its output limits and status, or not within its daily energy limit"
        )
    power = best.above + limits.minimum * best.on
    cost = earnings.revenue(best.on, power, best.reserve) - best.profit
    return Columns(np.arange(len(power)), cost, best.on, power, best.reserve), float(best.profit.sum())


def _merit_order(auction: Auction) -> Array:
    """By period, the average offer at full output of the unit that completes the net load."""
    case = auction.case
    limits = auction.limits
    costs = auction.costs
    if not case.units:
        return np.zeros(case.periods)
    size = limits.minimum + limits.cap
    average = (costs.on + (costs.width * costs.slope).sum(axis=1)) / np.maximum(size, 1e-9)
    load = case.demand.sum(axis=0) - sum(plant.maximum for plant in case.renewables)
    order = np.argsort(average, axis=0, kind="stable")
    stacked = np.cumsum(np.take_along_axis(size * limits.may_on, order, axis=0), axis=0)
    marginal = (stacked < load).sum(axis=0).clip(max=len(size) - 1)
    price = np.take_along_axis(average, order, axis=0)[marginal, np.arange(case.periods)]
    return price.clip(0, case.price_cap * case.period_hours)


def _dearest(auction: Auction) -> float:
    """More than any schedule can cost."""
    limits = auction.limits
    costs = auction.costs
    others = auction.others
    running = costs.on.clip(min=0).sum() + (costs.width * costs.slope.clip(min=0)).sum()
    by_period = (
        costs.start[:, -1].max(axis=1).sum() + costs.stop.sum() + (costs.reserve * limits.reserve_cap).sum()
    )
    rest = np.maximum(others.cost * others.lower, others.cost * others.upper).sum()
    return float(running + by_period * auction.case.periods + rest) + 1.0


def _useful(master: Master | DenseMaster) -> Columns:
    """The columns worth carrying into a new master: those in use, and the newest."""
    keep = master.weights() > 1e-9
    keep[-2 * len(master.rows) :] = True
    return master.columns[keep]
