"""RTS-GMLC's `gen.csv` and `storage.csv` as units, renewables and stores."""

from itertools import count, takewhile
from math import inf
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.participants import Curve, Renewable, Store, Unit
from market.readers.repairs import convex_curve, fitted_curve
from market.readers.rts.folder import Row
from market.readers.rts.series import DayAhead

NEVER = 9999
"""As a start time: this kind of start does not occur."""


def _identity(row: Row) -> dict[str, Any]:
    return {"name": row.text("GEN UID"), "bus": row.text("Bus ID"), "technology": row.text("Category")}


def thermal_unit(row: Row, period_hours: float) -> Unit:
    """A unit that starts and stops at its minimum output, as in PGLib-UC's RTS cases."""
    minimum = row.number("PMin MW")
    ramp = 60 * row.number("Ramp Rate MW/Min")
    min_down = row.number("Min Down Time Hr")
    return Unit(
        **_identity(row),
        curve=_curve(row),
        startup=_startup(row, max(min_down, period_hours)),
        shutdown_cost=row.number("Non Fuel Shutdown Cost $", 0.0),
        ramp_up=ramp,
        ramp_down=ramp,
        startup_limit=minimum or inf,
        shutdown_limit=minimum or inf,
        min_up=row.number("Min Up Time Hr"),
        min_down=min_down,
        must_run=row.text("Unit Type").upper() == "NUCLEAR",
    )


def _curve(row: Row) -> Curve:
    name = row.text("GEN UID")
    low = row.number("PMin MW")
    high = row.number("PMax MW")
    fuel = row.number("Fuel Price $/MMBTU")
    variable = row.number("VOM", 0.0)
    points: list[tuple[float, float]] = []
    for n in takewhile(lambda n: n == 0 or row.has(f"Output_pct_{n}"), count()):
        # The shares have nine digits, so they miss the unit's limits in the seventh.
        mw = round(row.number(f"Output_pct_{n}") * high, 5)
        last_mw, last_cost = points[-1] if points else (0.0, 0.0)
        # A heat rate of 1,000 BTU/kWh is 1 MMBTU/MWh.
        price = row.number(f"HR_incr_{n}" if n else "HR_avg_0") / 1000 * fuel + variable
        points.append((mw, last_cost + price * (mw - last_mw)))
    curve = fitted_curve(name, tuple(dict.fromkeys(points)), low, high, row.findings)
    return convex_curve(name, curve, row.findings)


def _startup(row: Row, quickest: float) -> Curve:
    """Costs by time offline. Of the starts that the quickest restart has reached, the coldest counts."""
    fuel = row.number("Fuel Price $/MMBTU")
    fixed = row.number("Non Fuel Start Cost $", 0.0)
    costs: dict[float, float] = {}
    for kind in ("Hot", "Warm", "Cold"):
        lag = row.number(f"Start Time {kind} Hr")
        if lag < NEVER or (kind == "Cold" and not costs):
            # The headings say MBTU; the figures are MMBTU.
            cost = row.number(f"Start Heat {kind} MBTU") * fuel + fixed
            costs[max(lag, quickest) if costs else quickest] = cost
    return tuple(sorted(costs.items()))


def renewable(row: Row, maximum: Array, series: DayAhead) -> Renewable:
    minimum = series.get(row.text("GEN UID"), "PMin MW")
    return Renewable(
        **_identity(row),
        maximum=maximum,
        minimum=np.zeros(0) if minimum is None else minimum,
        cost=row.number("VOM", 0.0),
    )


def solar_thermal(row: Row, tank: Row | None, series: DayAhead) -> Renewable:
    """A CSP plant that runs as soon as it can: heat beyond its rating waits in the tank for later periods."""
    name = row.text("GEN UID")
    rating = row.number("PMax MW")
    hours = series.minutes / 60
    inflow = series.get(tank.text("Storage") if tank else name, "Natural_Inflow", name)
    room = 1000 * tank.number("Max Volume GWh") if tank else 0.0
    output = np.zeros(series.periods)
    stored = 0.0
    for period, heat in enumerate([] if inflow is None else inflow.tolist()):
        output[period] = power = min(rating, heat + stored / hours)
        stored = min(room, max(0.0, stored + (heat - power) * hours))
    return Renewable(**_identity(row), maximum=output, cost=row.number("VOM", 0.0))


def store(row: Row, head: Row) -> Store:
    return Store(
        **_identity(row),
        discharge_limit=row.number("PMax MW"),
        charge_limit=row.number("Pump Load MW"),
        capacity=1000 * head.number("Max Volume GWh"),
        efficiency=row.number("Storage Roundtrip Efficiency") / 100,
        cost=row.number("VOM", 0.0),
    )
