"""RTS-GMLC's `gen.csv` and `storage.csv` as units, renewables and stores."""

from itertools import count, takewhile
from math import inf
from typing import Any

import numpy as np

from market.case.participants import Curve, Renewable, Store, Unit
from market.readers.repairs import convex_curve, cut_curve, fitted_curve
from market.readers.rts.folder import Row
from market.readers.rts.series import DayAhead
from market.readers.sheets.cells import is_blank

NEVER = 9999
"""As a start time: this kind of start does not occur."""


def _identity(row: Row) -> dict[str, Any]:
    return {
        "name": row.text("GEN UID"),
        "bus": row.text("Bus ID"),
        "owner": row.text("Owner") if row.has("Owner") else "",
        "technology": row.text("Category" if row.has("Category") else "Unit Type"),
    }


def thermal_unit(row: Row, period_hours: float, prescient: bool) -> Unit:
    """A unit that starts and stops at its minimum output, as in PGLib-UC's RTS cases."""
    minimum = row.number("PMin MW")
    ramp = 60 * row.number("Ramp Rate MW/Min")
    min_down = row.number("Min Down Time Hr")
    return Unit(
        **_identity(row),
        curve=_curve(row, prescient),
        startup=_startup(row, max(min_down, period_hours)),
        shutdown_cost=row.number("Non Fuel Shutdown Cost $", 0.0),
        ramp_up=ramp,
        ramp_down=ramp,
        startup_limit=minimum if prescient else minimum or inf,
        shutdown_limit=minimum if prescient else minimum or inf,
        min_up=row.number("Min Up Time Hr"),
        min_down=min_down,
        must_run=row.text("Unit Type").upper() == "NUCLEAR" and not prescient,
    )


def _curve(row: Row, prescient: bool) -> Curve:
    name = row.text("GEN UID")
    low = row.number("PMin MW")
    high = row.number("PMax MW")
    fuel = row.number("Fuel Price $/MMBTU")
    variable = row.number("VOM", 0.0)
    points: list[tuple[float, float]] = []
    for n in takewhile(lambda n: n == 0 or row.has(f"Output_pct_{n}"), count()):
        # The shares have nine digits, so they miss the unit's limits in the seventh. Egret rounds further.
        mw = round(row.number(f"Output_pct_{n}") * high, 1 if prescient else 5)
        last_mw, last_cost = points[-1] if points else (0.0, 0.0)
        # A heat rate of 1,000 BTU/kWh is 1 MMBTU/MWh.
        price = row.number(f"HR_incr_{n}" if n else "HR_avg_0") / 1000 * fuel + variable
        points.append((mw, last_cost + price * (mw - last_mw)))
    curve = tuple(dict.fromkeys(points))
    if prescient and len(curve) > 1 and (curve[0][0] > low or curve[-1][0] < high):
        row.findings.repairs["cost curves were extended to the unit's limits, as Egret does"].append(
            repr(name)
        )
        curve = cut_curve(curve, low, high)
    return convex_curve(name, fitted_curve(name, curve, low, high, row.findings), row.findings)


def _startup(row: Row, quickest: float) -> Curve:
    """Costs by time offline. Of the starts that the quickest restart has reached, the coldest counts.
    A kind of start that is left blank does not occur."""
    fuel = row.number("Fuel Price $/MMBTU")
    fixed = row.number("Non Fuel Start Cost $", 0.0)
    costs: dict[float, float] = {}
    for kind in ("Hot", "Warm", "Cold"):
        # A column that is missing altogether is more likely misspelt.
        if any(is_blank(row.text(key)) for key in (f"Start Time {kind} Hr", f"Start Heat {kind} MBTU")):
            continue
        lag = row.number(f"Start Time {kind} Hr")
        if lag < NEVER or (kind == "Cold" and not costs):
            # The headings say MBTU; the figures are MMBTU.
            cost = row.number(f"Start Heat {kind} MBTU") * fuel + fixed
            costs[max(lag, quickest) if costs else quickest] = cost
    return tuple(sorted(costs.items())) or ((quickest, fixed),)


def renewable(row: Row, series: DayAhead, prescient: bool) -> Renewable:
    """In Prescient's folders, a limit without a series is the one in `gen.csv` throughout."""
    name = row.text("GEN UID")
    maximum = series.get(name, "PMax MW")
    minimum = series.get(name, "PMin MW")
    if maximum is None:
        maximum = np.full(series.periods, row.number("PMax MW"))
        if prescient:
            row.findings.repairs["renewables without a series can always give their 'PMax MW'"].append(
                repr(name)
            )
        else:
            row.findings.problems.append(
                f"timeseries_pointers.csv: no DAY_AHEAD row gives 'PMax MW' of {name!r}"
            )
    if minimum is None:
        minimum = np.full(series.periods, row.number("PMin MW", 0.0) if prescient else 0.0)
    return Renewable(**_identity(row), maximum=maximum, minimum=minimum, cost=row.number("VOM", 0.0))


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
