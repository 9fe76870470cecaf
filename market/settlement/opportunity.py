"""The most that each participant could earn at given prices (commodity × period), at true cost."""

from dataclasses import replace

import numpy as np

from market.case.arrays import Array
from market.case.offered import offered_costs
from market.case.offers import Mode, Offers
from market.case.schedule import Schedule, unit_costs
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.program import Program
from market.settlement.others import best_values, by_participant
from market.solver.kernel import best_responses

CENT = 0.01


def best_profits(auction: Auction, price: Array, others: Program | None = None) -> Array:
    """Return the most that each participant could earn at these prices.

    If `others` is given, it replaces the auction's program for the participants that are not units.
    """
    earnings = auction.coupling.earnings(price)
    best = best_responses(auction.true_limits, auction.true_costs, earnings)
    if best.doubt.max(initial=0) > CENT:
        g = int(best.doubt.argmax())
        raise SolverError(
            f"{auction.case.name}: the best profit of unit {auction.case.units[g].name} within its daily "
            f"energy limit is known only to within {best.doubt[g]:,.2f}, so its lost opportunity cost "
            "cannot be computed exactly"
        )
    others = others or auction.others
    margin = others.supply.T @ price.ravel() - others.cost
    return np.concatenate([best.profit, by_participant(others, margin * best_values(others, margin))])


def best_profits_from_more(auction: Auction, price: Array, schedule: Schedule) -> Array:
    """Return each unit's best profit if it may not run or produce less than in `schedule` in any period.

    The best-response solver cannot take a lower limit on output. So the unit self-schedules `schedule` at a
    price floor so low that giving up any of it never pays, and the result is then valued at true cost.
    """
    case = auction.case
    true = auction.true_costs
    later = ((0, 0), (0, case.periods - schedule.on.shape[1]))
    held = Offers(
        np.full(len(case.units), Mode.SELF_SCHEDULE),
        np.pad(schedule.on, later),
        np.pad(schedule.power, later),
    )
    most_per_mw = 2 * np.abs(price).max(axis=0).sum() + case.periods * np.abs(true.slope).max(initial=0)
    bound = replace(case, price_floor=-(2 * most_per_mw + 1) / case.period_hours, must_offer=True)
    costs = offered_costs(bound, held)._replace(on=true.on)
    limits = auction.true_limits._replace(must_on=auction.true_limits.must_on | held.on)

    earnings = auction.coupling.earnings(price)
    best = best_responses(limits, costs, earnings)
    power = best.above + limits.minimum * best.on
    cost = unit_costs(limits, true, best.on, power, best.reserve).sum(axis=1)
    return earnings.revenue(best.on, power, best.reserve) - cost
