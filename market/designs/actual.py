"""The units' accounts at published prices and outputs, instead of those that Unravel clears."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.schedule import unit_costs
from market.clearing import Clearing
from market.designs.self_commitment import self_committed, without_flags
from market.formulation.auction import Auction
from market.settlement.opportunity import best_profits

RUNNING = 1e-3
"""MW above which a published output means that the unit was on."""


@dataclass(frozen=True, eq=False)
class Accounts:
    """Each unit's accounts, with its offers taken as its costs. Only energy is counted, and no uplift.

    Attributes:
        on: whether the unit was on, unit × period.
        loc: the most that it could have earned at these prices within its offer, less its profit.
        loc_if_economic: the same, if it had been free to stay off in its must-run periods.
        outside: the number of periods in which its output broke its offered limits or status.
    """

    on: Array
    revenue: Array
    cost: Array
    loc: Array
    loc_if_economic: Array
    outside: Array

    @property
    def profit(self) -> Array:
        return self.revenue - self.cost


def accounts_at(observed: Clearing, price: Array, power: Array) -> Accounts:
    """Return the accounts at a `price` per MWh, bus × period, and an output `power` in MW, unit × period.

    An output below the minimum is costed at the average cost at minimum output. Output above the maximum is
    costed at the last marginal cost.
    """
    auction = observed.auction
    case = auction.case
    limits = auction.limits
    costs = auction.costs
    # A unit without a minimum can be on at 0 MW, and is taken to be wherever we have it on.
    on = (power > RUNNING) | (
        (limits.minimum == 0) & observed.schedule.on & (observed.schedule.power <= RUNNING)
    )
    on |= (limits.minimum == 0) & (limits.must_on | auction.convex[:, None]) & limits.may_on
    power = power * on
    below = (limits.minimum - power).clip(min=0) * on
    above = (power - limits.minimum - costs.width.sum(axis=1)).clip(min=0)
    cost = unit_costs(limits, costs, on, power, np.zeros_like(observed.schedule.reserve))
    cost += above * costs.slope[:, -1] - costs.on * below / np.where(limits.minimum > 0, limits.minimum, 1.0)

    positions = np.zeros_like(auction.coupling.demand)
    positions[auction.coupling.buses] = price * case.period_hours
    revenue = (auction.coupling.earnings(positions).energy * power).sum(axis=1)
    profit = revenue - cost.sum(axis=1)
    free = Auction(without_flags(case, self_committed(case)), auction.offers)
    loc, loc_if_economic = (
        (best_profits(offered, positions)[: len(profit)] - profit).clip(min=0) for offered in (auction, free)
    )
    beyond = np.maximum(below, power - limits.minimum - limits.cap) > 0.01 * (1 + limits.minimum)
    outside = beyond | (on & ~limits.may_on) | (limits.must_on & ~on)
    return Accounts(on, revenue, cost.sum(axis=1), loc, loc_if_economic, outside.sum(axis=1))
