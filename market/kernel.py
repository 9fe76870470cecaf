"""A unit's exact best response to prices: a dynamic programme over its on-intervals.

Within an interval, the best profit so far is a concave piecewise-linear function of the present output.
A ramp step splits it at its peak and shifts the halves apart. Reserve adds one concave term in the
present output and one in the previous: of the headroom, the part that the ramp cannot reach depends on
the previous output alone.

A function is a row `[pieces, value at x0, x0, slope, x1, slope, x2, ...]`; −1 pieces is an empty domain.
All compiled code is in this one file, because numba's cache sees changes in no other.
"""

from typing import NamedTuple

import numpy as np

from market.arrays import Array
from market.compiled import compiled
from market.fleet import DOWN, RAMPED, Costs, Limits

STARTS, STOPS = 1, 2
NEVER = -np.inf
TIE = 1e-9
SLACK = 1e-6


class Earnings(NamedTuple):
    """Paid per period: for a MW and for being on (unit × period), for a MW of reserve (product × period)."""

    energy: Array
    online: Array
    reserve: Array


class Responses(NamedTuple):
    """Each unit's best `profit` and a schedule that earns it. `above` is the output above minimum.

    `regret` is the least profit lost by reversing `on` in a period, or 0 where it was not asked for.
    """

    profit: Array
    on: Array
    above: Array
    reserve: Array
    regret: Array


class Scratch(NamedTuple):
    stage: Array  # 4 t + STARTS + STOPS: the period's own profit, as a function of its output
    built: Array
    path: Array  # a function for each interval under way, then three temporaries
    same_as: Array
    lead: Array
    offers: Array  # period × rank × (net price, MW, product): the reserve worth giving, dearest first
    ramped_price: Array
    value: Array  # best profit of the interval (first, last); row T is the one under way at midnight
    begin: Array
    end: Array
    came_from: Array
    peaks: Array
    after: Array


def best_responses(
    limits: Limits, costs: Costs, earnings: Earnings, units: Array | None = None, regret: bool = False
) -> Responses:
    """The profit-maximising schedule of each of `units` (default all); −inf if it has none.

    Among equally good schedules it prefers to be off, then the lower output.
    """
    units = np.arange(len(limits.minimum)) if units is None else units
    count, periods, products = len(units), limits.cap.shape[1], len(limits.response)
    pieces = costs.width.shape[1] + 2 * products + 4
    scratch = Scratch(
        stage=np.empty((4 * periods + 2, 2 * pieces + 3)),
        built=np.empty(4 * periods, dtype=np.bool_),
        path=np.empty((periods + 4, 2 * (periods + 1) * (pieces + products + 2))),
        same_as=np.empty(periods + 1, dtype=np.int64),
        lead=np.empty(periods + 1),
        offers=np.empty((periods, products + 1, 3)),
        ramped_price=np.empty(periods),
        value=np.empty((periods + 1, periods)),
        begin=np.empty(periods + 1),
        end=np.empty(periods + 1),
        came_from=np.empty((2, periods + 1), dtype=np.int64),
        peaks=np.empty(periods),
        after=np.empty((2, periods + 1)),
    )
    out = Responses(
        profit=np.empty(count),
        on=np.zeros((count, periods), dtype=np.bool_),
        above=np.zeros((count, periods)),
        reserve=np.zeros((count, products, periods)),
        regret=np.zeros((count, periods)),
    )
    _respond(limits, costs, earnings, units, regret, scratch, out)
    return out


# Concave piecewise-linear functions.


@compiled
def _point(f: Array, i: int, x: float, value: float) -> None:
    f[i, 0], f[i, 1], f[i, 2] = 0, value, x


@compiled
def _extend(f: Array, i: int, slope: float, x: float) -> None:
    """Continue row `i` with `slope` up to `x`."""
    at = 2 * int(f[i, 0]) + 2
    if x <= f[i, at] + 1e-12:
        return
    if at > 2 and f[i, at - 1] == slope:
        f[i, at] = x
    else:
        f[i, at + 1], f[i, at + 2] = slope, x
        f[i, 0] += 1


@compiled
def _seek(f: Array, i: int, x: float) -> tuple[float, int]:
    """The value at `x`, and the index of the slope to its right."""
    value, at, last = f[i, 1], 3, 2 * int(f[i, 0]) + 2
    while at < last and f[i, at + 1] <= x:
        value += f[i, at] * (f[i, at + 1] - f[i, at - 1])
        at += 2
    if at < last:
        value += f[i, at] * (x - f[i, at - 1])
    return value, at


