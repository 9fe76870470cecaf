"""The settlement of one auction, at true cost and on the true feasible sets."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of
from market.case.offers import Mode, Offers
from market.case.participants import buyers
from market.case.schedule import Schedule
from market.clearing import Clearing
from market.clearing.result import production_cost
from market.errors import InputError, SolverError
from market.formulation.auction import Auction
from market.pricing import Prices
from market.settlement.flows import Flows, flows_of, paid_instead
from market.settlement.midnight import Ahead, carry, look_ahead
from market.settlement.opportunity import best_profits, best_profits_from_more
from market.settlement.uplift import Uplift

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Settlement:
    """Arrays follow `case.participants`. Profit, shortfall and LOC are before uplift.

    Attributes:
        energy: net MWh delivered; negative for a buyer.
        revenue, cost: a buyer's payment is a negative revenue, and its value a negative cost.
        carried, inherited: what is carried over midnight to tomorrow's profit, and what yesterday carried
            over to today's; see `market.settlement.midnight`. Without a look-ahead both are 0.
        ahead: what the state at midnight is worth.
        gain_from_more: the part of `loc` that a unit could win without running or producing less.
        production_cost: true cost of all that was supplied.
        congestion_rent: what the network keeps. Its profit is that less `link_cost`.
        system_loc: services bought beyond their requirement at a positive price, and what the prices
            leave to reserve demand curves and, on a day that cannot be served, to the slacks.
        consumer_payment: what load and buyers' bids pay for energy, services and uplift.
        claimed: where units mark up or withhold, the books as their offers state them. Uplift follows these.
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
    carried: Array
    inherited: Array
    ahead: Ahead
    gain_from_more: Array
    link_cost: float = 0.0
    claimed: "Settlement | None" = None

    @property
    def profit(self) -> Array:
        return self.revenue - self.cost + self.carried - self.inherited

    @property
    def paid_loc(self) -> Array:
        return np.clip(self.uplift, 0, self.loc)

    @property
    def wants_more(self) -> Array:
        """The unpaid LOC that a unit could win by supplying more, and giving up its uplift for that."""
        return (self.gain_from_more - self.paid_loc).clip(min=0)

    @property
    def wants_less(self) -> Array:
        """The rest of a unit's unpaid LOC, which no self-schedule can win."""
        is_unit = np.arange(len(self.loc)) < len(self.case.units)
        return (self.loc - self.paid_loc - self.wants_more).clip(min=0) * is_unit

    @property
    def loc_split(self) -> dict[str, float]:
        """`total_loc` by what could win it. `other_loc` is the unpaid LOC of all that is not a unit."""
        parts = {name: float(getattr(self, name).sum()) for name in ("paid_loc", "wants_less", "wants_more")}
        others = (self.loc - self.paid_loc)[len(self.case.units) :].sum()
        return parts | {"other_loc": float(others) + self.network_loc + self.system_loc}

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

    def under_offers(self, offers: Offers, uplift: Uplift) -> "Settlement":
        """The same schedule and prices, with what is carried and paid as these offers' modes allow."""
        eligible = np.ones(len(self.loc), dtype=bool)
        eligible[: len(offers.mode)] = offers.mode == Mode.ECONOMIC
        if not self.case.must_run_uplift:
            eligible[: len(offers.mode)] &= ~by_period_of(self.case).must_run.any(axis=1)
        stated = self.claimed or self
        own = stated.revenue - stated.cost - self.inherited
        carried = carry(own, stated.ahead, eligible)
        paid = (
            uplift.paid(own + carried, np.nan_to_num(stated.loc), buyers(self.case.participants)) * eligible
        )
        payment = self.consumer_payment - float(self.uplift.sum()) + float(paid.sum())
        return replace(self, carried=carried, uplift=paid, consumer_payment=payment)

    def frame(self) -> "pd.DataFrame":
        """One row per participant."""
        import pandas as pd

        columns: tuple[str, ...] = ("energy", "revenue", "cost", "profit", "shortfall", "loc", "uplift")
        columns += ("paid_loc", "wants_less", "wants_more")
        names = pd.Index([participant.name for participant in self.case.participants], name="participant")
        return pd.DataFrame({column: getattr(self, column) for column in columns}, index=names)


