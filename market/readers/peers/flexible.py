"""What needs no commitment: generators between two series, elastic loads and stores."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from market.case import LONG_AGO
from market.case.arrays import Array
from market.case.participants import Bid, Participant, Renewable, Store, Unit
from market.readers.document.varying import linear_curves
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, varies
from market.readers.peers.units import History, add_unit, with_curves
from market.validation.values import TOLERANCE, when


@dataclass(frozen=True)
class Span:
    """By period: the least and the most injection in MW, which may be negative, and its cost per MWh."""

    low: Array
    high: Array
    cost: Array


def add_span(draft: Draft, entry: Entry, who: Participant, span: Span) -> None:
    """A renewable where that can hold it; else a unit that must run, or bids to sell and to buy."""
    if (crossed := span.low > span.high + TOLERANCE).any():
        raise Unusable(f"its minimum output is above its maximum in {when(crossed)}")
    low = np.minimum(span.low, span.high)
    where: dict[str, Any] = {"bus": who.bus, "owner": who.owner, "technology": who.technology}
    if low.min() >= 0 and not varies(span.cost):
        draft.add(Renewable(who.name, minimum=low, maximum=span.high, cost=float(span.cost[0]), **where))
    elif low.min() >= 0 and low.max() > 0:
        history = History(True, LONG_AGO, None, "")
        curve, series = with_curves(linear_curves(low, span.high, span.cost), history)
        add_unit(
            draft, entry, Unit(who.name, curve=curve, must_run=True, **where), series, history, span.high
        )
    elif low.max() > 0:
        entry.refuse("a minimum output above 0 together with consumption")
    elif span.high.min() < 0:
        entry.refuse("a generator that must consume", "make that part a load")
    else:
        sells = span.high.any()
        if sells:
            draft.add(Bid(who.name, side="sell", quantity=span.high, price=span.cost, **where))
        if low.any():
            name = f"{who.name} (buying)" if sells else who.name
            draft.add(Bid(name, side="buy", quantity=np.abs(low), price=span.cost, **where))


@dataclass(frozen=True, kw_only=True)
class Reservoir:
    """A store as the tools describe it: levels in MWh inside it, and a loss on the way in and on the way out.

    Attributes:
        final: the least level at the end.
        charge_cost, discharge_cost: per MWh at the bus.
    """

    charge_limit: float
    discharge_limit: float
    bottom: float = 0.0
    top: float
    initial: float
    final: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    charge_cost: float = 0.0
    discharge_cost: float = 0.0


def add_store(draft: Draft, entry: Entry, who: Participant, store: Reservoir) -> None:
    """Our levels are what can be delivered: the energy above the bottom, less the loss on the way out."""
    if not (0 < store.charge_efficiency <= 1 and 0 < store.discharge_efficiency <= 1):
        raise Unusable("its efficiencies must be above 0 and at most 1")
    if not store.bottom - TOLERANCE <= store.initial <= store.top + TOLERANCE:
        entry.refuse("an initial level outside the store's limits")
    final = max(store.final, store.bottom)
    # A store that ends where it began delivers a fixed share of what it takes.
    if store.charge_cost and abs(final - store.initial) > TOLERANCE:
        entry.refuse("a cost of charging, in a store whose final level is not its initial one,")
    efficiency = store.charge_efficiency * store.discharge_efficiency
    if store.discharge_cost + store.charge_cost / efficiency < 0:
        entry.refuse(
            "a negative cost of storage, which pays it to waste energy,", "set the cost to 0 or more"
        )
    added = draft.add(
        Store(
            who.name,
            bus=who.bus,
            owner=who.owner,
            technology=who.technology,
            charge_limit=store.charge_limit,
            discharge_limit=store.discharge_limit,
            capacity=(store.top - store.bottom) * store.discharge_efficiency,
            efficiency=efficiency,
            cost=store.discharge_cost + store.charge_cost / efficiency,
            final_level=(final - store.bottom) * store.discharge_efficiency,
        )
    )
    draft.levels[added.name] = (store.initial - store.bottom) * store.discharge_efficiency
    if store.charge_cost:
        draft.note("the cost of charging these stores is counted when they discharge the energy", added.name)
    if store.charge_limit and (efficiency < 1 or store.charge_cost):
        draft.note(
            f"results can differ from {draft.tool} where it pays to waste energy, as at a negative price: "
            "in Unravel these stores may share a period between charging and discharging",
            added.name,
        )