@compiled
def _add(f: Array, i: int, g: Array, j: int, out: Array, k: int) -> None:
    """The sum of two functions, where both are defined."""
    out[k, 0] = -1
    if f[i, 0] < 0 or g[j, 0] < 0:
        return
    f_last, g_last = 2 * int(f[i, 0]) + 2, 2 * int(g[j, 0]) + 2
    low, high = max(f[i, 2], g[j, 2]), min(f[i, f_last], g[j, g_last])
    if low > high + SLACK:
        return
    f_value, a = _seek(f, i, low)
    g_value, b = _seek(g, j, low)
    _point(out, k, low, f_value + g_value)
    while a < f_last and b < g_last:
        x = min(f[i, a + 1], g[j, b + 1])
        _extend(out, k, f[i, a] + g[j, b], x)
        if f[i, a + 1] <= x:
            a += 2
        if g[j, b + 1] <= x:
            b += 2


@compiled
def _peak(f: Array, i: int) -> tuple[float, float]:
    """The greatest value, and the least x that has it."""
    if f[i, 0] < 0:
        return NEVER, 0.0
    value, at, last = f[i, 1], 3, 2 * int(f[i, 0]) + 2
    while at < last and f[i, at] > 1e-12:
        value += f[i, at] * (f[i, at + 1] - f[i, at - 1])
        at += 2
    return value, f[i, at - 1]


@compiled
def _ramp(f: Array, i: int, up: float, down: float, k: int) -> float:
    """Row `k` becomes the best of row `i` within one ramp. Returns the x of the peak."""
    at, last = 3, 2 * int(f[i, 0]) + 2
    _point(f, k, f[i, 2] - down, f[i, 1])
    while at < last and f[i, at] > 1e-12:
        _extend(f, k, f[i, at], f[i, at + 1] - down)
        at += 2
    peak = f[i, at - 1]
    _extend(f, k, 0.0, peak + up)
    while at < last:
        _extend(f, k, f[i, at], f[i, at + 1] + up)
        at += 2
    return peak


@compiled
def _same_shape(f: Array, i: int, j: int) -> bool:
    if f[i, 0] != f[j, 0]:
        return False
    at, last = 2, 2 * int(f[i, 0]) + 2
    while at <= last and abs(f[i, at] - f[j, at]) <= 1e-11:
        at += 1
    return at > last


# One period.


