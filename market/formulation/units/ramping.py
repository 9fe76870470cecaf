"""Ramp limits on output above minimum, in the two-period form of Damcı-Kurt et al., and the limits
that they put on the periods after a start and before a stop (Pan and Guan).

Where the minimum changes from one period to the next, that change uses up a part of the ramp.
"""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import RAMPED, Limits
from market.formulation.compiler.section import Constraints, Family

REACH = 4
"""Most periods after a start, or before a stop, that are tightened. More would only thicken the rows."""


def ramp_up(x: Any, k: Any, shape: tuple[int, tuple[int, ...]]) -> Constraints:
    """above[t] + reserve[t] − above[t−1] ≤ ramp·(on[t] − start[t]) + start-up ramp·start[t]"""
    segments, products = shape
    for t in range(len(x.on)):
        rise = sum(x.segment[:segments, t]) + sum(x.reserve[product, t] for product in products)
        rise -= sum(x.segment[:segments, t - 1]) if t else 0
        yield rise <= k.ramp[t] * x.on[t] - k.cut[t] * x.start[t]


def ramp_down(x: Any, k: Any, segments: int) -> Constraints:
    """above[t−1] − above[t] ≤ ramp·(on[t−1] − stop[t]) + shut-down ramp·stop[t]"""
    yield k.least * x.on[0] <= sum(x.segment[:segments, 0])
    for t in range(1, len(x.on)):
        fall = sum(x.segment[:segments, t - 1]) - sum(x.segment[:segments, t])
        yield fall <= k.ramp[t - 1] * x.on[t - 1] - k.cut[t - 1] * x.stop[t]


def trajectory(x: Any, k: Any, shape: tuple[int, tuple[int, ...], int, int]) -> Constraints:
    """above[t] ≤ cap·on[t], less what a recent start or a coming stop leaves out of reach.

    Together the two windows are no longer than the minimum up time, so at most one cut applies.
    """
    segments, products, starts, stops = shape
    for t in range(len(x.on)):
        used = sum(x.segment[:segments, t]) + sum(x.reserve[product, t] for product in products)
        cut = sum(k.after_start[i, t] * x.start[t - i] for i in range(min(starts, t + 1)))
        cut += sum(k.before_stop[i, t] * x.stop[t + 1 + i] for i in range(min(stops, len(x.on) - t - 1)))
        yield used <= k.cap[t] * x.on[t] - cut


def families(limits: Limits, segments: Array, span: Array) -> list[Family]:
    up = limits.ramp_up[:, None]
    down = limits.ramp_down[:, None]
    cap = limits.cap
    first = np.minimum(limits.start_cap, limits.start_ramp[:, None]).clip(min=0)
    last = np.minimum(limits.stop_cap, down).clip(min=0)
    rise = limits.minimum_rise
    steady = ~rise.any(axis=1)
    fall = down + np.roll(rise, -1, axis=1)
    ramp = up - rise
    ramp[:, 0] += limits.was_above
    ramped = (limits.reserve_cap > 0) & (limits.reserve_kind == RAMPED)
    slow_up = limits.ramp_up < span
    slow_down = limits.ramp_down < span

    lag = np.arange(REACH)[:, None]
    after_start = (cap[:, None] - (first.max(axis=1)[:, None, None] + lag * up[:, None])).clip(min=0)
    before_stop = (cap[:, None] - (last.max(axis=1)[:, None, None] + lag * down[:, None])).clip(min=0)
    starts = np.minimum((after_start > 0).any(axis=2).sum(axis=1), limits.min_up)
    stops = np.minimum((before_stop > 0).any(axis=2).sum(axis=1), limits.min_up - np.minimum(starts, 1))
    # These cuts only tighten the formulation, and they count the ramps from a minimum that stays put.
    starts = starts * steady
    stops = stops * steady
    # The ramp down does not limit reserve, so the row that holds reserve knows only the shut-down limit.
    reserved_stop = np.broadcast_to((cap - limits.stop_cap.clip(min=0))[:, None], before_stop.shape)

    rising = []
    falling = []
    after = []
    before = []
    for g, n in enumerate(segments.tolist()):
        products = tuple(np.flatnonzero(ramped[g]).tolist()) if slow_up[g] else ()
        time = int(limits.min_up[g])
        begun = int(starts[g])
        ending = int(stops[g])
        rising.append((n, products) if slow_up[g] else None)
        falling.append(n if slow_down[g] else None)
        after.append((n, products, begun, min(1, time - begun)) if slow_up[g] and begun > 1 else None)
        before.append((n, (), min(begun, time - ending), ending) if slow_down[g] and ending > 1 else None)
    least = (limits.was_above - limits.ramp_down).clip(min=0)
    return [
        Family(ramp_up, tuple(rising), {"ramp": ramp, "cut": ramp - first}),
        Family(ramp_down, tuple(falling), {"ramp": fall, "cut": fall - last, "least": least}),
        Family(
            trajectory, tuple(after), {"cap": cap, "after_start": after_start, "before_stop": reserved_stop}
        ),
        Family(
            trajectory, tuple(before), {"cap": cap, "after_start": after_start, "before_stop": before_stop}
        ),
    ]
