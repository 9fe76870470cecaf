"""The parts of a unit's entry that vary in time, and the fuel that it burns."""

from dataclasses import dataclass, replace

import numpy as np

from market.case.arrays import Array
from market.case.participants import Status, Unit, UnitSeries
from market.readers.document import build_units
from market.readers.document.fields import Document
from market.readers.document.varying import between, enclosing, linear_curves
from market.readers.findings import Findings
from market.readers.repairs import SLIGHT
from market.validation.messages import suggestion
from market.validation.values import when

_CURVE_KEYS = ("power_output_minimum", "power_output_maximum", "marginal_cost", "no_load_cost")
PLAIN_SERIES = {
    "status": "commitment_status",
    "daily_energy": "max_daily_energy",
    "startup_limit": "period_startup_limit",
    "shutdown_limit": "period_shutdown_limit",
}
"""By the attribute of `UnitSeries`, the key that simply holds it."""

_FUEL_KEYS = ("heat_rate", "no_load_fuel", "startup_fuel")


@dataclass(frozen=True)
class Horizon:
    """The case's number of `periods`, and for a calendar the number of periods in each of its `days`."""

    periods: int
    days: Array

    def spread(self, values: Array | float, what: str) -> Array:
        """By period, from one value, one for each day, or one for each period."""
        if not isinstance(values, np.ndarray):
            return np.full(self.periods, values)
        if len(values) == self.periods:
            return values
        if len(values) == len(self.days):
            return np.repeat(values, self.days)
        days = f" in {len(self.days)} days" if len(self.days) > 1 else ""
        raise ValueError(f"{what} has {len(values)} values, but the case has {self.periods} periods{days}")


def series_count(entry: Document) -> int:
    """How many series the unit will have, whether its entry writes them out or not."""
    points = 2 * max(len(entry.get("piecewise_production", ())), 2) * _curve_varies(entry)
    starts = max(len(entry.get("startup", ())), 1) * _starts_vary(entry)
    return points + starts + sum(key in entry for key in PLAIN_SERIES.values())


def build_unit(
    name: str,
    entry: Document,
    values: Document,
    horizon: Horizon,
    fuels: dict[str, Array],
    findings: Findings,
) -> tuple[Unit, UnitSeries] | None:
    """The unit and its series; nothing if the entry has a problem. `values` are its plain attributes."""
    try:
        entry = _with_priced_fuel(name, entry, fuels, findings)
        price = fuels.get(entry.get("fuel", ""), np.zeros(horizon.periods))
        plain = {
            field: horizon.spread(entry[key], key) for field, key in PLAIN_SERIES.items() if key in entry
        }
        series = UnitSeries(**plain)
        if _curve_varies(entry):
            by_period = _curve(entry, horizon, price, series.status)
            series = replace(series, curve=by_period)
            # Yesterday's limits, within which the initial output lay, need not be today's.
            running = entry.get("unit_on_t0", entry.get("power_output_t0", 0.0) > 0)
            initial = [max(entry["power_output_t0"], 0.0)] if running and "power_output_t0" in entry else []
            unit = Unit(name, curve=enclosing(by_period, *initial), **values)
        elif (curve := build_units.cost_curve(name, entry, findings)) is not None:
            fuel_use = _fuel_use(entry, [mw for mw, _ in curve])
            unit = Unit(name, curve=curve, fuel_use=fuel_use, **values)
        else:
            return None
        unit, series = _with_starts(unit, series, entry, horizon, price, findings)
    except ValueError as error:
        findings.problems.append(f"unit {name!r}: {error}")
        return None
    return replace(unit, fuel=entry["fuel"]) if unit.fuel_use or unit.startup_fuel else unit, series


def _curve_varies(entry: Document) -> bool:
    points = (value for point in entry.get("piecewise_production", ()) for value in point.values())
    return any(isinstance(value, np.ndarray) for value in (*map(entry.get, _CURVE_KEYS), *points))


def _starts_vary(entry: Document) -> bool:
    costs = (entry.get("startup_cost"), *(start["cost"] for start in entry.get("startup", ())))
    return any(isinstance(cost, np.ndarray) for cost in costs)


