"""The best response of a unit whose daily energy limit binds, by branch and price.

The limit ties all of a day's periods together, which the dynamic programme cannot follow. So the limit gets
a price, the opportunity cost of the unit's energy, and the programme's answers to such prices are mixed.
A mix of schedules with one commitment is itself a schedule. Where the commitments differ, the search branches
on the number of periods on in a day, and after that on single periods.
"""

import numpy as np

from market.case.fleet import Costs, Earnings, Limits
from market.solver.compiled import inlined, inner, merged
from market.solver.kernel.chain import gap_cost
from market.solver.kernel.memory import LimitedScratch, Mix, Responses
from market.solver.kernel.mixing import (
    FEASIBLE,
    NONE,
    begin_with,
    energy_row,
    entering,
    exceeded,
    gain_of,
    in_basis,
    pivot,
    set_duals,
)
from market.solver.kernel.piecewise import NEVER
from market.solver.kernel.unlimited import respond_unlimited

NODES = 5_000
"""Choosing the hours of a unit with fixed output is a knapsack problem, so the search needs an end."""

PIVOTS_PER_ROW = 200
OVERRIDING = 1e15
"""A factor that makes the rows' prices outweigh all money, while a mix that meets them is sought."""

USED = 1e-9
"""The least weight that counts as a part of a mix."""


@inlined
def _exceeds_limit(limits: Limits, g: int, out: Responses) -> bool:
    """Whether the schedule in `out` gives more than a day's limit."""
    exceeds = False
    total = 0.0
    for t in range(len(limits.day)):
        if t and limits.day[t] != limits.day[t - 1]:
            total = 0.0
        total += limits.minimum[g, t] * out.on[g, t] + out.above[g, t]
        exceeds |= total > limits.energy[g, limits.day[t]] + FEASIBLE
    return exceeds


@inner
def _profit(limits: Limits, costs: Costs, earnings: Earnings, g: int, out: Responses) -> float:
    """What the schedule in `out` earns."""
    periods = len(limits.day)
    profit = 0.0
    stop = 0
    for t in range(periods):
        if not out.on[g, t]:
            continue
        if stop < t or (t == 0 and not limits.was_on[g]):
            profit -= gap_cost(limits, costs, g, stop, t)
        stop = t + 1
        left = out.above[g, t]
        profit += earnings.energy[g, t] * (limits.minimum[g, t] + left)
        profit += earnings.online[g, t] - costs.on[g, t]
        for segment in range(costs.width.shape[1]):
            filled = min(left, costs.width[g, segment, t])
            profit -= filled * costs.slope[g, segment, t]
            left -= filled
        for k in range(out.reserve.shape[1]):
            profit += (earnings.reserve[k, t] - costs.reserve[g, k]) * out.reserve[g, k, t]
    return profit - gap_cost(limits, costs, g, stop, periods)


@inner
def _store(limits: Limits, g: int, out: Responses, profit: float, mix: Mix) -> int:
    """Put the schedule in `out` into the pool, in place of the oldest that is not in use."""
    column = mix.newest[0] = (mix.newest[0] + 1) % len(mix.profit)
    while in_basis(mix, column):
        column = mix.newest[0] = (column + 1) % len(mix.profit)
    mix.profit[column] = profit
    mix.allowed[column] = True
    for r in range(len(mix.limit)):
        mix.entries[column, r] = r == 0
    for t in range(len(limits.day)):
        on = mix.on[column, t] = out.on[g, t]
        mix.amounts[column, 0, t] = out.above[g, t]
        for k in range(out.reserve.shape[1]):
            mix.amounts[column, 1 + k, t] = out.reserve[g, k, t]
        r = energy_row(limits.day[t])
        mix.entries[column, r] += limits.minimum[g, t] * on + out.above[g, t]
        mix.entries[column, r + 1] += on
        mix.entries[column, r + 2] -= on
    return column


@merged
def _respond_to_duals(
    limits: Limits,
    costs: Costs,
    earnings: Earnings,
    g: int,
    factor: float,
    regret: bool,
    m: LimitedScratch,
    out: Responses,
) -> None:
    """The best response when energy and periods on cost `factor` times their rows' duals."""
    duals = m.mix.duals
    net = Earnings(m.search.energy, m.search.online, earnings.reserve)
    for t in range(len(limits.day)):
        r = energy_row(limits.day[t])
        net.energy[g, t] = earnings.energy[g, t] - factor * max(duals[r], 0.0)
        net.online[g, t] = earnings.online[g, t] - factor * (max(duals[r + 1], 0.0) - max(duals[r + 2], 0.0))
    respond_unlimited(limits, costs, net, g, regret, m.scratch, out)


