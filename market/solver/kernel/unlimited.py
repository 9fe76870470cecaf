"""A unit's best response without regard to a limit on its energy, from its parts."""

import numpy as np

from market.case.fleet import Costs, Earnings, Limits
from market.solver.compiled import inner
from market.solver.kernel.chain import chain, regrets
from market.solver.kernel.intervals import dispatch, free_intervals, ramped_intervals
from market.solver.kernel.memory import Responses, Scratch
from market.solver.kernel.piecewise import NEVER, peak_of
from market.solver.kernel.stage import rank_reserves, stage_row


@inner
def _stays_off(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> bool:
    """True if even its best periods, free of ramps, would not pay for one start."""
    if limits.was_on[g]:
        return False
    total = 0.0
    cheapest = np.inf
    for t in range(len(s.peaks)):
        if limits.must_on[g, t]:
            return False
        total += max(peak_of(s.stage, stage_row(limits, costs, earnings, g, t, 0, s))[0], 0.0)
        cheapest = min(cheapest, costs.start[g, 0, t])
    return total <= cheapest


@inner
def respond_unlimited(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, regret: bool, s: Scratch, out: Responses
) -> None:
    """Write unit `g`'s row of `out`."""
    periods = len(s.peaks)
    lowest = highest = limits.was_above[g]
    idle = not limits.was_on[g]
    for t in range(periods):
        lift = limits.minimum[g, t] - limits.minimum[g, 0]
        lowest = min(lowest, lift)
        highest = max(highest, lift + limits.cap[g, t])
        idle &= not (limits.may_on[g, t] or limits.must_on[g, t])
        out.on[g, t] = False
        out.above[g, t] = 0.0
        out.regret[g, t] = np.inf if regret else 0.0
        for k in range(out.reserve.shape[1]):
            out.reserve[g, k, t] = 0.0
    out.profit[g] = out.doubt[g] = 0.0
    if idle:
        return
    for row in range(4 * periods):
        s.built[row] = False
    rank_reserves(limits, costs, earnings, g, s)
    if not regret and _stays_off(limits, costs, earnings, g, s):
        return
    if min(limits.ramp_up[g], limits.ramp_down[g]) >= highest - lowest - 1e-9:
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
