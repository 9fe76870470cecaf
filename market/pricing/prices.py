"""What a rule returns."""

from dataclasses import dataclass

import numpy as np

from market.case import Case
from market.case.arrays import Array, freeze
from market.case.power_flow import grid_of
from market.formulation.auction import Auction
from market.formulation.positions import FIXED_ROW, Rows


def load_weights(case: Case) -> Array:
    """By bus and period, the weights of a mean price. Where there is no load at all, they are equal."""
    return case.demand.clip(min=0) + 1e-12


@dataclass(frozen=True, eq=False)
class Payments:
    """For a rule that does not pay everyone its cleared schedule at the posted prices. Consumers pay the sum.

    Attributes:
        revenue: participant × period, before uplift; negative for a buyer.
        rent: by period, what the network keeps.
        posted: whether anyone can trade at the posted prices. If not, they offer no opportunity.
    """

    revenue: Array
    rent: Array
    posted: bool = True

    def __post_init__(self) -> None:
        freeze(self, "revenue", self.revenue, ndim=2)
        freeze(self, "rent", self.rent)

    def head(self, periods: int) -> "Payments":
        return Payments(self.revenue[:, :periods], self.rent[:periods], self.posted)


@dataclass(frozen=True, eq=False)
class Prices:
    """Attributes:
    energy: per MWh, bus × period.
    services: per MW (or unit online) and hour, service × period: reserve products, then cluster limits.
    flowgates: (line or interface, period from 0, price per MWh) where a network limit has a price.
    best_rent: by period, the network's greatest profit, where the rule's duals prove it.
    distance: for `chp`, how far the total LOC at these prices can be above the least possible.
    payments: what is paid in place of these prices, if anything.
    supplied: by unit and period, whether the pricing run has it wholly on, and its MW there. A rule gives
        this if its prices stay optimal when a unit offers less for what that run takes from it anyway.
    unused: by unit, whether that run has no use for it. Likewise if they stay when such a unit asks for more.
    """

    energy: Array
    services: Array
    flowgates: tuple[tuple[str, int, float], ...] = ()
    best_rent: Array | None = None
    distance: float | None = None
    payments: Payments | None = None
    supplied: tuple[Array, Array] | None = None
    unused: Array | None = None

    def __post_init__(self) -> None:
        freeze(self, "energy", np.asarray(self.energy) + 0.0, ndim=2)
        freeze(self, "services", np.reshape(self.services, (-1, self.energy.shape[1])) + 0.0, ndim=2)

    @property
    def posted(self) -> bool:
        """Whether anyone can trade at these prices."""
        return self.payments is None or self.payments.posted

    def head(self, periods: int) -> "Prices":
        return Prices(
            self.energy[:, :periods],
            self.services[:, :periods],
            tuple(gate for gate in self.flowgates if gate[1] < periods),
            None if self.best_rent is None else self.best_rent[:periods],
            self.distance,
            self.payments and self.payments.head(periods),
        )

    def of_positions(self, case: Case) -> Array:
        """Commodity × period, per period and not per hour, with no price on the links' flows."""
        links = np.zeros((len(case.network.links), self.energy.shape[1]))
        return np.vstack([self.energy, links, self.services]) * case.period_hours

    def congestion(self, case: Case) -> Array:
        """`energy` less the load-weighted mean price of each bus's island, which is its energy part."""
        island = grid_of(case.network).balance[:, : len(self.energy)]
        weight = case.demand[:, : self.energy.shape[1]].clip(min=0) + 1e-9
        return self.energy - island.T @ (island @ (weight * self.energy) / (island @ weight))


def prices_of_positions(auction: Auction, price: Array) -> Prices:
    hourly = price / auction.case.period_hours
    coupling = auction.coupling
    return Prices(hourly[coupling.buses], hourly[coupling.first_service :].clip(min=0))


def prices_from_duals(auction: Auction, rows: Rows, duals: Array, distance: float | None = None) -> Prices:
    """The prices of optimal duals. The pricing run's own flows earn the network's best rent at them."""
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
