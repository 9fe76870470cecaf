"""The pricing run of O'Neill, Chen and Whitman's one-pass AIC: their program (2), as §4 varies it."""

from dataclasses import replace
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, fleet_of
from market.case.offers import Mode
from market.case.participants import buyers
from market.clearing import Clearing
from market.errors import InputError
from market.formulation.compiler.program import Program
from market.formulation.compiler.section import Constraints, Family
from market.pricing.accounts import earned, losses, rent
from market.pricing.prices import Payments, Prices
from market.pricing.run import marginal_prices
from market.pricing.runs.binaries import relax
from market.pricing.runs.columns import OPERATOR, owners, without_rows
from market.pricing.runs.incremental import limit_others


def _cleared(x: Any, k: Any, shape: tuple[int, int, tuple[int, ...]]) -> Constraints:
    """Each step, each reserve, and output plus upward reserve ≤ (the cleared amount + ε)·on[t]"""
    segments, products, upward = shape
    for t in range(len(x.on)):
        for s in range(segments):
            yield x.segment[s, t] <= k.segment[s, t] * x.on[t]
        for product in range(products):
            yield x.reserve[product, t] <= k.reserve[product, t] * x.on[t]
        yield sum(x.segment[:segments, t]) + sum(x.reserve[p, t] for p in upward) <= k.total[t] * x.on[t]


def losers_run(clearing: Clearing, epsilon: float, must_run: bool = True) -> Program:
    """The run of `lip1`: only suppliers with a loss at marginal prices are limited to their cleared
    output."""
    return _run(clearing, losses(clearing, marginal_prices(clearing)) > 0, epsilon, must_run)


def everyones_run(clearing: Clearing, epsilon: float, must_run: bool = True) -> Program:
    """The run of `lip2`: all suppliers are limited to their cleared output."""
    return _run(clearing, np.ones(len(clearing.case.participants), dtype=bool), epsilon, must_run)


def _run(clearing: Clearing, held: Array, epsilon: float, must_run: bool) -> Program:
    case = clearing.case
    x = clearing.solution.x
    program = _without_slack_ramps(relax(clearing, must_run=must_run), x)
    columns = program.columns
    owner = owners(program)

    buys = buyers(case.participants)
    limited = limit_others(clearing, program, epsilon)
    applies = (owner == OPERATOR) | (held | buys)[owner]
    applies[columns["block.accepted"]] = True
    lower = np.where(applies, limited.lower, program.lower)
    upper = np.where(applies, limited.upper, program.upper)
    steps = columns["bid.step"][[bid.side == "buy" for bid in case.bids]]
    lower[steps] = np.maximum(x[steps] - epsilon, 0)
    upper[steps] = np.minimum(x[steps] + epsilon, program.upper[steps])

    upward = np.flatnonzero(clearing.auction.limits.reserve_kind != DOWN)
    segment = x[columns["unit.segment"]]
    reserve = x[columns["unit.reserve"]]
    shapes = tuple(
        (segments, len(case.products), tuple(upward.tolist())) if held[g] else None
        for g, segments in enumerate(fleet_of(case).segments.tolist())
    )
    amounts = {"segment": segment, "reserve": reserve, "total": segment.sum(1) + reserve[:, upward].sum(1)}
    family = Family(_cleared, shapes, {name: amount + epsilon for name, amount in amounts.items()})
    return replace(program, lower=lower, upper=upper).constrained("unit", (family,))


def _without_slack_ramps(program: Program, x: Array) -> Program:
    """Drop the ramp limits that did not bind: the rows that tie a unit's output to an earlier period, or
    to a stop later than the next."""
    period = np.zeros(len(x), dtype=int)
    is_output = np.zeros(len(x), dtype=bool)
    for name, columns in program.columns.items():
        if name.startswith("unit."):
            period[columns] = np.arange(columns.shape[-1])
    is_output[program.columns["unit.segment"]] = True
    matrix = program.matrix
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    when = period[matrix.indices]
    latest = np.full(matrix.shape[0], -1)
    np.maximum.at(latest, row[is_output[matrix.indices]], when[is_output[matrix.indices]])
    ramps = np.zeros(len(latest), dtype=bool)
    ramps[row[(latest[row] >= 0) & ((when < latest[row]) | (when > latest[row] + 1))]] = True
    return without_rows(program, ramps & (matrix @ x < program.row_upper - 1e-6))


def paying_self_schedules(clearing: Clearing, prices: Prices, paid: str) -> Prices:
    """If `paid` is `lmp`, pay the units that self-commit or self-schedule only the marginal prices.

    Consumers keep the difference.
    """
    if paid not in ("lip", "lmp"):
        raise InputError(f"rules lip1 and lip2: self-schedules must be lip or lmp, not {paid}")
    scheduled = np.flatnonzero(clearing.offers.mode != Mode.ECONOMIC)
    if paid == "lip" or not len(scheduled):
        return prices
    revenue = earned(clearing, prices)
    revenue[scheduled] = earned(clearing, marginal_prices(clearing))[scheduled]
    return replace(prices, payments=Payments(revenue, rent(clearing, prices)))
