"""Reserve that a best response can hold at no gain and no loss.

Most reserve is plentiful, and its price 0. A column that held none of it would break those rows whenever it
entered a master, and column generation would spend most of its rounds on mending them.
"""

import numpy as np

from market.case.fleet import DOWN, RAMPED, Costs, Earnings, Limits
from market.solver.compiled import inlined, inner
from market.solver.kernel.memory import Responses
from market.solver.kernel.stage import STARTS, STOPS, cap_of, ramps_of

ROOM = -1
"""The limit that all products of one direction share. Each of the others is a product's own."""


@inlined
def _counts_against(limits: Limits, k: int, limit: int) -> bool:
    """Whether product `k` counts against the own limit of the product `limit`."""
    kind = limits.reserve_kind
    return kind[k] == kind[limit] and (kind[k] == RAMPED or limits.response[k] <= limits.response[limit])


@inner
def hold_spare(limits: Limits, costs: Costs, earnings: Earnings, g: int, out: Responses) -> None:
    """Share what unit `g` has left of each limit equally among the products that pay just its offer."""
    kind = limits.reserve_kind
    caps = limits.reserve_cap
    periods = out.on.shape[1]
    for t in range(periods):
        if not out.on[g, t]:
            continue
        starts = not (out.on[g, t - 1] if t else limits.was_on[g])
        stops = t + 1 < periods and not out.on[g, t + 1]
        output = out.above[g, t]
        headroom = cap_of(limits, g, t, STARTS * starts + STOPS * stops) - output
        previous = out.above[g, t - 1] if t else limits.was_above[g]
        ramp = ramps_of(limits, g, t, starts)[0] + previous - output
        for k in range(len(kind)):
            if caps[g, k] <= 0 or earnings.reserve[k, t] != costs.reserve[g, k]:
                continue
            given = np.inf
            for limit in range(ROOM, len(kind)):
                if limit == ROOM:
                    left = output if kind[k] == DOWN else headroom
                elif caps[g, limit] > 0 and _counts_against(limits, k, limit):
                    left = ramp if kind[k] == RAMPED else caps[g, limit]
                else:
                    continue
                sharing = 0
                for other in range(len(kind)):
                    alike = (kind[other] == DOWN) == (kind[k] == DOWN)
                    counts = alike if limit == ROOM else _counts_against(limits, other, limit)
                    if counts and caps[g, other] > 0:
                        left -= out.reserve[g, other, t]
                        sharing += other >= k and earnings.reserve[other, t] == costs.reserve[g, other]
                given = min(given, left / sharing)
            out.reserve[g, k, t] = max(given, 0.0)
