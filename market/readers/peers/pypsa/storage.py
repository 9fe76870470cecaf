"""Storage units, and stores on a bus of electricity."""

from dataclasses import replace

import numpy as np

from market.case.participants import Bid, Participant
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry
from market.readers.peers.flexible import Reservoir, add_store
from market.readers.peers.pypsa.generators import is_set, participant

_LACKING = {
    "standing_loss": "self-discharge",
    "marginal_cost_quadratic": "a quadratic cost",
    "marginal_cost_storage": "a cost of holding energy",
}


def _participant(
    draft: Draft, entry: Entry, cyclic: str, initial: str, fixed: tuple[str, ...]
) -> Participant:
    entry.refuse_any(_LACKING)
    if entry.flag(cyclic):
        entry.refuse(
            f"an initial level that the optimisation chooses ({cyclic!r})", f"give {initial!r} instead"
        )
    for key in fixed:
        if is_set(entry, key):
            entry.refuse(f"a fixed dispatch or level ({key!r})")
    if entry.number("sign", 1.0) != 1:
        entry.refuse("a 'sign' other than 1")
    entry.skip({"p_nom_mod", "e_nom_mod"})
    return participant(draft, entry)


def read_storage_unit(draft: Draft, entry: Entry) -> None:
    fixed = ("p_set", "p_dispatch_set", "p_store_set", "state_of_charge_set")
    who = _participant(draft, entry, "cyclic_state_of_charge", "state_of_charge_initial", fixed)
    entry.refuse_any({"inflow": "natural inflow"})
    size = entry.number("p_nom", 0.0)
    store = Reservoir(
        charge_limit=0.0 - size * entry.number("p_min_pu", -1.0),
        discharge_limit=size * entry.number("p_max_pu", 1.0),
        top=size * entry.number("max_hours", 1.0),
        initial=entry.number("state_of_charge_initial", 0.0),
        final=0.0,
        charge_efficiency=entry.number("efficiency_store", 1.0),
        discharge_efficiency=entry.number("efficiency_dispatch", 1.0),
        discharge_cost=entry.number("marginal_cost", 0.0),
    )
    if store.charge_efficiency == 0:
        _add_useless_pump(draft, who, store.charge_limit)
        store = replace(store, charge_limit=0.0, charge_efficiency=1.0)
    add_store(draft, entry, who, store)


def _add_useless_pump(draft: Draft, who: Participant, size: float) -> None:
    """A pump that stores nothing, as a reservoir is often given, can still take energy for nothing."""
    if size:
        quantity = np.full(draft.periods, size)
        name = f"{who.name} (pumping)"
        draft.add(Bid(name, bus=who.bus, owner=who.owner, side="buy", quantity=quantity, price=0 * quantity))
        draft.note("pumps with an 'efficiency_store' of 0 are bids to buy at a price of 0", who.name)


def read_store(draft: Draft, entry: Entry) -> None:
    """It has no limit on power, so it gets one that fills it in a period."""
    who = _participant(draft, entry, "e_cyclic", "e_initial", ("p_set", "e_set"))
    entry.refuse_any({"marginal_cost": "a store's cost of discharging that is earned back on charging"})
    size = entry.number("e_nom", 0.0)
    bottom = size * entry.number("e_min_pu", 0.0)
    top = size * entry.number("e_max_pu", 1.0)
    power = (top - bottom) / draft.hours
    initial = entry.number("e_initial", 0.0)
    store = Reservoir(
        charge_limit=power, discharge_limit=power, bottom=bottom, top=top, initial=initial, final=bottom
    )
    add_store(draft, entry, who, store)
