"""What each column adds to each position."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of
from market.case.participants import Participant, direction
from market.formulation.positions import Coupling


def supply_matrix(case: Case, coupling: Coupling, columns: Mapping[str, Array]) -> sparse.csc_array:
    """Flattened positions × columns. Sections that are not in `columns` are left out."""
    period = np.arange(case.periods)
    parts = [
        [
            array.ravel()
            for array in np.broadcast_arrays(amount, commodity[..., None] * len(period) + period, column)
        ]
        for column, commodity, amount in _terms(case, coupling, columns)
        if column.size
    ]
    amount, position, column = map(np.concatenate, zip(*parts, strict=True))
    count = sum(numbers.size for numbers in columns.values())
    return sparse.csc_array((amount.astype(float), (position, column)), shape=(coupling.demand.size, count))


def _terms(
    case: Case, coupling: Coupling, columns: Mapping[str, Array]
) -> Iterator[tuple[Array, Array, Any]]:
    """(columns with periods last, their commodities, the amount that each supplies)"""
    commodity = np.arange(len(coupling.demand))

    def bus(participants: Sequence[Participant]) -> Array:
        return np.array([coupling.grid.bus[participant.bus] for participant in participants], dtype=int)

    if "unit.on" in columns:
        minimum = by_period_of(case).minimum
        has_minimum = np.asarray(minimum.any(axis=1))[:, None]
        g, c = np.nonzero(np.logical_or(coupling.by_power * has_minimum, coupling.by_commitment))
        by_status = coupling.by_power[g, c, None] * minimum[g] + coupling.by_commitment[g, c, None]
        yield columns["unit.on"][g], c, by_status
        g, c = np.nonzero(coupling.by_power)
        yield columns["unit.segment"][g], c[:, None], coupling.by_power[g, c, None, None]
        yield columns["unit.relief"][g], c, -coupling.by_power[g, c, None]
        yield columns["unit.reserve"], commodity[coupling.reserves], 1
    yield columns["renewable.power"], bus(case.renewables), 1
    yield columns["renewable.reserve"], commodity[coupling.reserves], 1
    yield columns["store.discharge"], bus(case.stores), 1
    yield columns["store.charge"], bus(case.stores), -1
    yield (
        columns["bid.step"],
        bus(case.bids)[:, None],
        np.reshape([direction(b) for b in case.bids], (-1, 1, 1)),
    )
    profiles = np.reshape([direction(block) * block.quantity for block in case.blocks], (-1, case.periods))
    yield columns["block.ratio"][:, None], bus(case.blocks), profiles
    yield columns["link.flow"], commodity[coupling.buses.stop : coupling.first_service], 1
    yield columns["slack.unserved"], commodity[coupling.buses], 1
    yield columns["slack.surplus"], commodity[coupling.buses], -1
    yield columns["slack.missing"], commodity[coupling.first_service :, None], 1
