"""Who pays whom for the settled periods, before uplift."""

from dataclasses import dataclass

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.participants import buyers
from market.case.schedule import Schedule, others_values, unit_costs
from market.errors import SolverError
from market.formulation.auction import Auction
from market.pricing import Payments, Prices
from market.settlement.network import best_rent
from market.settlement.others import by_participant


@dataclass(frozen=True, eq=False)
class Flows:
    """The payments and costs of the settled periods. `revenue` and `cost` are by participant."""

    revenue: Array
    cost: Array
    rent: float
    most_rent: float
    system_loc: float
    payment: float


def flows_of(auction: Auction, schedule: Schedule, prices: Prices) -> Flows:
    case = auction.case
    coupling = auction.coupling
    others = auction.others
    price = prices.of_positions(case)
    x = others_values(schedule, others.columns, others.upper)
    paid = others.supply.T @ price.ravel()
    unit_revenue = coupling.earnings(price).revenue(schedule.on, schedule.power, schedule.reserve)
    unit_cost = unit_costs(auction.limits, auction.true_costs, schedule.on, schedule.power, schedule.reserve)
    revenue = np.concatenate([unit_revenue, by_participant(others, paid * x)])
    cost = np.concatenate([unit_cost.sum(axis=1), by_participant(others, others.cost * x)])

    position = (others.supply @ x).reshape(price.shape) - coupling.demand
    position += coupling.by_power.T @ schedule.power + coupling.by_commitment.T @ schedule.on
    position[coupling.reserves] += schedule.reserve.sum(axis=0)
    value = (price * position).sum(axis=1)
    rent = -float(value[coupling.buses].sum())
    if prices.best_rent is None:
        most_rent = best_rent(coupling.grid, price[coupling.buses], case.period_hours)
    else:
        most_rent = float(prices.best_rent.sum())

    excess = float(value[coupling.first_service :].sum())
    slacks = others.section("slack")
    margin = (paid - others.cost)[slacks]
    left_to_slacks = float(margin @ (others.upper[slacks] * (margin > 0) - x[slacks]))

    buys = buyers(case.participants)
    payment = float((price * coupling.demand).sum() - paid[slacks] @ x[slacks] - revenue[buys].sum()) + excess
    if abs(payment - revenue[~buys].sum() - rent) > 0.005 + 1e-13 * abs(payment):
        raise SolverError(
            f"{case.name}: the settlement does not balance: what consumers pay differs from the sellers' "
            "revenue plus the congestion rent"
        )
    return Flows(revenue, cost, rent, most_rent, max(excess + left_to_slacks, 0.0), payment)


def paid_instead(case: Case, flows: Flows, payments: Payments) -> Flows:
    """Return the flows with a rule's own `payments` in place of those at the posted prices."""
    revenue = payments.revenue.sum(axis=1)
    rent = float(payments.rent.sum())
    return Flows(
        revenue=revenue,
        cost=flows.cost,
        rent=rent,
        most_rent=flows.most_rent * payments.posted,
        system_loc=flows.system_loc * payments.posted,
        payment=float(revenue[~buyers(case.participants)].sum()) + rent,
    )
