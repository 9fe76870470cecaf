"""Pricing rules in the framework of Madani and Papavasiliou (§III), which defines a rule by the feasible set
that each participant has in the pricing run."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from market.case.arrays import Array
from market.case.participants import Participant
from market.case.schedule import unit_costs
from market.clearing import Clearing
from market.errors import InputError, SolverError
from market.formulation.compiler.program import Program
from market.pricing.prices import Prices
from market.pricing.run import prices_of_run
from market.pricing.runs.binaries import relax
from market.pricing.runs.columns import OPERATOR, cleared_supply, fixed_commitment, owners, with_moves
from market.pricing.runs.incremental import EPSILON, check_epsilon, limit_others, limit_units
from market.solver.kernel import best_responses

SETS = ("fixed", "relaxed", "hull", "scaled", "incremental")
ROUNDS = 1_000


def price_with_sets(
    clearing: Clearing, choose: Callable[[Participant], str], epsilon: float = EPSILON
) -> Prices:
    """Price an auction by choosing the feasible set that each participant has in the pricing run.

    The prices are the duals of that run. If several are optimal, those with the least sum of |price| × demand
    are taken. The sets are:

    - `fixed`: any dispatch of its cleared commitment, as in marginal pricing (`mp`).
    - `relaxed`: any point of its linear relaxation, as in extended locational marginal pricing (`elmp`).
    - `hull`: any convex combination of its feasible schedules, as in convex hull pricing (`chp`).
    - `scaled`: its cleared schedule times any factor from 0 to 1, as in minimal make-whole pricing (`mmwp`).
    - `incremental`: its relaxation up to its cleared schedule plus `epsilon`, as in average incremental cost
      pricing (`aic`).

    Args:
        clearing: the result of `clear`.
        choose: a function that takes a participant, such as a `Unit`, and returns the name of its set.
        epsilon: the MW by which a participant with the set `incremental` may exceed its cleared output.
    """
    check_epsilon("price_with_sets", epsilon)
    case = clearing.case
    x = clearing.solution.x
    chosen = [choose(participant) for participant in case.participants]
    for participant, name in zip(case.participants, chosen, strict=True):
        if name not in SETS:
            raise InputError(
                f"{participant.name}: there is no set {name!r}; the choices are {', '.join(SETS)}"
            )
    has = {name: np.array(chosen) == name for name in SETS}
    # Only a unit's hull is tighter than its relaxation.
    has["hull"][len(case.units) :] = False

    program = clearing.auction.program
    capped = limit_units(clearing, relax(clearing), epsilon, has["incremental"][: len(case.units)])
    capped = limit_others(clearing, capped, epsilon)
    fixed = fixed_commitment(clearing)
    owner = owners(program)
    masks = [(owner != OPERATOR) & has[name][owner] for name in ("fixed", "incremental", "scaled", "hull")]
    program = replace(
        capped,
        lower=np.select(masks, [fixed.lower, capped.lower, x, x], program.lower),
        upper=np.select(masks, [fixed.upper, capped.upper, x, x], program.upper),
    )
    supply, cost = cleared_supply(clearing)
    scaled = np.flatnonzero(has["scaled"])
    program = with_moves(program, -supply[:, scaled], -cost[scaled], scaled, 1.0)
    return _with_hulls(clearing, program, np.flatnonzero(has["hull"]))


def _with_hulls(clearing: Clearing, program: Program, units: Array) -> Prices:
    """Solve the pricing run by column generation, so that each of `units` has its convex hull.

    Each round adds these units' best responses to the current prices as schedules that they may move towards.
    """
    auction = clearing.auction
    coupling = clearing.auction.coupling
    cleared, cleared_cost = cleared_supply(clearing)
    moves = cleared[:, :0]
    cost = np.zeros(0)
    owner = np.zeros(0, dtype=int)
    for _ in range(ROUNDS):
        prices = prices_of_run(clearing, with_moves(program, moves, cost, owner, 1.0))
        if not len(units):
            return prices
        price = prices.of_positions(clearing.case)
        best = best_responses(auction.limits, auction.costs, coupling.earnings(price))
        known = np.zeros(len(cleared_cost))
        np.maximum.at(known, owner, moves.T @ price.ravel() - cost)
        known += cleared.T @ price.ravel() - cleared_cost
        new = units[best.profit[units] > known[units] + 1e-6 + 1e-8 * np.abs(best.profit[units])]
        if not len(new):
            return prices
        on = best.on[new]
        reserve = best.reserve[new]
        power = (best.above[new] + auction.limits.minimum[new]) * on
        supply = (
            coupling.by_power[new, :, None] * power[:, None]
            + coupling.by_commitment[new, :, None] * on[:, None]
        )
        supply[:, coupling.reserves] += reserve
        spent = unit_costs(auction.limits, auction.costs, on, power, reserve, new).sum(axis=1)
        moves = sparse.hstack(
            [moves, sparse.csc_array(supply.reshape(len(new), -1).T) - cleared[:, new]], "csc"
        )
        cost = np.append(cost, spent - cleared_cost[new])
        owner = np.append(owner, new)
    raise SolverError(f"{clearing.case.name}: the units' convex hulls were not found in {ROUNDS} rounds")
