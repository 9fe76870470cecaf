"""The feasible sets of average incremental cost pricing: nobody supplies more than was cleared, plus ε."""

from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import fleet_of
from market.case.participants import buyers
from market.clearing import Clearing
from market.errors import InputError
from market.formulation.compiler.program import Program
from market.formulation.compiler.section import Constraints, Family

EPSILON = 1e-3
"""MW by which a supplier may exceed its cleared output, as in the authors' simulations."""


def _cleared_output(x: Any, k: Any, segments: int) -> Constraints:
    """output ≤ cleared output·on[t] + ε"""
    for t in range(len(x.on)):
        yield sum(x.segment[:segments, t]) - x.relief[t] <= k.above[t] * x.on[t] + k.epsilon


def _cleared_reserve(x: Any, k: Any, products: int) -> Constraints:
    """reserve ≤ cleared reserve·on[t] + ε"""
    for t in range(len(x.on)):
        for product in range(products):
            yield x.reserve[product, t] <= k.reserve[product, t] * x.on[t] + k.epsilon


def _relief(x: Any, k: Any, shape: tuple[()]) -> Constraints:
    """relief ≤ minimum·on[t], where `relief` takes the output below minimum"""
    for t in range(len(x.on)):
        yield x.relief[t] <= k.minimum[t] * x.on[t]


def check_epsilon(rule: str, epsilon: float) -> None:
    if not 0 <= epsilon < np.inf:
        raise InputError(f"rule {rule}: epsilon must be at least 0, not {epsilon}")


def limit_suppliers(clearing: Clearing, program: Program, epsilon: float) -> Program:
    """Limit all suppliers to their cleared amounts, by applying `limit_units` and `limit_others`."""
    return limit_others(clearing, limit_units(clearing, program, epsilon), epsilon)


def limit_units(clearing: Clearing, program: Program, epsilon: float, chosen: Array | None = None) -> Program:
    """Limit each `chosen` unit's output and reserve to the cleared amount times its commitment, plus ε."""
    fleet = fleet_of(clearing.case)
    schedule = clearing.schedule
    products = len(clearing.case.products)
    margin = np.full(len(fleet.minimum), epsilon)
    above = schedule.power - clearing.auction.limits.minimum * schedule.on
    held = np.ones(len(margin), dtype=bool) if chosen is None else chosen
    families = (
        Family(
            _cleared_output,
            tuple(n if limited else None for n, limited in zip(fleet.segments.tolist(), held, strict=True)),
            {"above": above, "epsilon": margin},
        ),
        Family(
            _cleared_reserve,
            tuple(products if limited else None for limited in held),
            {"reserve": schedule.reserve, "epsilon": margin},
        ),
    )
    return program.constrained("unit", families)


def without_minimum(clearing: Clearing, program: Program) -> Program:
    """Let a unit that is on produce any output down to 0 MW."""
    minimum = clearing.auction.limits.minimum
    family = Family(_relief, ((),) * len(minimum), {"minimum": minimum})
    return program.bounded({"unit.relief": (0, minimum)}).constrained("unit", (family,))


def limit_others(clearing: Clearing, program: Program, epsilon: float) -> Program:
    """Limit suppliers other than units to their cleared amounts plus ε, and fix consumers at theirs.

    If consumers were free to take less, suppliers could be scaled down and be left with a shortfall.
    """
    case = clearing.case
    x = clearing.solution.x
    columns = program.columns

    def at_most(name: str, margin: Array | float) -> Array:
        return np.minimum(program.upper[columns[name]], x[columns[name]] + margin)

    bounds: dict[str, tuple[Any, Any]] = {}
    for name in ("renewable.power", "renewable.reserve", "store.discharge"):
        bounds[name] = None, at_most(name, epsilon)
    for name in ("slack.unserved", "slack.missing"):
        bounds[name] = None, at_most(name, epsilon * (x[columns[name]] > 0))
    for name in ("store.charge", "slack.surplus"):
        bounds[name] = x[columns[name]], x[columns[name]]
    buys = buyers(case.bids)[:, None, None]
    bounds["bid.step"] = x[columns["bid.step"]] * buys, at_most("bid.step", epsilon * ~buys)
    buys = buyers(case.blocks)
    peak = np.array([max(block.quantity.max(), epsilon) or 1.0 for block in case.blocks])
    bounds["block.ratio"] = x[columns["block.ratio"]] * buys, at_most("block.ratio", epsilon * ~buys / peak)
    bounds["block.accepted"] = 0, x[columns["block.accepted"]]
    return program.bounded(bounds)