@compiled
def _rank_reserves(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """List the products that pay, dearest first, each with the MW that the dearer ones leave it.

    The response-time limits are nested, so this greedy order is optimal. A price of 0 ends the list.
    """
    kind, response, caps, offers = limits.reserve_kind, limits.response, limits.reserve_cap, s.offers
    for t in range(offers.shape[0]):
        count = 0
        for k in range(len(kind)):
            price = earnings.reserve[k, t] - costs.reserve[g, k]
            if price > 0 and caps[g, k] > 0:
                at = count
                while at > 0 and offers[t, at - 1, 0] < price:
                    offers[t, at, 0], offers[t, at, 2] = offers[t, at - 1, 0], offers[t, at - 1, 2]
                    at -= 1
                offers[t, at, 0], offers[t, at, 2] = price, k
                count += 1
        offers[t, count, 0] = 0.0
        s.ramped_price[t] = 0.0
        for at in range(count):
            k = int(offers[t, at, 2])
            room = np.inf
            if kind[k] != RAMPED:
                for j in range(len(kind)):
                    if kind[j] == kind[k] and response[j] >= response[k] and caps[g, j] > 0:
                        left = caps[g, j]
                        for before in range(at):
                            i = int(offers[t, before, 2])
                            if kind[i] == kind[k] and response[i] <= response[j]:
                                left -= offers[t, before, 1]
                        room = min(room, max(left, 0.0))
            elif s.ramped_price[t] > 0:
                room = 0.0
            else:
                s.ramped_price[t] = offers[t, at, 0]
            offers[t, at, 1] = room


@compiled
def _cap(limits: Limits, g: int, t: int, edge: int) -> float:
    cap = limits.cap[g, t]
    if edge & STARTS:
        cap = min(cap, limits.start_cap[g, t])
    if edge & STOPS:
        cap = min(cap, limits.stop_cap[g, t])
    return cap


@compiled
def _stage(limits: Limits, costs: Costs, earnings: Earnings, g: int, t: int, edge: int, s: Scratch) -> int:
    """The row with period `t`'s profit by output, as if the ramp left reserve all the headroom."""
    f, row, offers, kind = s.stage, 4 * t + edge, s.offers, limits.reserve_kind
    if s.built[row]:
        return row
    s.built[row] = True
    cap = _cap(limits, g, t, edge)
    if cap < 0 or not limits.may_on[g, t]:
        f[row, 0] = -1
        return row
    top = min(cap, limits.ramp_down[g]) if edge & STOPS else cap
    price = earnings.energy[g, t]
    value = price * limits.minimum[g] + earnings.online[g, t] - costs.on[g, t]
    # At no output, the headroom is filled with upward reserve. Output then displaces the cheapest first.
    up, rank, filled = -1, 0, 0.0
    while offers[t, rank, 0] > 0 and filled < cap:
        if kind[int(offers[t, rank, 2])] != DOWN:
            up_end = min(offers[t, rank, 1], cap - filled)
            value += offers[t, rank, 0] * up_end
            filled += up_end
            up = rank
        rank += 1
    if up < 0:
        up_end = 0.0
    _point(f, row, 0.0, value)
    x, up_price, down_price, cost = 0.0, 0.0, 0.0, 0.0
    next_up, up_first, down, down_end, segment, segment_end = cap - filled, up_end, -1, 0.0, -1, 0.0
    while x < top:
        while segment_end <= x:
            segment += 1
            if segment == costs.width.shape[1]:
                segment_end = np.inf
            else:
                segment_end += costs.width[g, segment, t]
                cost = costs.slope[g, segment, t]
        while next_up <= x:
            if up < 0:
                next_up = np.inf
            elif kind[int(offers[t, up, 2])] != DOWN:
                up_price = offers[t, up, 0]
                next_up += min(up_first, offers[t, up, 1])
                up_first = np.inf
            up -= 1
        while down_end <= x:
            down += 1
            if offers[t, down, 0] <= 0:
                down_price, down_end = 0.0, np.inf
            elif kind[int(offers[t, down, 2])] == DOWN:
                down_price = offers[t, down, 0]
                down_end += offers[t, down, 1]
        x = min(top, segment_end, next_up, down_end)
        _extend(f, row, price - cost - up_price + down_price, x)
    return row


@compiled
def _unreachable(kind: Array, offers: Array, t: int, reach: float, f: Array, k: int) -> bool:
    """Row `k` becomes the reserve revenue lost, by previous output, to headroom beyond the ramp.

    From a previous output of `reach` the ramp reaches all headroom. Products dearer than the ramped one
    use unreachable headroom at no loss, and cheaper ones make up part of it. False if nothing is lost.
    """
    rank = 0
    while kind[int(offers[t, rank, 2])] != RAMPED:
        if kind[int(offers[t, rank, 2])] != DOWN:
            reach -= offers[t, rank, 1]
        rank += 1
    if reach <= 0:
        return False
    price, last, x, value = offers[t, rank, 0], rank, reach, 0.0
    while offers[t, last + 1, 0] > 0:
        last += 1
        if kind[int(offers[t, last, 2])] != DOWN:
            x -= offers[t, last, 1]
            value -= (price - offers[t, last, 0]) * offers[t, last, 1]
    _point(f, k, min(x, 0.0), value - price * max(x, 0.0))
    _extend(f, k, price, x)
    for at in range(last, rank, -1):
        if kind[int(offers[t, at, 2])] != DOWN:
            x += offers[t, at, 1]
            _extend(f, k, price - offers[t, at, 0], x)
    _extend(f, k, 0.0, np.inf)
    return True


@compiled
def _step(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, t: int, edge: int, i: int, k: int, s: Scratch
) -> float:
    """Carry path `i` through period `t` into path `k`. Returns the best previous output."""
    f, spare = s.path, s.path.shape[0] - 2
    up = limits.start_ramp[g] if edge & STARTS else limits.ramp_up[g]
    if s.ramped_price[t] > 0:
        lost, reach = s.stage.shape[0] - 1, _cap(limits, g, t, edge) - up
        if reach > f[i, 2] and _unreachable(limits.reserve_kind, s.offers, t, reach, s.stage, lost):
            _add(f, i, s.stage, lost, f, spare)
            i = spare
    peak = _ramp(f, i, up, limits.ramp_down[g], spare + 1)
    _add(s.stage, _stage(limits, costs, earnings, g, t, edge, s), f, spare + 1, f, k)
    return peak


# The value of every on-interval.


@compiled
def _free_intervals(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """Where no ramp can bind, an interval is worth the sum of its periods' peaks."""
    periods = len(s.peaks)
    for t in range(periods):
        middle = _peak(s.stage, _stage(limits, costs, earnings, g, t, 0, s))[0]
        first = last = only = middle
        if limits.may_on[g, t]:
            if limits.start_cap[g, t] < limits.cap[g, t]:
                first = only = _peak(s.stage, _stage(limits, costs, earnings, g, t, STARTS, s))[0]
            if t < periods - 1 and limits.stop_cap[g, t] < limits.cap[g, t]:
                last = _peak(s.stage, _stage(limits, costs, earnings, g, t, STOPS, s))[0]
                only = first if limits.start_cap[g, t] <= limits.stop_cap[g, t] else last
        for a in range(t):
            s.value[a, t] = s.lead[a] + last
            s.lead[a] += middle
        s.value[t, t], s.lead[t] = only, first
        before = s.lead[periods] if t else (0.0 if limits.was_on[g] else NEVER)
        s.value[periods, t], s.lead[periods] = before + last, before + middle


@compiled
def _ramped_intervals(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """Follow each start forward. A path forgets its start after a few ramps, and then merges with the
    one before it: from there on the two differ by a constant."""
    f, periods = s.path, len(s.peaks)
    ending = periods + 1
    _point(f, periods, limits.was_above[g], 0.0)
    s.same_as[periods] = periods if limits.was_on[g] else -1
    for t in range(periods):
        _point(f, t, 0.0, 0.0)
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
                _step(limits, costs, earnings, g, t, edge | STOPS, a, ending, s)
                s.value[a, t] = _peak(f, ending)[0]
            _step(limits, costs, earnings, g, t, edge, a, a, s)
            if t == periods - 1:
                s.value[a, t] = _peak(f, a)[0]
            elif f[a, 0] < 0:
                s.same_as[a] = -1
            elif older >= 0 and _same_shape(f, a, older):
                s.same_as[a], s.lead[a] = older, f[a, 1] - f[older, 1]
            else:
                older = a


# The best chain of intervals.


@compiled
def _start_cost(limits: Limits, costs: Costs, g: int, t: int, offline: int) -> float:
    """PGLib-UC's start-up cost. Early in the horizon it counts the time offline from before the first
    period, even for a unit that has run in between."""
    for category in range(limits.hot_until.shape[1]):
        until = limits.hot_until[g, category]
        if offline < until if t + 1 >= until else t + limits.was_off[g] < until:
            return costs.start[g, category] * costs.start_due[g, t]
    return costs.start[g, -1] * costs.start_due[g, t]


@compiled
def _gap_cost(limits: Limits, costs: Costs, g: int, stop: int, start: int) -> float:
    """The cost of being off from `stop` until `start`; inf if that is too short."""
    periods = limits.cap.shape[1]
    if stop == 0 and not limits.was_on[g]:
        return 0.0 if start == periods else _start_cost(limits, costs, g, start, 1 << 40)
    if start == periods:
        return 0.0 if stop == periods else costs.stop[g]
    if start - stop < limits.min_down[g]:
        return np.inf
    return costs.stop[g] + _start_cost(limits, costs, g, start, start - stop)


@compiled
def _chain(limits: Limits, costs: Costs, g: int, s: Scratch) -> None:
    """`end[t]` is the best profit before t of a unit that turns off at t; `begin[t]`, of one that starts
    at t. `begin[T]` is the best of all."""
    periods, earliest = len(s.peaks), 0
    for t in range(periods + 1):
        best, source = (s.value[periods, t - 1] if t else 0.0), periods
        for a in range(t - 1 if t == periods else t - limits.min_up[g], -1, -1):
            if s.begin[a] + s.value[a, t - 1] > best + TIE:
                best, source = s.begin[a] + s.value[a, t - 1], a
        s.end[t], s.came_from[0, t] = best, source
        if t and limits.must_on[g, t - 1]:
            earliest = t
        best, source = NEVER, 0
        for stop in range(earliest, t + 1):
            if s.end[stop] > best:
                value = s.end[stop] - _gap_cost(limits, costs, g, stop, t)
                if value > best + TIE:
                    best, source = value, stop
        s.begin[t], s.came_from[1, t] = best, source


@compiled
def _regrets(limits: Limits, costs: Costs, g: int, s: Scratch, out: Responses, n: int) -> None:
    """The chain again, backward. Both halves together give the best profit with any one period reversed."""
    periods, from_start, from_stop = len(s.peaks), s.after[0], s.after[1]
    best = out.regret[n]
    for t in range(periods):
        best[t] = NEVER
    from_start[periods] = from_stop[periods] = 0.0
    for t in range(periods - 1, -2, -1):
        a, before, value = (t, s.begin[t], NEVER) if t >= 0 else (periods, 0.0, NEVER)
        for last in range(periods - 1, max(t, 0) - 1, -1):
            if t < 0 or last == periods - 1 or last - t + 1 >= limits.min_up[g]:
                value = max(value, s.value[a, last] + from_stop[last + 1])
            if not out.on[n, last]:
                best[last] = max(best[last], before + value)
        if t < 0:
            break
        from_start[t] = value
        latest, value = t, NEVER
        while latest < periods and not limits.must_on[g, latest]:
            latest += 1
        for start in range(latest, t - 1, -1):
            value = max(value, from_start[start] - _gap_cost(limits, costs, g, t, start))
            if start > t and out.on[n, start - 1]:
                best[start - 1] = max(best[start - 1], s.end[t] + value)
        from_stop[t] = value
    for t in range(periods):
        best[t] = max(out.profit[n] - best[t], 0.0)


@compiled
def _dispatch(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, a: int, stop: int, s: Scratch, out: Responses, n: int
) -> None:  # fmt: skip
    """Write the best output and reserve from start `a` (T: under way at midnight) until `stop`."""
    periods, kind, offers = len(s.peaks), limits.reserve_kind, s.offers
    first, initial = (0, limits.was_above[g]) if a == periods else (a, 0.0)
    _point(s.path, 0, initial, 0.0)
    for t in range(first, stop):
        edge = STARTS * (t == a) + STOPS * (t + 1 == stop < periods)
        s.peaks[t] = _step(limits, costs, earnings, g, t, edge, 0, 0, s)
    output = _peak(s.path, 0)[1]
    for t in range(stop - 1, first - 1, -1):
        up = limits.start_ramp[g] if t == a else limits.ramp_up[g]
        previous = min(max(s.peaks[t], output - up), output + limits.ramp_down[g]) if t > first else initial
        out.on[n, t], out.above[n, t] = True, output
        headroom = _cap(limits, g, t, STARTS * (t == a) + STOPS * (t + 1 == stop < periods)) - output
        footroom, rank = output, 0
        while offers[t, rank, 0] > 0:
            k, given = int(offers[t, rank, 2]), offers[t, rank, 1]
            if kind[k] == DOWN:
                given = max(min(given, footroom), 0.0)
                footroom -= given
            else:
                if kind[k] == RAMPED:
                    given = min(given, up + previous - output)
                given = max(min(given, headroom), 0.0)
                headroom -= given
            out.reserve[n, k, t] = given
            rank += 1
        output = previous


@compiled
def _stays_off(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> bool:
    """True if even its best periods, free of ramps, would not pay for one start."""
    if limits.was_on[g]:
        return False
    total, cheapest = 0.0, np.inf
    for t in range(len(s.peaks)):
        if limits.must_on[g, t]:
            return False
        total += max(_peak(s.stage, _stage(limits, costs, earnings, g, t, 0, s))[0], 0.0)
        cheapest = min(cheapest, costs.start[g, 0] * costs.start_due[g, t])
    return total <= cheapest


@compiled
def _respond(
    limits: Limits, costs: Costs, earnings: Earnings, units: Array, regret: bool, s: Scratch, out: Responses
) -> None:
    periods = len(s.peaks)
    for n in range(len(units)):
        g = units[n]
        reach = limits.was_above[g]
        for t in range(periods):
            reach = max(reach, limits.cap[g, t])
        for row in range(4 * periods):
            s.built[row] = False
        _rank_reserves(limits, costs, earnings, g, s)
        if not regret and _stays_off(limits, costs, earnings, g, s):
            out.profit[n] = 0.0
            continue
        if min(limits.ramp_up[g], limits.ramp_down[g]) >= reach:
            _free_intervals(limits, costs, earnings, g, s)
        else:
            _ramped_intervals(limits, costs, earnings, g, s)
        _chain(limits, costs, g, s)
        out.profit[n] = s.begin[periods]
        if out.profit[n] == NEVER:
            continue
        stop = s.came_from[1, periods]
        while stop > 0:
            a = s.came_from[0, stop]
            _dispatch(limits, costs, earnings, g, a, stop, s, out, n)
            stop = 0 if a == periods else s.came_from[1, a]
        if regret:
            _regrets(limits, costs, g, s, out, n)
