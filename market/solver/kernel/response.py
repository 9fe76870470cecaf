"""A unit's best response, from its parts."""

from collections.abc import Callable

import numpy as np

from market.case.fleet import Costs, Earnings, Limits
from market.formulation.compiler.stamp import source_stamp
from market.solver.compiled import compiled, inner
from market.solver.kernel.chain import chain, regrets
from market.solver.kernel.intervals import dispatch, free_intervals, ramped_intervals
from market.solver.kernel.memory import Responses, Scratch, new_responses, new_scratch
from market.solver.kernel.piecewise import NEVER, peak_of
from market.solver.kernel.spare import hold_spare
from market.solver.kernel.stage import rank_reserves, stage_row


@inner
def _stays_off(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> bool:
    """True if even its best periods, free of ramps, would not pay for one start."""
    if limits.was_on[g]:
        return False
    total = 0.0
    for t in range(len(s.peaks)):
        if limits.must_on[g, t]:
            return False
        total += max(peak_of(s.stage, stage_row(limits, costs, earnings, g, t, 0, s))[0], 0.0)
    return total <= costs.start[g, 0]


@inner
def respond(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, regret: bool, s: Scratch, out: Responses
) -> None:
    """Write unit `g`'s row of `out`."""
    periods = len(s.peaks)
    reach = limits.was_above[g]
    idle = not limits.was_on[g]
    for t in range(periods):
        reach = max(reach, limits.cap[g, t])
        idle &= not (limits.may_on[g, t] or limits.must_on[g, t])
        out.on[g, t] = False
        out.above[g, t] = 0.0
        out.regret[g, t] = np.inf if regret else 0.0
        for k in range(out.reserve.shape[1]):
            out.reserve[g, k, t] = 0.0
    out.profit[g] = 0.0
    if idle:
        return
    for row in range(4 * periods):
        s.built[row] = False
    rank_reserves(limits, costs, earnings, g, s)
    if not regret and _stays_off(limits, costs, earnings, g, s):
        return
    if min(limits.ramp_up[g], limits.ramp_down[g]) >= reach:
        free_intervals(limits, costs, earnings, g, s)
    else:
        ramped_intervals(limits, costs, earnings, g, s)
    chain(limits, costs, g, s)
    out.profit[g] = s.begin[periods]
    if out.profit[g] == NEVER:
        return
    stop = s.came_from[1, periods]
    while stop > 0:
        a = s.came_from[0, stop]
        dispatch(limits, costs, earnings, g, a, stop, s, out)
        stop = 0 if a == periods else s.came_from[1, a]
    if regret:
        regrets(limits, costs, g, s, out)


def _entry(stamp: int) -> Callable[..., int]:
    @compiled
    def respond_all(
        limits: Limits,
        costs: Costs,
        earnings: Earnings,
        regret: bool,
        spare: bool,
        s: Scratch,
        out: Responses,
    ) -> int:
        for g in range(len(out.profit)):
            respond(limits, costs, earnings, g, regret, s, out)
            if spare:
                hold_spare(limits, costs, earnings, g, out)
        return stamp

    return respond_all


_respond_all = _entry(source_stamp("solver/kernel/*.py", "case/fleet.py", "solver/compiled.py"))


def best_responses(
    limits: Limits, costs: Costs, earnings: Earnings, regret: bool = False, spare: bool = False
) -> Responses:
    """Each unit's profit-maximising schedule; its profit is −inf if it has no schedule at all.

    Among equally good schedules a unit prefers to be off, then the lower output. It holds reserve that
    earns nothing only with `spare`.
    """
    out = new_responses(limits)
    _respond_all(limits, costs, earnings, regret, spare, new_scratch(limits, costs), out)
    return out
