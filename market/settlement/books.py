"""The settlement of one auction, at the participants' true costs and within their true limits."""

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
    """What each participant earns, pays and forgoes in one auction. `settle` returns it.

    A participant's lost opportunity cost (LOC) is the most profit that it could have made at the prices by
    choosing its own schedule, less its profit on the operator's schedule. Uplift is what it is paid outside
    the prices. Profit, shortfall and LOC are measured at true cost, and before uplift.

    Arrays have one entry for each of `case.participants`. Amounts are totals over the settled periods, in the
    case's currency. `frame()` gives the main ones as a table.

    Attributes:
        case: the part of the case that was settled, without any look-ahead.
        energy: the net MWh that each participant delivered. It is negative for a buyer.
        revenue: what each participant is paid, before uplift. A buyer's payment is a negative revenue.
        cost: each participant's true cost. A buyer's value of what it bought is a negative cost.
        loc: each participant's LOC.
        uplift: each participant's side payment. It is negative for a buyer that is charged under `ramsey`.
        production_cost: the true cost of all that was supplied.
        congestion_rent: what the network keeps: the payments for energy less the receipts for it.
        network_loc: the most that the network could earn at the prices with any feasible flows, less its
            profit, which is `congestion_rent` less `link_cost`.
        system_loc: the LOC that belongs to no participant and not to the network. It is the payment for
            services bought beyond their requirement, plus the LOC of the reserve demand curves and, on a day
            that cannot be served, of unserved load, surplus and missing reserve.
        consumer_payment: what load and buyers pay for energy, services and uplift.
        carried: the amount that is added to today's profit and taken from tomorrow's. It defers a loss that
            the look-ahead repays, or, if negative, sets profit aside for a loss that the state at midnight
            forces. Without a look-ahead it is 0.
        inherited: yesterday's `carried`, which is taken from today's profit.
        ahead: each participant's profit in the look-ahead periods, as `cleared` and at its `best` from the
            state at midnight.
        gain_from_more: the part of `loc` that a unit could gain without running or producing less in any
            period.
        link_cost: the cost of the flows on the links.
        claimed: if any unit's stated costs or capacity differ from the true ones, the same settlement at the
            stated ones. Uplift is computed from it.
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
        """Each participant's profit before uplift: `revenue` − `cost` + `carried` − `inherited`."""
        return self.revenue - self.cost + self.carried - self.inherited

    @property
    def paid_loc(self) -> Array:
        """The part of each participant's LOC that its uplift pays."""
        return np.clip(self.uplift, 0, self.loc)

    @property
    def wants_more(self) -> Array:
        """Each unit's upward LOC: what it could gain by supplying more, less the uplift that it would lose.

        This is the part of its unpaid LOC that a self-schedule could win at these prices. It is 0 for
        participants that are not units.
        """
        return (self.gain_from_more - self.paid_loc).clip(min=0)

    @property
    def wants_less(self) -> Array:
        """Each unit's downward LOC: the rest of its unpaid LOC, which it could gain only by supplying less in
        some period.

        A self-schedule cannot withhold, and so cannot win it. It is 0 for participants that are not units.
        """
        is_unit = np.arange(len(self.loc)) < len(self.case.units)
        return (self.loc - self.paid_loc - self.wants_more).clip(min=0) * is_unit

    @property
    def loc_split(self) -> dict[str, float]:
        """`total_loc` in four parts.

        `paid_loc`, `wants_less` and `wants_more` are the sums of those properties. `other_loc` is the unpaid
        LOC of the participants that are not units, plus `network_loc` and `system_loc`.
        """
        parts = {name: float(getattr(self, name).sum()) for name in ("paid_loc", "wants_less", "wants_more")}
        others = (self.loc - self.paid_loc)[len(self.case.units) :].sum()
        return parts | {"other_loc": float(others) + self.network_loc + self.system_loc}

    @property
    def shortfall(self) -> Array:
        """Each participant's loss before uplift, or 0 if it makes none. A make-whole payment covers it."""
        return np.maximum(-self.profit, 0.0)

    @property
    def network_shortfall(self) -> float:
        """The network's loss: the amount by which `link_cost` exceeds `congestion_rent`, or 0."""
        return max(0.0, self.link_cost - self.congestion_rent)

    @property
    def total_loc(self) -> float:
        """The LOC of all participants, plus `network_loc` and `system_loc`."""
        return float(self.loc.sum()) + self.network_loc + self.system_loc

    @property
    def total_shortfall(self) -> float:
        """The shortfall of all participants and of the network."""
        return float(self.shortfall.sum()) + self.network_shortfall

    def under_offers(self, offers: Offers, uplift: Uplift) -> "Settlement":
        """Return this settlement with `uplift`, `carried` and `consumer_payment` computed again.

        The schedule and the prices stay the same. The modes in `offers` decide which units are eligible for
        uplift, and `uplift` says what the eligible ones are paid.
        """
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
        """Return a pandas frame with one row for each participant, indexed by name.

        Its columns are `energy`, `revenue`, `cost`, `profit`, `shortfall`, `loc`, `uplift`, `paid_loc`,
        `wants_less` and `wants_more`.
        """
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
    """Settle a cleared auction: compute profits, lost opportunity costs (LOC), uplift and payments.

    Uplift is based on the costs as offered, and consumers pay for it. A unit that self-commits or
    self-schedules receives none.

    Args:
        clearing: the result of `clear`, or of `allocate` if the rule changes the allocation.
        prices: the result of `price` for that clearing.
        uplift: the side payments. `none` pays nothing, and `make-whole` pays each participant's loss. `loc`
            also pays the rest of its LOC, `loc:0.25` a quarter of that rest, and `loc:random=3` a share that
            is drawn for each participant with that seed. `ramsey` pays losses, but charges those of buyers to
            the other buyers in proportion to their surplus.
        periods: the number of periods to settle, by default all. Any later periods are a look-ahead: they
            were cleared and priced, but are not paid.
        inherited: the `carried` array of yesterday's settlement, if days with a look-ahead follow each other.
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
    """Do what `settle` does, but skip the LOC unless `with_loc` is set or the uplift depends on it.

    Computing everyone's LOC takes about half of the time, and a caller that needs only profits and uplift can
    do without it. The LOC is then NaN.
    """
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
    """Return each participant's LOC, and the part that it could gain without running or producing less.

    `posted` holds the payments at the posted prices, and `paid` those that the rule really makes.
    """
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
        raise SolverError(
            f"{case.name}: {name} earns more than the most that it was computed to be able to earn, so its "
            "lost opportunity cost cannot be trusted"
        )
