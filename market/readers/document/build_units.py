"""Units and their initial state from a document's entries."""

from typing import NamedTuple

from market.case import LONG_AGO
from market.case.participants import Curve, linear_curve
from market.readers.document.fields import Document
from market.readers.findings import Findings
from market.readers.repairs import convex_curve, fitted_curve, initial_output


class Start(NamedTuple):
    """One unit's part of the initial state."""

    on: bool
    hours: float
    power: float
    reserve: float


TWO_START_COSTS = "it has start-up costs by time offline and also a startup_cost; give only one"


def missing_part(entry: Document) -> str | None:
    """What keeps the entry from stating exactly one cost curve."""
    if entry.get("piecewise_production"):
        if "marginal_cost" in entry or "no_load_cost" in entry:
            return "it has a cost curve and also a marginal_cost or no_load_cost; give only one of the two"
    elif "marginal_cost" not in entry:
        return "it has no cost; give it a marginal_cost, or a curve (piecewise_production, cost_curves)"
    elif "power_output_maximum" not in entry:
        return "it has no maximum output (power_output_maximum, max_mw)"
    return None


def cost_curve(name: str, entry: Document, findings: Findings) -> Curve | None:
    """The curve from points or from a marginal cost; nothing if the entry has a problem."""
    points = entry.get("piecewise_production")
    curve = tuple(sorted({(point["mw"], point["cost"]) for point in points or ()}))
    low = entry.get("power_output_minimum", curve[0][0] if curve else 0.0)
    high = entry.get("power_output_maximum", curve[-1][0] if curve else 0.0)
    if name in findings.unreadable and not curve and missing_part(entry):
        return None
    if missing := missing_part(entry):
        problem = missing
    elif low > high:
        problem = f"its minimum output of {low:g} MW is above its maximum of {high:g} MW"
    elif curve:
        return convex_curve(name, fitted_curve(name, curve, low, high, findings), findings)
    else:
        return linear_curve(low, high, entry["marginal_cost"], entry.get("no_load_cost", 0.0))
    findings.problems.append(f"unit {name!r}: {problem}")
    return None


def startup_costs(name: str, entry: Document, findings: Findings) -> Curve:
    if not entry.get("startup"):
        return ((0.0, entry.get("startup_cost", 0.0)),)
    if "startup_cost" in entry:
        findings.problems.append(f"unit {name!r}: {TWO_START_COSTS}")
    return tuple(sorted({(start["lag"], start["cost"]) for start in entry["startup"]}))


def start(name: str, entry: Document, curve: Curve, minimum: float, findings: Findings) -> Start:
    """A unit without a stated status is on if it has an output or hours on. `minimum` is period 1's."""
    up = entry.get("time_up_t0", 0.0)
    down = entry.get("time_down_t0", 0.0)
    on = entry.get("unit_on_t0", entry.get("power_output_t0", 0.0) > 0 or up > 0)
    if down if on else up:
        status, other = ("on", "off") if on else ("off", "on")
        findings.problems.append(
            f"unit {name!r}: it is {status} at the start, but is also said to have been {other} "
            f"for {down if on else up:g} hours"
        )
    power = entry.get("power_output_t0", minimum if on else 0.0)
    return Start(
        on,
        entry.get("time_up_t0" if on else "time_down_t0", LONG_AGO),
        initial_output(name, power, curve, findings) if on else power,
        entry.get("reserve_t0", 0.0),
    )
