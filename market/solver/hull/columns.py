"""Units' schedules as columns of the master."""

from dataclasses import dataclass, fields

import numpy as np

from market.case.arrays import Array
from market.formulation.positions import Coupling, Rows


@dataclass(frozen=True, eq=False)
class Columns:
    """One schedule of one `unit` in each row; `power` is total MW."""

    unit: Array
    cost: Array
    on: Array
    power: Array
    reserve: Array

    def __len__(self) -> int:
        return len(self.unit)

    def __getitem__(self, index: Array) -> "Columns":
        return Columns(
            self.unit[index], self.cost[index], self.on[index], self.power[index], self.reserve[index]
        )

    @staticmethod
    def join(parts: list["Columns"]) -> "Columns":
        return Columns(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Columns)))

    def position(self, coupling: Coupling, weight: Array) -> Array:
        """What the columns supply together, commodity × period."""
        used = np.flatnonzero(weight)
        unit = self.unit[used]
        share = weight[used, None]
        total = coupling.by_power[unit].T @ (share * self.power[used])
        total += coupling.by_commitment[unit].T @ (share * self.on[used])
        total[coupling.reserves] += np.tensordot(weight[used], self.reserve[used], axes=1)
        return total


def in_sequence(mixes: list[tuple[Columns, Array]]) -> tuple[Columns, Array]:
    """One mix of whole schedules that equals each of `mixes` in its own periods, where nothing links these.

    Unit g's columns are laid end to end from g to g + 1, by weight. A whole schedule takes from every mix
    the column at one place, and a new one begins wherever any column ends.
    """
    laid = []
    for columns, weights in mixes:
        order = np.argsort(columns.unit, kind="stable")
        unit = columns.unit[order]
        weight = weights[order].clip(min=0)
        laid.append((columns[order], np.cumsum(weight / np.bincount(unit, weight)[unit])))
    edges = np.unique(np.concatenate([[0.0], *(ends for _, ends in laid)]))
    weight = np.diff(edges)
    counts = weight > 1e-10
    places = (edges[1:] - weight / 2)[counts]
    parts = [columns[np.searchsorted(ends, places)] for columns, ends in laid]
    whole = Columns(
        unit=parts[0].unit,
        cost=np.sum([part.cost for part in parts], axis=0),
        on=np.hstack([part.on for part in parts]),
        power=np.hstack([part.power for part in parts]),
        reserve=np.concatenate([part.reserve for part in parts], axis=2),
    )
    return whole, weight[counts] / np.bincount(whole.unit, weight[counts])[whole.unit]


class Entries:
    """The columns' entries in a set of coupling rows."""

    def __init__(self, coupling: Coupling, rows: Rows) -> None:
        self.period = rows.period
        self.by_power = coupling.by_power @ rows.coefficients.T
        self.by_commitment = coupling.by_commitment @ rows.coefficients.T
        self.counts_units = self.by_commitment.any()
        self.reserve_row, self.product = np.nonzero(rows.coefficients[:, coupling.reserves])

    def __call__(self, columns: Columns) -> Array:
        """Column × row."""
        entries = self.by_power[columns.unit] * columns.power[:, self.period]
        if self.counts_units:
            entries += self.by_commitment[columns.unit] * columns.on[:, self.period]
        entries[:, self.reserve_row] += columns.reserve[:, self.product, self.period[self.reserve_row]]
        return entries
