"""The tools' penalties.

They miss a limit whenever its penalty is cheaper, and we only on a day that cannot be served. So a penalty
on energy becomes a participant that offers the slack at that price, and one on reserve a demand curve.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from market.case import Product, ShortageStep
from market.case.arrays import Array
from market.case.participants import Bid, Renewable, Side, Store, Unit
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry

PENALTY = "penalty"
"""The technology of the participants that stand for penalties."""


def withdrawals(draft: Draft) -> dict[str, Array]:
    """By bus, the most that the stores and the buyers read so far can take."""
    most = {bus: np.zeros(draft.periods) for bus in draft.load}
    for buyer in draft.participants.values():
        if isinstance(buyer, Store):
            most[buyer.bus] += buyer.charge_limit
        elif isinstance(buyer, Bid) and buyer.side == "buy":
            most[buyer.bus] += buyer.quantity.sum(axis=0)
    return most


def add_shedding(draft: Draft, price: Array, beyond_load: Mapping[str, Array] | None = None) -> None:
    """Each bus's load may go unserved, and so may what is withdrawn there `beyond_load`."""
    for bus, load in draft.load.items():
        quantity = load.clip(min=0) + (beyond_load[bus] if beyond_load else 0)
        _add_slack(draft, f"unserved at {bus}", bus, "sell", quantity, price)
    if price.max() > 0:
        draft.settings["price_cap"] = float(price.max())
    draft.findings.notes.append(
        f"{draft.tool} leaves load unserved when its penalty, {price.max():,.10g} per MWh, is cheaper than "
        "serving it; the bids named 'unserved at BUS' represent that, and count in the production cost"
    )


def add_dumping(draft: Draft, price: Array) -> None:
    """All that can be injected at a bus may be thrown away there."""
    most = {bus: (-load).clip(min=0) for bus, load in draft.load.items()}
    for supplier in draft.participants.values():
        if isinstance(supplier, Unit | Renewable):
            most[supplier.bus] += draft.availability.get(supplier.name, supplier.maximum)
        elif isinstance(supplier, Store):
            most[supplier.bus] += supplier.discharge_limit
        elif isinstance(supplier, Bid) and supplier.side == "sell" and supplier.technology != PENALTY:
            most[supplier.bus] += supplier.quantity.sum(axis=0)
    for bus, quantity in most.items():
        _add_slack(draft, f"surplus at {bus}", bus, "buy", quantity, -price)
    draft.findings.notes.append(
        "the bids named 'surplus at BUS' represent output that is thrown away at the penalty for imbalance"
    )


def _add_slack(draft: Draft, name: str, bus: str, side: Side, quantity: Array, price: Array) -> None:
    if quantity.any():
        draft.add(Bid(name, bus=bus, technology=PENALTY, side=side, quantity=quantity, price=price))


def add_product(draft: Draft, product: Product, penalty: float | None) -> None:
    """An upward reserve product that names its units. With a `penalty` it may fall short at that price."""
    if not product.requirement.any():
        return
    if penalty is None:
        if not product.eligible and not draft.refused:
            draft.findings.problems.append(f"reserve {product.name!r}: no unit is eligible for it")
    elif penalty == 0 or not product.eligible:
        # No schedule holds any. To us a product that names no units would be open to all.
        cause = "no unit is eligible for it" if penalty else "it costs nothing to miss"
        fine = penalty * product.requirement.sum() * draft.hours
        draft.findings.notes.append(
            f"reserve {product.name!r} is not bought, as {cause}; that adds {fine:,.10g} to {draft.tool}'s "
            "objective, and nothing to Unravel's"
        )
        product = replace(product, requirement=0 * product.requirement)
    else:
        product = replace(product, demand_curve=(ShortageStep(penalty),))
    draft.products.append(product)


def hold_hard(draft: Draft, entry: Entry, key: str, penalty: float) -> None:
    """A flow limit that the tool may exceed at `penalty` per MWh. Ours cannot be exceeded.

    A penalty within the units' own costs is meant to be paid, and is refused. A higher one is a last resort.
    """
    if penalty <= draft.dearest_energy:
        entry.refuse(f"a flow limit that may be exceeded at a penalty no dearer than generation ({key!r})")
    else:
        draft.note(
            f"results can differ from {draft.tool} where a flow limit's shadow price is above its penalty "
            f"of {penalty:,.10g} per MWh, since Unravel never exceeds these limits",
            entry.name or key,
        )