@inlined
def _first_column(limits: Limits, g: int, mix: Mix) -> int:
    """Allow only the schedules that keep to `must_on` and `may_on`. Returns the most profitable of them."""
    best = NONE
    for column in range(len(mix.profit)):
        allowed = mix.profit[column] > NEVER
        for t in range(len(limits.day) if allowed else 0):
            allowed &= limits.may_on[g, t] if mix.on[column, t] else not limits.must_on[g, t]
        mix.allowed[column] = allowed
        if allowed and (best == NONE or mix.profit[column] > mix.profit[best]):
            best = column
    return best


@merged
def _relax(
    limits: Limits,
    costs: Costs,
    earnings: Earnings,
    g: int,
    cutoff: float,
    tolerance: float,
    m: LimitedScratch,
    out: Responses,
) -> tuple[float, float]:
    """A bound on the profit within the node, and the profit of the mix that it leaves, or −inf without one.

    It stops as soon as the bound falls to `cutoff`.
    """
    mix = m.mix
    column = _first_column(limits, g, mix)
    if column == NONE:
        respond_unlimited(limits, costs, earnings, g, False, m.scratch, out)
        if out.profit[g] == NEVER:
            return NEVER, NEVER
        column = _store(limits, g, out, out.profit[g], mix)
    begin_with(mix, column)
    bound = np.inf
    for _ in range(PIVOTS_PER_ROW * len(mix.limit)):
        seeking = exceeded(mix)
        objective = set_duals(mix, seeking)
        least = 0.1 * FEASIBLE if seeking else tolerance
        column = entering(mix, seeking, least)
        if column == NONE:
            _respond_to_duals(limits, costs, earnings, g, OVERRIDING if seeking else 1.0, False, m, out)
            column = _store(limits, g, out, _profit(limits, costs, earnings, g, out), mix)
            gain = gain_of(mix, column, seeking)
            if seeking and gain <= least:
                return NEVER, NEVER
            if not seeking:
                bound = min(bound, objective + max(gain, 0.0))
                if bound <= cutoff or bound <= objective + least:
                    return bound, objective
        if not pivot(mix, column):
            break
    return bound, NEVER if exceeded(mix) else set_duals(mix, False)


@inner
def _mean_commitment(m: LimitedScratch) -> bool:
    """Fill in the share of the mix that is on in each period. True if all of it has one commitment."""
    mix = m.mix
    whole = True
    for t in range(mix.on.shape[1]):
        on = 0.0
        off = 0.0
        for i in range(len(mix.basis)):
            if mix.basis[i] >= 0 and mix.weight[i] > USED:
                on += mix.weight[i] * mix.on[mix.basis[i], t]
                off += mix.weight[i] * (not mix.on[mix.basis[i], t])
        m.search.mean[t] = on / (on + off)
        whole &= on == 0 or off == 0
    return whole


@inner
def _keep_mix(m: LimitedScratch) -> None:
    """The mix, which has one commitment, becomes the best schedule so far."""
    mix = m.mix
    best = m.search.best_amounts
    for t in range(mix.on.shape[1]):
        m.search.best_on[t] = m.search.mean[t] > 0.5
        for k in range(len(best)):
            amount = 0.0
            total = 0.0
            for i in range(len(mix.basis)):
                if mix.basis[i] >= 0 and mix.weight[i] > USED:
                    amount += mix.weight[i] * mix.amounts[mix.basis[i], k, t]
                    total += mix.weight[i]
            best[k, t] = amount / total


@inlined
def _push(limits: Limits, g: int, at: int, bound: float, m: LimitedScratch) -> None:
    """Copy the node at hand to place `at` of the stack."""
    for t in range(len(limits.day)):
        m.search.must_on[at, t] = limits.must_on[g, t]
        m.search.may_on[at, t] = limits.may_on[g, t]
    for r in range(len(m.mix.limit)):
        m.search.limit[at, r] = m.mix.limit[r]
    m.search.bound[at] = bound


@inlined
def _pop(limits: Limits, g: int, at: int, m: LimitedScratch) -> None:
    for t in range(len(limits.day)):
        limits.must_on[g, t] = m.search.must_on[at, t]
        limits.may_on[g, t] = m.search.may_on[at, t]
    for r in range(len(m.mix.limit)):
        m.mix.limit[r] = m.search.limit[at, r]