def _with_priced_fuel(name: str, entry: Document, fuels: dict[str, Array], findings: Findings) -> Document:
    """Tables often list heat rates beside whole costs. Without any fuel prices, those are not used."""
    records = (*entry.get("piecewise_production", ()), *entry.get("startup", ()))
    if not any(key in entry for key in _FUEL_KEYS) and not any("fuel" in record for record in records):
        return entry
    has_cost = "marginal_cost" in entry or entry.get("piecewise_production")
    if not fuels and has_cost and not any("fuel" in record for record in records):
        findings.repairs["heat rates were not used, as the case has no fuel prices"].append(repr(name))
        return {key: value for key, value in entry.items() if key not in _FUEL_KEYS}
    if "fuel" not in entry:
        raise ValueError("it burns fuel, but does not say which; give it a fuel")
    alike = [fuel for fuel in fuels if fuel.casefold() == entry["fuel"].casefold()]
    if len(alike) == 1:
        entry = {**entry, "fuel": alike[0]}
    if entry["fuel"] not in fuels:
        hint = suggestion(entry["fuel"], fuels) or "; give one under fuels, or in the table fuel_prices"
        raise ValueError(f"its fuel {entry['fuel']!r} has no price{hint}")
    return entry if has_cost or "heat_rate" not in entry else {**entry, "marginal_cost": 0.0}


def _fuel_use(entry: Document, outputs: list[float]) -> tuple[float, ...]:
    """Fuel per hour at these outputs; nothing if the unit burns none while it runs."""
    points = sorted((p["mw"], p.get("fuel", 0.0)) for p in entry.get("piecewise_production", ()))
    use = entry.get("no_load_fuel", 0.0) + entry.get("heat_rate", 0.0) * np.array(outputs)
    if points:
        use += np.interp(outputs, *np.transpose(points))
    return tuple(use.tolist()) if use.any() else ()


def _curve(entry: Document, horizon: Horizon, price: Array, status: Array | None) -> Array:
    """The cost curve by period, with the cost of its fuel."""
    points = entry.get("piecewise_production")
    if problem := build_units.missing_part(entry):
        raise ValueError(problem)

    def spread(holder: Document, key: str, default: Array | float = 0.0) -> Array:
        return horizon.spread(holder.get(key, default), key)

    if points:
        curve = np.array([[spread(p, "mw"), spread(p, "cost") + p.get("fuel", 0.0) * price] for p in points])
        curve = np.take_along_axis(curve, np.argsort(curve[:, :1], axis=0, kind="stable"), axis=0)
    else:
        no_load = spread(entry, "no_load_cost")
        curve = np.array([[0 * price, no_load], [0 * price + 1, no_load + spread(entry, "marginal_cost")]])
    low = spread(entry, "power_output_minimum", curve[0, 0])
    high = spread(entry, "power_output_maximum", curve[-1, 0])
    offered = np.full(horizon.periods, True) if status is None else status != Status.UNAVAILABLE
    if (crossed := (low > high) & offered).any():
        raise ValueError(
            f"its minimum output of {low[crossed][0]:g} MW is above its maximum of {high[crossed][0]:g} MW "
            f"in {when(crossed)}; if it is out then, set its commitment_status to unavailable"
        )
    high = np.maximum(low, high)
    if not points:
        curve = linear_curves(low, high, spread(entry, "marginal_cost"), no_load)
    elif (low != curve[0, 0]).any() or (high != curve[-1, 0]).any():
        beyond = np.maximum(curve[0, 0] - low, high - curve[-1, 0]) > np.maximum(0.01, SLIGHT * high)
        if (beyond & offered).any():
            raise ValueError(f"its cost curve does not cover its output limits in {when(beyond & offered)}")
        curve = between(curve, low, high)
    curve[:, 1] += price * (entry.get("no_load_fuel", 0.0) + entry.get("heat_rate", 0.0) * curve[:, 0])
    return curve


def _with_starts(
    unit: Unit, series: UnitSeries, entry: Document, horizon: Horizon, price: Array, findings: Findings
) -> tuple[Unit, UnitSeries]:
    starts = sorted(entry.get("startup", ()), key=lambda start: start["lag"])
    each = entry.get("startup_fuel", 0.0)
    if not _starts_vary(entry):
        costs = build_units.startup_costs(unit.name, entry, findings)
        by_lag = {start["lag"]: start.get("fuel", 0.0) for start in starts}
        fuel = tuple(each + by_lag.get(lag, 0.0) for lag, _ in costs)
        return replace(unit, startup=costs, startup_fuel=fuel if any(fuel) else ()), series
    if starts and "startup_cost" in entry:
        raise ValueError(build_units.TWO_START_COSTS)
    starts = starts or [{"lag": 0.0, "cost": entry["startup_cost"]}]
    cost = np.array(
        [horizon.spread(s["cost"], "its start-up cost") + (each + s.get("fuel", 0.0)) * price for s in starts]
    )
    average = zip((start["lag"] for start in starts), cost.mean(axis=1).tolist(), strict=True)
    return replace(unit, startup=tuple(average)), replace(series, startup_cost=cost)
