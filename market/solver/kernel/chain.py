"""The best chain of on-intervals, with minimum times and start-up costs."""

import numpy as np

from market.case.fleet import Costs, Limits
from market.solver.compiled import inlined, inner
from market.solver.kernel.memory import Responses, Scratch
from market.solver.kernel.piecewise import NEVER

TIE = 1e-9


@inlined
def _start_cost(limits: Limits, costs: Costs, g: int, t: int, offline: int) -> float:
    """The cost of a start in period `t` after so many periods offline."""
    for category in range(limits.hot_until.shape[1]):
        if offline < limits.hot_until[g, category]:
            return costs.start[g, category, t]
    return costs.start[g, -1, t]


@inlined
def gap_cost(limits: Limits, costs: Costs, g: int, stop: int, start: int) -> float:
    """The cost of being off from `stop` until `start`; inf if that is too short."""
    periods = limits.cap.shape[1]
    if stop == 0 and not limits.was_on[g]:
        return 0.0 if start == periods else _start_cost(limits, costs, g, start, limits.was_off[g] + start)
    if start == periods:
        return 0.0 if stop == periods else costs.stop[g]
    if start - stop < limits.min_down[g]:
        return np.inf
    return costs.stop[g] + _start_cost(limits, costs, g, start, start - stop)


@inner
def chain(limits: Limits, costs: Costs, g: int, s: Scratch) -> None:
    """`end[t]` is the best profit before t of a unit that turns off at t; `begin[t]`, of one that starts
    at t. `begin[T]` is the best of all."""
    periods = len(s.peaks)
    earliest = 0
    for t in range(periods + 1):
        best = s.value[periods, t - 1] if t else 0.0
        source = periods
        for a in range(t - 1 if t == periods else t - limits.min_up[g], -1, -1):
            if s.begin[a] + s.value[a, t - 1] > best + TIE:
                best = s.begin[a] + s.value[a, t - 1]
                source = a
        s.end[t] = best
        s.came_from[0, t] = source
        if t and limits.must_on[g, t - 1]:
            earliest = t
        best = NEVER
        source = 0
        for stop in range(earliest, t + 1):
            if s.end[stop] > best:
                value = s.end[stop] - gap_cost(limits, costs, g, stop, t)
                if value > best + TIE:
                    best = value
                    source = stop
        s.begin[t] = best
        s.came_from[1, t] = source


@inner
def regrets(limits: Limits, costs: Costs, g: int, s: Scratch, out: Responses) -> None:
    """The chain again, backward. Both halves together give the best profit with any one period reversed."""
    periods = len(s.peaks)
    from_start = s.after[0]
    from_stop = s.after[1]
    best = out.regret[g]
    for t in range(periods):
        best[t] = NEVER
    from_start[periods] = from_stop[periods] = 0.0
    for t in range(periods - 1, -2, -1):
        a, before, value = (t, s.begin[t], NEVER) if t >= 0 else (periods, 0.0, NEVER)
        for last in range(periods - 1, max(t, 0) - 1, -1):
            if t < 0 or last == periods - 1 or last - t + 1 >= limits.min_up[g]:
                value = max(value, s.value[a, last] + from_stop[last + 1])
            if not out.on[g, last]:
                best[last] = max(best[last], before + value)
        if t < 0:
            break
        from_start[t] = value
        latest = t
        value = NEVER
        while latest < periods and not limits.must_on[g, latest]:
            latest += 1
        for start in range(latest, t - 1, -1):
            value = max(value, from_start[start] - gap_cost(limits, costs, g, t, start))
            if start > t and out.on[g, start - 1]:
                best[start - 1] = max(best[start - 1], s.end[t] + value)
        from_stop[t] = value
    for t in range(periods):
        best[t] = max(out.profit[g] - best[t], 0.0)
