"""The pricing run of fast-start pricing: fast-start units are dispatchable from 0 MW, and their fixed costs
are added to the steps of their offers."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.clearing import Clearing
from market.formulation.compiler.program import Program
from market.formulation.units.output import widths
from market.pricing.prices import Prices
from market.pricing.run import prices_as_offered, solve_run
from market.pricing.runs.columns import fixed_commitment, with_moves
from market.pricing.runs.quick_units import QuickUnits


def average_at_minimum(clearing: Clearing) -> Array:
    """Each unit's average offered cost at minimum output, per MW and period, unit × period.

    For a unit whose minimum output is 0, it is the first marginal cost.
    """
    costs = clearing.auction.costs
    minimum = clearing.auction.limits.minimum
    return np.divide(costs.on, minimum, out=costs.slope[:, 0].copy(), where=minimum > 0)


def prices_from_zero(clearing: Clearing, quick: QuickUnits, below_minimum: Array) -> Prices:
    """Solve the pricing run, with output up to the minimum offered at `below_minimum` per MW and period.

    The rest of the cost of being on, and the period's share of the start-up cost, are divided by the unit's
    available capacity and added to every step.
    """
    auction = clearing.auction
    minimum = auction.limits.minimum
    fixed = auction.costs.on - below_minimum * minimum + quick.start
    maximum = minimum + auction.limits.cap
    adder = np.divide(fixed, maximum, out=np.zeros_like(fixed), where=maximum > 0)
    offer = np.concatenate([below_minimum[:, None], auction.costs.slope], axis=1) + adder[:, None]

    program = _with_running(fixed_commitment(clearing), quick.running, minimum, offer)
    program = _with_standing_by(clearing, program, quick.standing_by, offer)
    prices = prices_as_offered(auction, solve_run(clearing, program))
    assert prices.supplied is not None and prices.unused is not None
    # Any plan of a quick unit takes fixed costs out of the run, so none is sure to leave the prices alone.
    on, power = prices.supplied
    unused = prices.unused & ~(quick.running | quick.standing_by).any(axis=1)
    return replace(prices, supplied=(on & ~quick.admitted[:, None], power), unused=unused)


def _with_running(program: Program, running: Array, minimum: Array, offer: Array) -> Program:
    """Let the `running` fast-start units go below their minimum, at the prices in `offer`.

    `offer` is unit × step × period, and its first step is the minimum output.
    """
    g, t = np.nonzero(running)
    cost = program.cost.copy()
    cost[program.columns["unit.relief"][g, t]] = -offer[g, 0, t]
    cost[program.columns["unit.segment"][g, :, t]] = offer[g, 1:, t]
    return replace(program, cost=cost).bounded({"unit.relief": (0, minimum * running)})


def _with_standing_by(clearing: Clearing, program: Program, standing_by: Array, offer: Array) -> Program:
    """Let offline fast-start units offer, in each period alone, what they could supply just after a start."""
    auction = clearing.auction
    limits = auction.limits
    reach = np.minimum(limits.start_cap, limits.start_ramp[:, None])
    minimum = limits.minimum
    if limits.energy.size:
        unused = limits.energy - limits.by_day(clearing.schedule.power)
        reach = np.minimum(reach, unused[:, limits.day] - minimum)
        standing_by = standing_by & (reach > -1e-9)
    above = widths(limits._replace(cap=reach), auction.costs)
    size = np.concatenate([minimum[:, None], above], axis=1) * standing_by[:, None]
    g, step, t = np.nonzero(size > 1e-9)
    mw = size[g, step, t]
    # A MW of relief is a MW less of the unit's output, at its bus and in its clusters.
    supply = -program.supply[:, program.columns["unit.relief"][g, t]]
    steps = sparse.csc_array(supply.multiply(mw))
    return with_moves(program, steps, offer[g, step, t] * mw, np.arange(len(mw)), 1.0)