def settle(
    clearing: Clearing,
    prices: Prices,
    uplift: str | Uplift = "make-whole",
    periods: int | None = None,
    inherited: Array | None = None,
) -> Settlement:
    """Settle the first `periods`, by default all. The others were a look-ahead.

    `inherited` is the `carried` of yesterday's settlement.
    """
    return settlement(clearing, prices, Uplift.named(uplift), periods, inherited, with_loc=True)


def settlement(
    clearing: Clearing,
    prices: Prices,
    uplift: Uplift,
    periods: int | None,
    inherited: Array | None,
    with_loc: bool,
) -> Settlement:
    """As `settle`. Finding everyone's LOC takes about half of the time, so a caller that asks only for
    profits and uplift can do without. Unless the uplift depends on it, the LOC is then NaN."""
    with_loc = with_loc or uplift.loc_share > 0
    books = _before_uplift(clearing, prices, periods, inherited, with_loc)
    if clearing.offers.misstates.any():
        believed = replace(clearing, auction=clearing.auction.as_believed())
        books = replace(books, claimed=_before_uplift(believed, prices, periods, inherited, with_loc))
    return books.under_offers(clearing.offers, uplift)


def _before_uplift(
    clearing: Clearing, prices: Prices, periods: int | None, inherited: Array | None, with_loc: bool
) -> Settlement:
    auction = _settled_part(clearing.auction, periods)
    case = auction.case
    schedule = clearing.schedule.head(case.periods)
    flows = flows_of(auction, schedule, prices.head(case.periods))
    ahead = look_ahead(clearing, prices, case.periods)

    at_posted_prices = flows
    if prices.payments is not None:
        flows = paid_instead(case, flows, prices.payments.head(case.periods))
    loc = more = np.full(len(flows.cost), np.nan)
    if with_loc:
        loc, more = _lost_opportunities(clearing, prices, schedule, at_posted_prices, flows, ahead)

    link_cost = float(schedule.link_cost(case).sum())
    nothing = np.zeros(len(loc))
    return Settlement(
        case=case,
        energy=schedule.injection(case).sum(axis=1) * case.period_hours,
        revenue=flows.revenue,
        cost=flows.cost,
        loc=loc,
        uplift=nothing,
        production_cost=clearing.cost if auction is clearing.auction else production_cost(auction, schedule),
        congestion_rent=flows.rent,
        network_loc=max(flows.most_rent - (flows.rent - link_cost), 0.0),
        system_loc=flows.system_loc,
        consumer_payment=flows.payment,
        carried=nothing,
        inherited=nothing if inherited is None else inherited,
        ahead=ahead,
        gain_from_more=more,
        link_cost=link_cost,
    )


def _lost_opportunities(
    clearing: Clearing, prices: Prices, schedule: Schedule, posted: Flows, paid: Flows, ahead: Ahead
) -> tuple[Array, Array]:
    """By participant, its LOC, and the part that it could win without running or producing less. `posted` is
    the money at the posted prices, and `paid` what the rule really pays."""
    auction = clearing.auction
    price = prices.of_positions(clearing.case)
    best = best_profits(auction, price)
    if prices.posted:
        _check_best(clearing.case, best - (posted.revenue - posted.cost + ahead.best), posted, price)
    earned = paid.revenue - paid.cost + ahead.best
    # Where nobody can trade at the posted prices, the best that an offer can do is to break even.
    loc = (best * prices.posted - earned).clip(min=0)
    more = np.zeros(len(loc))
    if prices.posted and not auction.believed:
        units = len(clearing.case.units)
        more[:units] = best_profits_from_more(auction, price, schedule) - earned[:units]
    return loc, more.clip(0, loc)


def _settled_part(auction: Auction, periods: int | None) -> Auction:
    if periods is None or periods == auction.case.periods:
        return auction
    if not 1 <= periods <= auction.case.periods:
        raise InputError(f"cannot settle {periods} of {auction.case.periods} periods")
    return replace(auction, case=auction.case.window(periods), offers=auction.offers.head(periods))


def _check_best(case: Case, loc: Array, flows: Flows, price: Array) -> None:
    rounding = 1e-5 * (1 + np.abs(flows.revenue) + np.abs(flows.cost)) + 1e-4 * np.abs(price).max()
    if (loc < -rounding).any():
        name = case.participants[loc.argmin()].name
        raise SolverError(f"{case.name}: {name} earns more than its best response")
