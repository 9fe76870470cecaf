"""Column generation at one node of the tree, compiled."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Earnings, Limits
from market.formulation.compiler.stamp import source_stamp
from market.solver.compiled import compiled, inlined, inner
from market.solver.hull.box import FREE, TRACE, imbalance, set_box
from market.solver.hull.simplex import COLUMNS, ROWS, Lp, factorise, net_cost, optimise
from market.solver.kernel.memory import Memory, Responses
from market.solver.kernel.response import respond
from market.solver.kernel.spare import hold_spare

ITERATIONS = 150
WARM = 3
"""Nodes for which a unit is asked at every iteration, after it last had a better schedule."""


class Board(NamedTuple):
    """A node's rows in terms of the units, and its state beside the linear programme's."""

    period: Array
    by_power: Array  # unit × row
    by_commitment: Array
    product: Array  # by row, the reserve product that it asks for, or −1
    at_least: Array  # by row: ≥ and not =
    centre: Array
    radius: Array
    asked: Array
    on: Array  # by schedule
    banned: Array
    heat: Array  # by unit
    mean: Array  # unit × period, the commitment in the solution
    renumbered: Array


@inlined
def _set_earnings(earnings: Earnings, lp: Lp, board: Board, duals: Array, g: int) -> None:
    for t in range(board.on.shape[1]):
        earnings.energy[g, t] = earnings.online[g, t] = 0.0
    for r in range(lp.size[ROWS]):
        earnings.energy[g, board.period[r]] += board.by_power[g, r] * duals[r]
        earnings.online[g, board.period[r]] += board.by_commitment[g, r] * duals[r]


@inlined
def _add_schedule(limits: Limits, out: Responses, lp: Lp, board: Board, duals: Array, g: int) -> None:
    j = lp.size[COLUMNS]
    n = j - (len(lp.start) - 1)
    revenue = 0.0
    for r in range(lp.size[ROWS]):
        t = board.period[r]
        entry = board.by_power[g, r] * (out.above[g, t] + limits.minimum[g, t]) + board.by_commitment[g, r]
        entry = entry if out.on[g, t] else 0.0
        if board.product[r] >= 0:
            entry += out.reserve[g, board.product[r], t]
        lp.dense[n, r] = entry
        revenue += entry * duals[r]
    for t in range(out.on.shape[1]):
        board.on[n, t] = out.on[g, t]
    lp.cost[j] = revenue - out.profit[g]
    lp.owner[j] = g
    lp.in_basis[j] = False
    board.banned[n] = False
    lp.size[COLUMNS] += 1


@inner
def _value_of_others(lp: Lp, board: Board, earnings: Earnings, duals: Array) -> float:
    """The Lagrangian value but for the units. Also gives `duals` their signs and sets reserve prices."""
    total = 0.0
    units = len(board.heat)
    for r in range(lp.size[ROWS]):
        if board.at_least[r] and duals[r] < FREE:
            duals[r] = 0.0
        if board.product[r] >= 0:
            earnings.reserve[board.product[r], board.period[r]] = duals[r]
        total += lp.rhs[r] * duals[r]
    for s in range(units, len(lp.key)):
        lp.by_set[s] = np.inf
    for j in range(2 * len(lp.rhs), len(lp.start) - 1):
        lp.by_set[lp.owner[j]] = min(lp.by_set[lp.owner[j]], net_cost(lp, j, duals))
    for s in range(units, len(lp.key)):
        total += lp.by_set[s]
    return total


@inner
def _compact(lp: Lp, board: Board, within: float, room: int) -> None:
    """Drop the schedules outside the basis, but for up to `room` with a reduced cost `within` this."""
    first = len(lp.start) - 1
    m = lp.size[ROWS]
    kept = 0
    for j in range(lp.size[COLUMNS] - 1, first - 1, -1):
        keep = lp.in_basis[j]
        if not keep and room > 0 and not board.banned[j - first]:
            keep = net_cost(lp, j, lp.duals) - net_cost(lp, lp.key[lp.owner[j]], lp.duals) < within
            room -= keep
        board.renumbered[j - first] = keep
    for n in range(lp.size[COLUMNS] - first):
        if board.renumbered[n]:
            board.renumbered[n] = first + kept
            old = first + n
            new = first + kept
            lp.cost[new] = lp.cost[old]
            lp.owner[new] = lp.owner[old]
            lp.in_basis[new] = lp.in_basis[old]
            board.banned[kept] = board.banned[n]
            for r in range(m):
                lp.dense[kept, r] = lp.dense[n, r]
            for t in range(board.on.shape[1]):
                board.on[kept, t] = board.on[n, t]
            kept += 1
    for i in range(m):
        if lp.basis[i] >= first:
            lp.basis[i] = board.renumbered[lp.basis[i] - first]
    for g in range(len(board.heat)):
        lp.key[g] = board.renumbered[lp.key[g] - first]
    lp.size[COLUMNS] = first + kept


@inner
def _ban(limits: Limits, lp: Lp, board: Board, penalty: float) -> None:
    """Price out the schedules that this node forbids, and warm the units that have a choice."""
    first = len(lp.start) - 1
    for g in range(len(board.heat)):
        board.heat[g] = max(board.heat[g] - 1, 0)
    for j in range(first, lp.size[COLUMNS]):
        g = lp.owner[j]
        broken = False
        for t in range(board.on.shape[1]):
            broken |= not limits.may_on[g, t] if board.on[j - first, t] else limits.must_on[g, t]
        board.banned[j - first] = broken
        lp.cost[j] += penalty * broken
        if broken or j != lp.key[g]:
            board.heat[g] = max(board.heat[g], 1)


@inner
def _is_artificial(lp: Lp, board: Board) -> bool:
    """Whether the master's solution needs the box or a banned schedule."""
    first = len(lp.start) - 1
    artificial = imbalance(lp, board.at_least) > TRACE
    for i in range(lp.size[ROWS]):
        if lp.basis[i] >= first:
            artificial |= lp.weight[i] > 1e-9 and board.banned[lp.basis[i] - first]
    for g in range(len(board.heat)):
        artificial |= lp.key_weight[g] > 1e-9 and board.banned[lp.key[g] - first]
    return artificial


