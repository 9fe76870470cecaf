"""One period of an on-interval.

Reserve adds one concave term in the present output and one in the previous: of the headroom, the part
that the ramp cannot reach depends on the previous output alone.
"""

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, RAMPED, Costs, Earnings, Limits
from market.solver.compiled import inlined
from market.solver.kernel.memory import Scratch
from market.solver.kernel.piecewise import add, extend, point, ramp

STARTS = 1
STOPS = 2
"""Flags of a period at the edge of an interval."""


@inlined
def rank_reserves(limits: Limits, costs: Costs, earnings: Earnings, g: int, s: Scratch) -> None:
    """List the products that pay, dearest first, each with the MW that the dearer ones leave it.

    The response-time limits are nested, so this greedy order is optimal. A price of 0 ends the list.
    """
    kind = limits.reserve_kind
    response = limits.response
    caps = limits.reserve_cap
    offers = s.offers
    for t in range(offers.shape[0]):
        count = 0
        for k in range(len(kind)):
            price = earnings.reserve[k, t] - costs.reserve[g, k]
            if price > 0 and caps[g, k] > 0:
                at = count
                while at > 0 and offers[t, at - 1, 0] < price:
                    offers[t, at, 0] = offers[t, at - 1, 0]
                    offers[t, at, 2] = offers[t, at - 1, 2]
                    at -= 1
                offers[t, at, 0] = price
                offers[t, at, 2] = k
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


@inlined
def cap_of(limits: Limits, g: int, t: int, edge: int) -> float:
    cap = limits.cap[g, t]
    if edge & STARTS:
        cap = min(cap, limits.start_cap[g, t])
    if edge & STOPS:
        cap = min(cap, limits.stop_cap[g, t])
    return cap


@inlined
def ramps_of(limits: Limits, g: int, t: int, starts: bool) -> tuple[float, float]:
    """How far output above minimum may rise and fall into period `t`, given the change of minimum."""
    if starts:
        return limits.start_ramp[g], limits.ramp_down[g]
    rise = limits.minimum[g, t] - limits.minimum[g, max(t - 1, 0)]
    return limits.ramp_up[g] - rise, limits.ramp_down[g] + rise


@inlined
def stage_row(limits: Limits, costs: Costs, earnings: Earnings, g: int, t: int, edge: int, s: Scratch) -> int:
    """The row with period `t`'s profit by output, as if the ramp left reserve all the headroom."""
    f = s.stage
    row = 4 * t + edge
    offers = s.offers
    kind = limits.reserve_kind
    if s.built[row]:
        return row
    s.built[row] = True
    cap = cap_of(limits, g, t, edge)
    if cap < 0 or not limits.may_on[g, t]:
        f[row, 0] = -1
        return row
    top = min(cap, limits.ramp_down[g]) if edge & STOPS else cap
    price = earnings.energy[g, t]
    value = price * limits.minimum[g, t] + earnings.online[g, t] - costs.on[g, t]
    # At no output, the headroom is filled with upward reserve. Output then displaces the cheapest first.
    up = -1
    rank = 0
    filled = 0.0
    while offers[t, rank, 0] > 0 and filled < cap:
        if kind[int(offers[t, rank, 2])] != DOWN:
            up_end = min(offers[t, rank, 1], cap - filled)
            value += offers[t, rank, 0] * up_end
            filled += up_end
            up = rank
        rank += 1
    if up < 0:
        up_end = 0.0
    point(f, row, 0.0, value)
    x = 0.0
    up_price = 0.0
    down_price = 0.0
    cost = 0.0
    next_up = cap - filled
    up_first = up_end
    down = -1
    down_end = 0.0
    segment = -1
    segment_end = 0.0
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
                down_price = 0.0
                down_end = np.inf
            elif kind[int(offers[t, down, 2])] == DOWN:
                down_price = offers[t, down, 0]
                down_end += offers[t, down, 1]
        x = min(top, segment_end, next_up, down_end)
        extend(f, row, price - cost - up_price + down_price, x)
    return row


@inlined
def _unreachable(kind: Array, offers: Array, t: int, lowest: float, reach: float, f: Array, k: int) -> bool:
    """Row `k` becomes the reserve revenue lost, by previous output from `lowest`, to the ramp limit.

    From a previous output of `reach` the ramp reaches all headroom. Products dearer than the ramped one
    use unreachable headroom at no loss, and cheaper ones make up part of it. False if nothing is lost.
    """
    rank = 0
    while kind[int(offers[t, rank, 2])] != RAMPED:
        if kind[int(offers[t, rank, 2])] != DOWN:
            reach -= offers[t, rank, 1]
        rank += 1
    if reach <= lowest:
        return False
    price = offers[t, rank, 0]
    last = rank
    x = reach
    value = 0.0
    while offers[t, last + 1, 0] > 0:
        last += 1
        if kind[int(offers[t, last, 2])] != DOWN:
            x -= offers[t, last, 1]
            value -= (price - offers[t, last, 0]) * offers[t, last, 1]
    point(f, k, min(x, lowest), value - price * max(x - lowest, 0.0))
    extend(f, k, price, x)
    for at in range(last, rank, -1):
        if kind[int(offers[t, at, 2])] != DOWN:
            x += offers[t, at, 1]
            extend(f, k, price - offers[t, at, 0], x)
    extend(f, k, 0.0, np.inf)
    return True


@inlined
def step(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, t: int, edge: int, i: int, k: int, s: Scratch
) -> float:
    """Carry path `i` through period `t` into path `k`. Returns the best previous output."""
    f = s.path
    spare = s.path.shape[0] - 2
    up, down = ramps_of(limits, g, t, edge & STARTS > 0)
    if s.ramped_price[t] > 0:
        lost = s.stage.shape[0] - 1
        reach = cap_of(limits, g, t, edge) - up
        # Before the first period, a unit can have been below a minimum that has since risen.
        lowest = min(f[i, 2], 0.0)
        if reach > f[i, 2] and _unreachable(limits.reserve_kind, s.offers, t, lowest, reach, s.stage, lost):
            add(f, i, s.stage, lost, f, spare)
            i = spare
    peak = ramp(f, i, up, down, spare + 1)
    add(s.stage, stage_row(limits, costs, earnings, g, t, edge, s), f, spare + 1, f, k)
    return peak
