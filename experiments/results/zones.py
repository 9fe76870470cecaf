"""Who pays a day's bill: its allocation to the zones of the load."""

from typing import Any

import numpy as np
import pyarrow as pa

from market.case import Case
from market.case.arrays import Array
from market.case.participants import buyers


def zone_rows(
    case: Case, price: Array, served: Array, power: Array, uplift: float, payment: float
) -> dict[str, Any]:
    """Each zone pays for its energy at its own buses' prices. Uplift, and all else that consumers pay, are
    shared in proportion to the energy that the zones took that day (their load-ratio shares).

    Args:
        price: per MWh, bus × period.
        served: inelastic load that was served, in MW, bus × period.
        power: net MW, participant × period. Buyers' bids count as load.
        payment: what consumers pay in all, `uplift` included.
    """
    network = case.network
    taken = served.copy()
    for number in np.flatnonzero(buyers(case.participants)):
        taken[network.buses.index(case.participants[number].bus)] -= power[number]
    names = list(dict.fromkeys(map(network.zone, network.buses)))
    number_of = {name: number for number, name in enumerate(names)}
    zone = [number_of[network.zone(bus)] for bus in network.buses]
    energy = np.bincount(zone, taken.clip(min=0).sum(axis=1)) * case.period_hours
    for_energy = np.bincount(zone, (price * taken).sum(axis=1)) * case.period_hours
    share = energy / energy.sum() if energy.any() else np.full(len(names), 1 / len(names))
    for_reserve = share * (payment - uplift - for_energy.sum())
    return {
        "zone": pa.array(names, pa.string()),
        "energy": energy,
        "energy_payment": for_energy,
        "reserve_payment": for_reserve,
        "uplift_payment": share * uplift,
        "payment": for_energy + for_reserve + share * uplift,
    }
