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
