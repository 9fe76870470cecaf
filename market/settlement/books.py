"""The settlement of one auction, at true cost and on the true feasible sets."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from market.arrays import Array
from market.auction import Auction
from market.case import Case
from market.clearing import Clearing
from market.clearing.result import production_cost
from market.errors import InputError, SolverError
from market.kernel import best_responses
from market.offers import Mode
from market.participants import buyers
from market.pricing import Prices
from market.schedule import others_values, unit_costs
from market.settlement.network import best_rent
from market.settlement.others import best_values, by_participant
from market.settlement.uplift import Uplift

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Settlement:
    """Arrays follow `case.participants`. Profit, shortfall and LOC are before uplift.

    Attributes:
        energy: net MWh delivered; negative for a buyer.
        revenue, cost: a buyer's payment is a negative revenue, and its value a negative cost.
        production_cost: true cost of all that was supplied.
        congestion_rent: what the network keeps. Its profit is that less `link_cost`.
        system_loc: services bought beyond their requirement at a positive price and, on a day that cannot
            be served, what the price leaves to the slacks.
        consumer_payment: what load and buyers' bids pay for energy, services and uplift.
    """

    case: Case
    energy: Array
    revenue: Array
    cost: Array
    loc: Array
    uplift: Array
    production_cost: float
    congestion_rent: float
    network_loc: float
    system_loc: float
    consumer_payment: float
    link_cost: float = 0.0

    @property
    def profit(self) -> Array:
        return self.revenue - self.cost

    @property
    def shortfall(self) -> Array:
        return np.maximum(-self.profit, 0.0)

    @property
    def network_shortfall(self) -> float:
        return max(0.0, self.link_cost - self.congestion_rent)

    @property
    def total_loc(self) -> float:
        return float(self.loc.sum()) + self.network_loc + self.system_loc

    @property
    def total_shortfall(self) -> float:
        return float(self.shortfall.sum()) + self.network_shortfall

    def frame(self) -> "pd.DataFrame":
        """One row per participant."""
        import pandas as pd

        columns = ("energy", "revenue", "cost", "profit", "shortfall", "loc", "uplift")
        names = pd.Index([participant.name for participant in self.case.participants], name="participant")
        return pd.DataFrame({column: getattr(self, column) for column in columns}, index=names)


def settle(
    clearing: Clearing, prices: Prices, uplift: str | Uplift = "make-whole", periods: int | None = None
) -> Settlement:
    """Settle the first `periods`, by default all. The others were a look-ahead."""
    auction, schedule = clearing.auction, clearing.schedule
    others = auction.others
    if periods is not None and periods != clearing.case.periods:
        if not 1 <= periods <= clearing.case.periods:
            raise InputError(f"cannot settle {periods} of {clearing.case.periods} periods")
        auction = Auction(clearing.case.window(periods), clearing.offers.head(periods), auction.soft)
        schedule, prices = schedule.head(periods), prices.head(periods)
        # What a store keeps for the look-ahead is not its to sell in the settled periods.
        least = np.where(np.arange(periods) == periods - 1, schedule.level, 0.0)
        others = auction.others.bounded({"store.level": (least, None)})
    case, coupling, price = auction.case, auction.coupling, prices.of_positions(auction.case)

    earnings = coupling.earnings(price)
    unit_revenue = earnings.revenue(schedule.on, schedule.power, schedule.reserve)
    unit_cost = unit_costs(
        auction.limits, auction.true_costs, schedule.on, schedule.power, schedule.reserve
    ).sum(axis=1)
    unit_best = best_responses(auction.limits, auction.true_costs, earnings).profit

    x, paid = others_values(schedule, others.columns, len(others.cost)), others.supply.T @ price.ravel()
    margin = paid - others.cost
    forgone = margin * (best_values(others, margin) - x)
    revenue = np.concatenate([unit_revenue, by_participant(others, paid * x)])
    cost = np.concatenate([unit_cost, by_participant(others, others.cost * x)])
    loc = np.concatenate([unit_best - unit_revenue + unit_cost, by_participant(others, forgone)])
    if (loc < -1e-5 * (1 + np.abs(revenue) + np.abs(cost)) - 1e-4 * np.abs(price).max()).any():
        raise SolverError(
            f"{case.name}: {case.participants[loc.argmin()].name} earns more than its best response"
        )
    loc = loc.clip(min=0)

    position = (others.supply @ x).reshape(price.shape) - coupling.demand
    position += coupling.by_power.T @ schedule.power + coupling.by_commitment.T @ schedule.on
    position[coupling.reserves] += schedule.reserve.sum(axis=0)
    value = (price * position).sum(axis=1)
    rent = -float(value[coupling.buses].sum())
    most_rent = (
        best_rent(coupling.grid, price[coupling.buses], case.period_hours)
        if prices.best_rent is None
        else float(prices.best_rent.sum())
    )
    excess = float(value[coupling.first_service :].sum())
    slacks = others.section("slack")

    buys = buyers(case.participants)
    payment = float((price * coupling.demand).sum() - paid[slacks] @ x[slacks] - revenue[buys].sum()) + excess
    if abs(payment - revenue[~buys].sum() - rent) > 0.005 + 1e-13 * abs(payment):
        raise SolverError(f"{case.name}: the books do not balance")
    system_loc = max(excess + float(forgone[slacks].sum()), 0.0)

    if (instead := prices.payments) is not None:
        # Where nobody can trade at the posted prices, the best that an offer can do is to break even.
        best = (revenue - cost + loc) * instead.posted
        revenue, rent = instead.revenue.sum(axis=1), float(instead.rent.sum())
        loc, payment = (best - revenue + cost).clip(min=0), float(revenue[~buys].sum()) + rent
        most_rent, system_loc = most_rent * instead.posted, system_loc * instead.posted

    link_cost = float(schedule.link_cost(case).sum())
    side_payments = Uplift.named(uplift).paid(revenue - cost, loc, buys)
    side_payments[np.flatnonzero(auction.offers.mode != Mode.ECONOMIC)] = 0
    return Settlement(
        case=case,
        energy=schedule.injection(case).sum(axis=1) * case.period_hours,
        revenue=revenue,
        cost=cost,
        loc=loc,
        uplift=side_payments,
        production_cost=clearing.cost if auction is clearing.auction else production_cost(auction, schedule),
        congestion_rent=rent,
        network_loc=max(most_rent - (rent - link_cost), 0.0),
        system_loc=system_loc,
        consumer_payment=payment + float(side_payments.sum()),
        link_cost=link_cost,
    )
