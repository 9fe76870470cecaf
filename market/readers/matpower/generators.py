"""MATPOWER's generators as units, and its dispatchable loads as bids."""

from math import inf

import numpy as np

from market.arrays import Array
from market.participants import Bid, Curve, Unit
from market.readers.findings import Findings
from market.readers.repairs import convex_curve, cut_curve
from market.validation.limits import MAX_MAGNITUDE

# Columns, as MATPOWER names them.
GEN_BUS, PG, GEN_STATUS, PMAX, PMIN, RAMP_10, RAMP_30 = 0, 1, 7, 8, 9, 17, 18
MODEL, STARTUP, SHUTDOWN, NCOST, COST = range(5)
PIECEWISE, POLYNOMIAL = 1, 2

SEGMENTS = 4
"""Equal pieces into which a polynomial cost is cut."""


def cost_curve(name: str, cost: Array, low: float, high: float, findings: Findings) -> Curve | None:
    """A row of `gencost` between two outputs; nothing if the row has a problem."""
    count = float(cost[NCOST]) * (2 if cost[MODEL] == PIECEWISE else 1)
    figures = cost[COST : COST + int(count)] if 0 <= count <= len(cost) else cost[:0]
    if cost[MODEL] not in (PIECEWISE, POLYNOMIAL):
        problem = f"its cost model is {cost[MODEL]:g}, not 1 (piecewise linear) or 2 (polynomial)"
    elif not count or len(figures) != count or cost[NCOST] % 1 or not (abs(figures) <= MAX_MAGNITUDE).all():
        problem = f"its row of mpc.gencost announces {count:g} figures, but lacks that many finite ones"
    elif not -MAX_MAGNITUDE <= low <= high <= MAX_MAGNITUDE:
        problem = f"its output runs from {low:g} to {high:g} MW; PMIN must be up to PMAX, and both finite"
    elif cost[MODEL] == POLYNOMIAL:
        curved = figures[:-2].any()
        mw = np.unique(np.linspace(low, high, SEGMENTS + 1 if curved else 2))
        if curved:
            findings.notes.append(f"polynomial costs are cut into {SEGMENTS} equal linear pieces")
        return tuple(zip(mw.tolist(), np.polyval(figures, mw).tolist(), strict=True))
    else:
        points = tuple(dict.fromkeys((mw, total) for mw, total in figures.reshape(-1, 2).tolist()))
        if (np.diff([mw for mw, _ in points]) > 0).all():
            return convex_curve(name, cut_curve(points, low, high), findings)
        problem = "the MW of its cost curve must rise"
    findings.problems.append(f"generator {name!r}: {problem}")
    return None


def unit(name: str, bus: str, fuel: str, gen: Array, cost: Array, curve: Curve) -> Unit:
    per_hour = [gen[column] * times for column, times in ((RAMP_30, 2), (RAMP_10, 6)) if column < len(gen)]
    ramp = float(next((rate for rate in per_hour if rate > 0), inf))
    return Unit(
        name,
        bus=bus,
        technology=fuel,
        curve=curve,
        startup=((0.0, float(cost[STARTUP])),),
        shutdown_cost=float(cost[SHUTDOWN]),
        ramp_up=ramp,
        ramp_down=ramp,
    )


def dispatchable_load(name: str, bus: str, curve: Curve, periods: int) -> Bid:
    """A generator of negative output. Each piece of its curve is a step, worth that piece's slope."""
    mw, cost = np.array(curve).T
    quantity, price = np.diff(mw)[::-1], (np.diff(cost) / np.diff(mw))[::-1]
    flat = np.ones(periods)
    return Bid(name, bus=bus, side="buy", quantity=np.outer(quantity, flat), price=np.outer(price, flat))
