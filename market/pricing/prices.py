"""The prices, and any other payments, that a pricing rule returns."""

from dataclasses import dataclass, field

import numpy as np

from market.case import Case
from market.case.arrays import Array, freeze
from market.case.power_flow import grid_of
from market.formulation.auction import Auction
from market.formulation.positions import FIXED_ROW, Rows
from market.solver.basis import Basis


def load_weights(case: Case) -> Array:
    """The weights of a load-weighted mean price, bus × period. Without any load they are equal."""
    return case.demand.clip(min=0) + 1e-12


@dataclass(frozen=True, eq=False)
class Payments:
    """What is paid under a rule that does not pay everyone's cleared schedule at the posted prices.

    Pay-as-bid is such a rule. Consumers pay the sellers' revenue plus the network's rent. Amounts are in the
    case's currency.

    Attributes:
        revenue: what each participant receives before uplift, participant × period, in the order of
            `case.participants`. It is negative for a buyer.
        rent: what the network keeps in each period.
        posted: whether anyone can trade at the posted prices. If not, lost opportunity cost is measured
            against breaking even, and not against the best profit at those prices.
    """

    revenue: Array
    rent: Array
    posted: bool = True

    def __post_init__(self) -> None:
        freeze(self, "revenue", self.revenue, ndim=2)
        freeze(self, "rent", self.rent)

    def head(self, periods: int) -> "Payments":
        """Return the payments of the first `periods` periods."""
        return Payments(self.revenue[:, :periods], self.rent[:periods], self.posted)


@dataclass(frozen=True, eq=False)
class Prices:
    """The prices of one auction under one rule. `price` returns them.

    A rule of your own needs to give only `energy` and `services`.

    Attributes:
        energy: the price of energy per MWh, bus × period.
        services: the price of each service, service × period. The services are the reserve products, followed
            by the limits of the clusters. A price is per MW and hour, or per unit online and hour for a
            cluster's `min_online`.
        flowgates: the network limits that have a shadow price, each as (name of the line or interface, period
            counted from 0, price per MWh).
        best_rent: the most that the network could earn at these prices in each period, if the rule's duals
            prove it. Otherwise the settlement computes it.
        distance: for convex hull pricing, a proven limit on how far the total lost opportunity cost at these
            prices can be above the least possible, in money.
        payments: the `Payments` that are made instead of paying these prices, if the rule has any.
        supplied: two arrays, unit × period: whether the unit is fully committed in the pricing run, and its
            MW there. A rule sets this only if its prices stay optimal when a unit lowers its offer for what
            that run already takes from it. `Counterfactuals` then need not price the day again, so a rule
            that alters another rule's prices must set it to None.
        unused: for each unit, whether the pricing run leaves it off throughout. A rule sets this only if its
            prices stay optimal when such a unit marks up or withholds.
        basis: internal. It lets the pricing run of a similar auction start from this one's optimum.
    """

    energy: Array
    services: Array
    flowgates: tuple[tuple[str, int, float], ...] = ()
    best_rent: Array | None = None
    distance: float | None = None
    payments: Payments | None = None
    supplied: tuple[Array, Array] | None = None
    unused: Array | None = None
    basis: Basis | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "energy", np.asarray(self.energy) + 0.0, ndim=2)
        freeze(self, "services", np.reshape(self.services, (-1, self.energy.shape[1])) + 0.0, ndim=2)

    @property
    def posted(self) -> bool:
        """Whether anyone can trade at these prices. It is false under pay-as-bid, where they are only a
        guide."""
        return self.payments is None or self.payments.posted

    def head(self, periods: int) -> "Prices":
        """Return the prices of the first `periods` periods, without `supplied` and `unused`."""
        return Prices(
            self.energy[:, :periods],
            self.services[:, :periods],
            tuple(gate for gate in self.flowgates if gate[1] < periods),
            None if self.best_rent is None else self.best_rent[:periods],
            self.distance,
            self.payments and self.payments.head(periods),
        )

    def of_positions(self, case: Case) -> Array:
        """Return all prices as one array, per MW and period instead of per MW and hour.

        Its rows are the buses, then a row of zeros for each link, and then the services. Its columns are the
        periods.
        """
        links = np.zeros((len(case.network.links), self.energy.shape[1]))
        return np.vstack([self.energy, links, self.services]) * case.period_hours

    def congestion(self, case: Case) -> Array:
        """Return the congestion component of each energy price per MWh, bus × period.

        It is the price less the energy component, which is the load-weighted mean price of the buses that AC
        lines connect to that bus.
        """
        island = grid_of(case.network).balance[:, : len(self.energy)]
        weight = case.demand[:, : self.energy.shape[1]].clip(min=0) + 1e-9
        return self.energy - island.T @ (island @ (weight * self.energy) / (island @ weight))


def prices_of_positions(auction: Auction, price: Array) -> Prices:
    hourly = price / auction.case.period_hours
    coupling = auction.coupling
    return Prices(hourly[coupling.buses], hourly[coupling.first_service :].clip(min=0))


def prices_from_duals(auction: Auction, rows: Rows, duals: Array, distance: float | None = None) -> Prices:
    """Return the prices that the optimal duals of a pricing run imply.

    At these prices no flows earn the network more than the run's own, which gives `best_rent`.
    """
    case = auction.case
    coupling = auction.coupling
    price = rows.prices(duals)
    priced = np.flatnonzero((rows.limit != FIXED_ROW) & (np.abs(duals) > 1e-9))
    limit = np.where(duals[priced] > 0, rows.lower[priced], rows.upper[priced])
    rent = -np.bincount(rows.period[priced], duals[priced] * limit, minlength=case.periods).astype(float)
    for link, margin in zip(case.network.links, price[coupling.buses.stop :], strict=False):
        rent += np.maximum(*(bound * (margin - link.cost * case.period_hours) for bound in link.bounds))
    flowgates = tuple(
        (coupling.grid.label(rows.limit[r]), int(rows.period[r]), abs(float(duals[r])) / case.period_hours)
        for r in priced
    )
    plain = prices_of_positions(auction, price)
    return Prices(plain.energy, plain.services, flowgates, rent, distance)
