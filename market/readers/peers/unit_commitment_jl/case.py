"""An instance as a case. Prices and penalties are per MW and time step there, and per MWh here."""

import re
from functools import partial
from typing import Any

from market.case import Case, Product
from market.case.participants import Bid, Side
from market.readers.findings import Findings
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable
from market.readers.peers.interfaces import set_zones
from market.readers.peers.penalties import add_product, add_shedding
from market.readers.peers.unit_commitment_jl import network
from market.readers.peers.unit_commitment_jl.generators import Eligible, read_generator, read_storage
from market.validation.messages import shown

_PARTICIPANTS = ("Generators", "Storage units", "Price-sensitive loads", "Virtual transactions")
_NETWORK = ("Buses", "Transmission lines", "Branches", "Shunt devices", "Interfaces", "Contingencies")
_SECTIONS = ("Parameters", *_PARTICIPANTS, *_NETWORK, "Reserves")
_VIRTUALS: dict[str, tuple[Side, str]] = {
    "INC": ("sell", "Offer price ($/MW)"),
    "DEC": ("buy", "Bid price ($/MW)"),
}
_BALANCE_PENALTY = "Power balance penalty ($/MW)"


def read_unit_commitment_jl(data: dict[str, Any], name: str, findings: Findings) -> Case:
    draft = Draft("UnitCommitment.jl", findings)
    sections = draft.sections("top level", data, _SECTIONS, unused=("SOURCE", "LICENSE"))
    draft.read("Parameters", "", sections["Parameters"], _horizon)
    draft.stop_if_refused()
    # Any of these may become a bid, as each bus has one for its penalty.
    count = sum(len(sections[key]) for key in (*_PARTICIPANTS, "Buses"))
    branches = sections["Transmission lines"] | sections["Branches"]
    draft.check_size(
        participants=count,
        series=2 * count,
        buses=len(sections["Buses"]),
        lines=len(branches) + len(sections["Interfaces"]),
        products=len(sections["Reserves"]),
    )
    eligible: Eligible = {reserve: [] for reserve in sections["Reserves"]}
    draft.read_all("bus", sections["Buses"], network.read_bus)
    draft.require_buses()
    draft.read_all("generator", sections["Generators"], partial(read_generator, eligible))
    draft.read_all("storage unit", sections["Storage units"], read_storage)
    draft.read_all("price-sensitive load", sections["Price-sensitive loads"], _elastic_load)
    draft.read_all("virtual transaction", sections["Virtual transactions"], _virtual)
    draft.read_all("line", sections["Transmission lines"], network.read_line)
    draft.read_all("branch", sections["Branches"], network.read_branch)
    draft.read_all("contingency", sections["Contingencies"], partial(network.read_contingency, branches))
    weights = [entry.get("Branches") for entry in sections["Interfaces"].values() if isinstance(entry, dict)]
    set_zones(draft, {name for names in weights if isinstance(names, dict) for name in names})
    draft.read_all("interface", sections["Interfaces"], partial(network.read_interface, branches))
    draft.require_one_island()
    draft.read("Parameters", "", {_BALANCE_PENALTY: sections["Parameters"].get(_BALANCE_PENALTY)}, _shedding)
    # After the shedding, which does not cover what shunts draw.
    base_mva = sections["Parameters"].get("Base MVA") or 100.0
    draft.read_all("shunt device", sections["Shunt devices"], partial(network.read_shunt, base_mva))
    draft.read_all("reserve", sections["Reserves"], partial(_reserve, eligible))
    return draft.case(name)


def _horizon(draft: Draft, entry: Entry) -> None:
    version = entry.text("Version")
    if not re.fullmatch(r"v?0\.[345](\.\d+)?", version):
        raise Unusable(f"version {shown(version)} of the format cannot be read, only 0.3 to 0.5")
    lengths = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
    given = {entry.number(key) * minutes for key, minutes in lengths.items() if entry.get(key) is not None}
    if len(given) != 1:
        raise Unusable("it needs one length: 'Time horizon (h)' or 'Time horizon (min)'")
    step = entry.number("Time step (min)", 60.0)
    if step <= 0 or not (periods := given.pop() / step).is_integer():
        raise Unusable("the horizon must be a whole number of time steps")
    draft.set_horizon(int(periods), step)
    entry.get(_BALANCE_PENALTY)
    entry.number("Base MVA", 100.0)
    entry.skip({"Investment cost weight"})
    # Since 0.3 each reserve has its own penalty, and the two for the whole system are not used.
    entry.skip(
        {"Scenario name", "Scenario weight", "Reserve shortfall penalty ($/MW)", "Flexiramp penalty ($/MW)"}
    )


def _shedding(draft: Draft, entry: Entry) -> None:
    """A negative penalty means that all load must be served, as it must here."""
    if ((penalty := entry.series(_BALANCE_PENALTY, 1000.0)) >= 0).all():
        add_shedding(draft, penalty / draft.hours)
    elif (penalty >= 0).any():
        entry.refuse(f"a {_BALANCE_PENALTY!r} that is negative in only some periods")


def _elastic_load(draft: Draft, entry: Entry) -> None:
    price = entry.series("Revenue ($/MW)") / draft.hours
    bus = draft.bus(entry, "Bus")
    draft.add(Bid(entry.name, bus=bus, side="buy", quantity=entry.series("Demand (MW)"), price=price))


def _virtual(draft: Draft, entry: Entry) -> None:
    """A virtual offer to sell (INC) or bid to buy (DEC)."""
    kind = entry.text("Type").upper()
    if kind not in _VIRTUALS:
        raise Unusable(
            f"a virtual transaction of the type {shown(kind)} cannot be modelled, only INC and DEC"
        )
    side, key = _VIRTUALS[kind]
    quantity = entry.series("Maximum quantity (MW)")
    price = entry.series(key) / draft.hours
    bus = draft.bus(entry, "Bus")
    draft.add(Bid(entry.name, bus=bus, technology="virtual", side=side, quantity=quantity, price=price))


def _reserve(eligible: Eligible, draft: Draft, entry: Entry) -> None:
    kind = entry.text("Type")
    if kind.lower() != "spinning":
        entry.refuse(f"a reserve of the type {shown(kind)}")
    entry.refuse_any({"Parent": "a reserve that also counts towards another"})
    product = Product(entry.name, entry.series("Amount (MW)"), eligible=tuple(eligible[entry.name]))
    penalty = entry.number("Shortfall penalty ($/MW)", -1.0)
    add_product(draft, product, penalty / draft.hours if penalty >= 0 else None)
