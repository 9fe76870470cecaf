"""What ties the participants together: positions, and the rows that limit them.

A position is supply less demand of one commodity in one period. The commodities are energy at each bus,
the flow on each link, and the services: reserve products, then cluster limits. Every price is a price of
a position, and comes from the rows' duals.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import Earnings
from market.case.power_flow import Grid, grid_of

FIXED_ROW = -1
_ROW_ARRAYS = ("limit", "period", "coefficients", "lower", "upper")


@dataclass(frozen=True, eq=False)
class Rows:
    """lower ≤ coefficients · position[:, period] ≤ upper. `limit` is the grid's number, or `FIXED_ROW`."""

    limit: Array
    period: Array
    coefficients: Array
    lower: Array
    upper: Array
    periods: int

    def __len__(self) -> int:
        return len(self.period)

    def __add__(self, other: "Rows") -> "Rows":
        joined = {name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _ROW_ARRAYS}
        return Rows(**joined, periods=self.periods)

    def __getitem__(self, index: Array) -> "Rows":
        return Rows(**{name: getattr(self, name)[index] for name in _ROW_ARRAYS}, periods=self.periods)

    def in_period(self, period: int, periods: int) -> "Rows":
        """The rows of a single period, as those of one among several."""
        return replace(self, period=self.period + period, periods=periods)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The rows on the flattened positions."""
        row, commodity = np.nonzero(self.coefficients)
        start = np.searchsorted(row, np.arange(len(self) + 1))
        return sparse.csr_array(
            (self.coefficients[row, commodity], commodity * self.periods + self.period[row], start),
            shape=(len(self), self.coefficients.shape[1] * self.periods),
        )

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.matrix.T

    def prices(self, duals: Array) -> Array:
        """Commodity × period, per MW and period."""
        return (self._transposed @ duals).reshape(-1, self.periods)


@dataclass(frozen=True, eq=False)
class Coupling:
    """Attributes:
    services: their names.
    demand: commodity × period. A service's position may not be negative, so a cluster's most output is
        a negative demand that output supplies negatively.
    by_power, by_commitment: unit × commodity; what a MW of output, and being on, supply.
    """

    grid: Grid
    services: tuple[str, ...]
    products: int
    demand: Array
    by_power: Array
    by_commitment: Array

    @property
    def buses(self) -> slice:
        return slice(0, len(self.grid.bus))

    @property
    def first_service(self) -> int:
        return len(self.demand) - len(self.services)

    @property
    def reserves(self) -> slice:
        return slice(self.first_service, self.first_service + self.products)

    @cached_property
    def fixed_rows(self) -> Rows:
        """The balance of each island, and each service that is asked for."""
        (commodities, periods) = self.demand.shape
        first = self.first_service
        balance = np.pad(self.grid.balance, ((0, 0), (0, len(self.services))))
        needed = np.vstack([np.ones((len(balance), periods), dtype=bool), self.demand[first:] > 0])
        needed[len(balance) :] |= self.by_power[:, first:].sum(axis=0)[:, None] < 0
        row, period = np.nonzero(needed)
        return Rows(
            limit=np.full(len(row), FIXED_ROW),
            period=period,
            coefficients=np.vstack([balance, np.eye(len(self.services), commodities, first)])[row],
            lower=np.zeros(len(row)),
            upper=np.where(row < len(balance), 0.0, np.inf),
            periods=periods,
        )

    def violated_rows(self, position: Array, known: Rows) -> Rows | None:
        """The network limits that `position` breaks and that are not among `known`."""
        if not len(self.grid.flow):
            return None
        found = set(self.grid.violated(position[: self.first_service]))
        found -= set(zip(known.limit.tolist(), known.period.tolist(), strict=True))
        if not found:
            return None
        limit, period = np.array(sorted(found)).T
        coefficients, lower, upper = self.grid.rows(limit)
        padded = np.pad(coefficients, ((0, 0), (0, len(self.services))))
        return Rows(limit, period, padded, lower, upper, known.periods)

    def earnings(self, price: Array) -> Earnings:
        """What the units are paid at these prices of the positions."""
        return Earnings(self.by_power @ price, self.by_commitment @ price, price[self.reserves].copy())


def coupling_of(case: Case) -> Coupling:
    grid = grid_of(case.network)
    names = [product.name for product in case.products]
    demand = [*case.demand, *np.zeros((len(case.network.links), case.periods))]
    demand += [product.requirement for product in case.products]
    by_power, by_commitment = np.zeros((2, len(case.units), len(demand) + 3 * len(case.clusters)))
    by_power[np.arange(len(case.units)), [grid.bus[unit.bus] for unit in case.units]] = 1
    for cluster in case.clusters:
        members = [unit.name in cluster.units for unit in case.units]
        for name, amount, supply, sign in (
            ("least units online", cluster.min_online or None, by_commitment, 1),
            ("least output", cluster.min_output or None, by_power, 1),
            ("most output", cluster.max_output, by_power, -1),
        ):
            if amount is not None:
                supply[members, len(demand)] = sign
                demand.append(np.full(case.periods, sign * amount))
                names.append(f"{cluster.name}: {name}")
    used = slice(0, len(demand))
    return Coupling(
        grid, tuple(names), len(case.products), np.array(demand), by_power[:, used], by_commitment[:, used]
    )
