"""The best profit of every on-interval, and the dispatch that earns it.

Within an interval, the best profit so far is a concave piecewise-linear function of the present output.
A ramp step splits it at its peak and shifts the halves apart.
"""

from market.case.fleet import DOWN, RAMPED, Costs, Earnings, Limits
from market.solver.compiled import inner
from market.solver.kernel.memory import Responses, Scratch
from market.solver.kernel.piecewise import NEVER, peak_of, point, same_shape
from market.solver.kernel.stage import STARTS, STOPS, cap_of, ramps_of, stage_row, step


@inner
def free_intervals(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """Where no ramp can bind, an interval is worth the sum of its periods' peaks."""
    periods = len(s.peaks)
    for t in range(periods):
        middle = peak_of(s.stage, stage_row(limits, costs, earnings, g, t, 0, s))[0]
        first = last = only = middle
        if limits.may_on[g, t]:
            if limits.start_cap[g, t] < limits.cap[g, t]:
                first = only = peak_of(s.stage, stage_row(limits, costs, earnings, g, t, STARTS, s))[0]
            if t < periods - 1 and limits.stop_cap[g, t] < limits.cap[g, t]:
                last = peak_of(s.stage, stage_row(limits, costs, earnings, g, t, STOPS, s))[0]
                only = first if limits.start_cap[g, t] <= limits.stop_cap[g, t] else last
        for a in range(t):
            s.value[a, t] = s.lead[a] + last
            s.lead[a] += middle
        s.value[t, t] = only
        s.lead[t] = first
        before = s.lead[periods] if t else (0.0 if limits.was_on[g] else NEVER)
        s.value[periods, t] = before + last
        s.lead[periods] = before + middle


@inner
def ramped_intervals(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """Follow each start forward. A path forgets its start after a few ramps, and then merges with the
    one before it: from there on the two differ by a constant."""
    f = s.path
    periods = len(s.peaks)
    ending = periods + 1
    point(f, periods, limits.was_above[g], 0.0)
    s.same_as[periods] = periods if limits.was_on[g] else -1
    for t in range(periods):
        point(f, t, 0.0, 0.0)
        held_on = limits.must_on[g, t - 1] if t else limits.was_on[g]
        s.same_as[t] = -1 if held_on else t
        may_end = t == periods - 1 or not limits.must_on[g, t + 1]
        older = -1
        for order in range(-1, t + 1):
            a = periods if order < 0 else order
            twin = s.same_as[a]
            if twin != a:
                s.value[a, t] = NEVER if twin < 0 else s.value[twin, t] + s.lead[a]
                continue
            edge = STARTS if a == t else 0
            s.value[a, t] = NEVER
            if may_end and t < periods - 1:
                step(limits, costs, earnings, g, t, edge | STOPS, a, ending, s)
                s.value[a, t] = peak_of(f, ending)[0]
            step(limits, costs, earnings, g, t, edge, a, a, s)
            if t == periods - 1:
                s.value[a, t] = peak_of(f, a)[0]
            elif f[a, 0] < 0:
                s.same_as[a] = -1
            elif older >= 0 and same_shape(f, a, older):
                s.same_as[a] = older
                s.lead[a] = f[a, 1] - f[older, 1]
            else:
                older = a


@inner
def dispatch(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, a: int, stop: int, s: Scratch, out: Responses
) -> None:
    """Write the best output and reserve from start `a` (T: under way at midnight) until `stop`."""
    periods = len(s.peaks)
    kind = limits.reserve_kind
    offers = s.offers
    first, initial = (0, limits.was_above[g]) if a == periods else (a, 0.0)
    point(s.path, 0, initial, 0.0)
    for t in range(first, stop):
        edge = STARTS * (t == a) + STOPS * (t + 1 == stop < periods)
        s.peaks[t] = step(limits, costs, earnings, g, t, edge, 0, 0, s)
    output = peak_of(s.path, 0)[1]
    for t in range(stop - 1, first - 1, -1):
        up, down = ramps_of(limits, g, t, t == a)
        previous = min(max(s.peaks[t], output - up), output + down) if t > first else initial
        out.on[g, t] = True
        out.above[g, t] = output
        headroom = cap_of(limits, g, t, STARTS * (t == a) + STOPS * (t + 1 == stop < periods)) - output
        footroom = output
        rank = 0
        while offers[t, rank, 0] > 0:
            k = int(offers[t, rank, 2])
            given = offers[t, rank, 1]
            if kind[k] == DOWN:
                given = max(min(given, footroom), 0.0)
                footroom -= given
            else:
                if kind[k] == RAMPED:
                    given = min(given, up + previous - output)
                given = max(min(given, headroom), 0.0)
                headroom -= given
            out.reserve[g, k, t] = given
            rank += 1
        output = previous