@inner
def _mean_commitment(lp: Lp, board: Board) -> None:
    first = len(lp.start) - 1
    for g in range(len(board.heat)):
        for t in range(board.on.shape[1]):
            board.mean[g, t] = lp.key_weight[g] * board.on[lp.key[g] - first, t]
    for i in range(lp.size[ROWS]):
        if lp.basis[i] >= first:
            for t in range(board.on.shape[1]):
                board.mean[lp.owner[lp.basis[i]], t] += lp.weight[i] * board.on[lp.basis[i] - first, t]


@inner
def _sweep(
    limits: Limits,
    costs: Costs,
    earnings: Earnings,
    s: Memory,
    out: Responses,
    lp: Lp,
    board: Board,
    tolerance: float,
    warm: bool,
    regret: bool,
) -> float:
    """Ask the warm units, or after them the others, and add their better schedules.

    Returns the units' part of the Lagrangian value with the unasked ones at their keys, or the
    correction to that. `lp.by_set` is NaN for the warm units in between.
    """
    total = 0.0
    for g in range(len(board.heat)):
        held = net_cost(lp, lp.key[g], board.asked)
        if warm:
            total += held
            lp.by_set[g] = np.nan if board.heat[g] else 0.0
        if np.isnan(lp.by_set[g]) == warm:
            _set_earnings(earnings, lp, board, board.asked, g)
            respond(limits, costs, earnings, g, regret, s, out)
            best = -out.profit[g]
            total += best - held
            if best < held - 1e-3 * tolerance:
                hold_spare(limits, costs, earnings, g, out)
                _add_schedule(limits, out, lp, board, board.asked, g)
                board.heat[g] = WARM
    return total


@inner
def _forbid(limits: Limits, out: Responses, room: float) -> None:
    """Fix each commitment whose reversal alone would lift the bound by `room`."""
    for g in range(len(out.profit)):
        for t in range(out.on.shape[1]):
            if out.regret[g, t] >= room:
                limits.must_on[g, t] = limits.may_on[g, t] = out.on[g, t]


def _entry(stamp: int) -> Callable[..., tuple[float, float, int]]:
    @compiled
    def relax(
        limits: Limits,
        costs: Costs,
        earnings: Earnings,
        s: Memory,
        out: Responses,
        lp: Lp,
        board: Board,
        cutoff: float,
        tolerance: float,
        penalty: float,
        prove: bool,
    ) -> tuple[float, float, int]:
        """Returns a lower bound, and the cost of a mix that meets the rows (inf if none was found).
        With `prove`, the last round also forbids what the cutoff rules out.

        Most iterations ask only the warm units, and take the others to keep their schedules. That estimate
        steers the box; a bound counts only when every unit was asked.
        """
        m = lp.size[ROWS]
        units = len(board.heat)
        duals = board.asked
        _ban(limits, lp, board, penalty)
        factorise(lp)
        bound = -np.inf
        estimate = -np.inf
        objective = np.inf
        artificial = True
        for iteration in range(ITERATIONS):
            if lp.size[COLUMNS] + units > len(lp.cost):
                _compact(lp, board, tolerance, units)
            set_box(lp, board.centre, board.radius, board.at_least, 1.0)
            objective = optimise(lp)
            artificial = _is_artificial(lp, board)
            for r in range(m):
                duals[r] = lp.duals[r]
            before = estimate
            value = _value_of_others(lp, board, earnings, duals)
            value += _sweep(limits, costs, earnings, s, out, lp, board, tolerance, True, False)
            if value == np.inf:
                return np.inf, np.inf, stamp
            settled = objective - value <= tolerance and not artificial
            # Before the box grows, the cold units get their chance to fill the rows.
            stuck = artificial and (
                value - before > 0.5 * (objective - before) or objective - value <= tolerance
            )
            regrets = settled and prove
            if value >= cutoff or settled or (stuck and iteration > 0):
                value += _sweep(limits, costs, earnings, s, out, lp, board, tolerance, False, regrets)
                bound = max(bound, value)
                estimate = min(estimate, bound)
                if bound >= cutoff:
                    return bound, np.inf, stamp
                settled = objective - bound <= 2 * tolerance and not artificial
                if settled and regrets:
                    _forbid(limits, out, cutoff - value)
            if value > estimate:
                estimate = value
                for r in range(m):
                    board.centre[r] = duals[r]
            if settled:
                break
            if artificial and value - before > 0.5 * (objective - before):
                for r in range(m):
                    board.radius[r] *= 2
            elif artificial and objective - estimate <= tolerance:
                for r in range(m):
                    board.radius[r] *= 4
        _mean_commitment(lp, board)
        _compact(lp, board, 10 * tolerance, m)
        return bound, np.inf if artificial else objective, stamp

    return relax


relax = _entry(
    source_stamp(
        "solver/kernel/*.py",
        "solver/hull/simplex.py",
        "solver/hull/box.py",
        "case/fleet/values.py",
        "solver/compiled.py",
    )
)
