"""Response times, and the room that downward reserve needs. Upward room is part of `output`."""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, RAMPED, Limits
from market.formulation.compiler.section import Constraints, Family


def response_time(x: Any, k: Any, nests: tuple[tuple[int, tuple[int, ...]], ...]) -> Constraints:
    """A product and all faster ones of its direction ≤ what the unit ramps in its response time·on[t]"""
    for t in range(len(x.on)):
        for product, within in nests:
            yield sum(x.reserve[other, t] for other in within) <= k.cap[product] * x.on[t]


def footroom(x: Any, k: Any, shape: tuple[int, tuple[int, ...]]) -> Constraints:
    """Downward reserve ≤ output above minimum"""
    segments, products = shape
    for t in range(len(x.on)):
        yield sum(x.reserve[product, t] for product in products) <= sum(x.segment[:segments, t])


def families(limits: Limits, segments: Array, span: Array) -> list[Family]:
    kind = limits.reserve_kind
    response = limits.response
    if (kind == RAMPED).all():
        return []
    nests = []
    downward = []
    for g, caps in enumerate(limits.reserve_cap):
        eligible = np.flatnonzero(caps > 0).tolist()
        nest = tuple(
            (k, tuple(j for j in eligible if kind[j] == kind[k] and response[j] <= response[k]))
            for k in eligible
            if kind[k] != RAMPED and caps[k] < span[g]
        )
        down = tuple(k for k in eligible if kind[k] == DOWN)
        nests.append(nest or None)
        downward.append((int(segments[g]), down) if down else None)
    return [
        Family(response_time, tuple(nests), {"cap": limits.reserve_cap}),
        Family(footroom, tuple(downward)),
    ]