@inner
def _branch(limits: Limits, g: int, at: int, bound: float, root: bool, m: LimitedScratch) -> int:
    """Put the node's children on the stack from `at` on, the likelier one last. Returns their number.

    The root gets a third child, which runs wherever its mix runs in part. Where being on costs nothing, that
    child is as good as the mix, and ends the search.
    """
    search = m.search
    mean = search.mean
    for child in range(2 + root):
        _push(limits, g, at + child, bound, m)
    for t in range(len(mean) if root else 0):
        search.must_on[at + 2, t] = search.may_on[at + 2, t] = mean[t] > 0
    period = 0
    count = 0.0
    for t in range(len(mean)):
        if min(mean[t], 1 - mean[t]) > min(mean[period], 1 - mean[period]):
            period = t
        count += mean[t]
        if t + 1 == len(mean) or limits.day[t + 1] != limits.day[t]:
            below = np.floor(count)
            if 1e-6 < count - below < 1 - 1e-6:
                more = count - below > 0.5
                r = energy_row(limits.day[t])
                search.limit[at + 1 - more, r + 1] = below
                search.limit[at + more, r + 2] = -below - 1
                return 2 + root
            count = 0.0
    more = mean[period] > 0.5
    search.may_on[at + 1 - more, period] = False
    search.must_on[at + more, period] = True
    return 2 + root


@inlined
def _set_root(limits: Limits, g: int, mix: Mix) -> None:
    """Empty the pool. Rows that limit nothing get a finite limit that no schedule reaches."""
    periods = len(limits.day)
    most = 1.0
    for t in range(periods):
        most += limits.minimum[g, t] + limits.cap[g, t]
    mix.limit[0] = 1.0
    for day in range(limits.energy.shape[1]):
        r = energy_row(day)
        mix.limit[r] = min(limits.energy[g, day], most)
        mix.limit[r + 1] = periods + 1
        mix.limit[r + 2] = 1.0
    mix.newest[0] = 0
    for column in range(len(mix.profit)):
        mix.profit[column] = NEVER
    for i in range(len(mix.basis)):
        mix.basis[i] = -1


@merged
def _regrets(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, best: float, m: LimitedScratch, out: Responses
) -> None:
    """Lower bounds on the loss from reversing a period, from the root's prices of the energy limits."""
    mix = m.mix
    worth = 0.0
    for r in range(1, len(mix.limit)):
        mix.duals[r] = max(m.search.root_duals[r], 0.0)
        worth += mix.duals[r] * mix.limit[r]
    _respond_to_duals(limits, costs, earnings, g, 1.0, True, m, out)
    above_best = max(out.profit[g] + worth - best, 0.0)
    for t in range(len(limits.day)):
        agrees = out.on[g, t] == m.search.best_on[t]
        out.regret[g, t] = max(out.regret[g, t] - above_best, 0.0) if agrees else 0.0


@inner
def respond_within_limit(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, regret: bool, m: LimitedScratch, out: Responses
) -> None:
    """Write unit `g`'s row of `out`.

    The search writes into the unit's `must_on` and `may_on`, and puts them back at its end.
    """
    respond_unlimited(limits, costs, earnings, g, regret, m.scratch, out)
    if out.profit[g] == NEVER or not _exceeds_limit(limits, g, out):
        return
    search = m.search
    _set_root(limits, g, m.mix)
    _store(limits, g, out, out.profit[g], m.mix)
    tolerance = 1e-7 + 1e-13 * abs(out.profit[g])
    _push(limits, g, 0, NEVER, m)
    _push(limits, g, 1, out.profit[g], m)
    size = 2
    best = NEVER
    unproven = NEVER
    nodes = 0
    while size > 1:
        size -= 1
        inherited = search.bound[size]
        cutoff = best + 10 * tolerance
        if inherited <= cutoff:
            continue
        if nodes >= NODES and best > NEVER:
            unproven = max(unproven, inherited)
            continue
        _pop(limits, g, size, m)
        bound, objective = _relax(limits, costs, earnings, g, cutoff, tolerance, m, out)
        bound = min(bound, inherited)
        for r in range(0 if nodes else len(m.mix.limit)):
            search.root_duals[r] = m.mix.duals[r]
        nodes += 1
        if bound <= cutoff:
            continue
        if objective > NEVER and not _mean_commitment(m):
            size += _branch(limits, g, size, bound, nodes == 1, m)
            continue
        if objective > best:
            best = objective
            _keep_mix(m)
        unproven = max(unproven, bound)
    _pop(limits, g, 0, m)
    out.profit[g] = NEVER
    if best == NEVER:
        return
    if regret:
        _regrets(limits, costs, earnings, g, best, m, out)
    for t in range(len(limits.day)):
        out.on[g, t] = search.best_on[t]
        out.above[g, t] = search.best_amounts[0, t]
        for k in range(out.reserve.shape[1]):
            out.reserve[g, k, t] = search.best_amounts[1 + k, t]
    out.doubt[g] = unproven - best if unproven > best + 10 * tolerance else 0.0
    out.profit[g] = best + out.doubt[g]
