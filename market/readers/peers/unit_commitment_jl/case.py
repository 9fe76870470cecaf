"""An instance as a case. Prices and penalties are per MW and time step there, and per MWh here."""

import re
from functools import partial
from math import inf
from typing import Any

from market.case import Case, Product
from market.case.network import Line
from market.case.participants import Bid
from market.readers.findings import Findings
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, as_text
from market.readers.peers.penalties import add_product, add_shedding, hold_hard
from market.readers.peers.unit_commitment_jl.generators import Eligible, read_generator, read_storage
from market.validation.messages import shown, suggestion

_SECTIONS = (
    "Parameters",
    "Buses",
    "Generators",
    "Storage units",
    "Price-sensitive loads",
    "Transmission lines",
    "Contingencies",
    "Reserves",
)
_BALANCE_PENALTY = "Power balance penalty ($/MW)"


def read_unit_commitment_jl(data: dict[str, Any], name: str, findings: Findings) -> Case:
    draft = Draft("UnitCommitment.jl", findings)
    sections = draft.sections("top level", data, _SECTIONS, unused=("SOURCE", "LICENSE"))
    draft.read("Parameters", "", sections["Parameters"], _horizon)
    draft.stop_if_refused()
    # Any of these may become a bid, as each bus has one for its penalty.
    count = sum(
        len(sections[key]) for key in ("Generators", "Storage units", "Price-sensitive loads", "Buses")
    )
    draft.check_size(
        participants=count,
        series=2 * count,
        buses=len(sections["Buses"]),
        lines=len(sections["Transmission lines"]),
        products=len(sections["Reserves"]),
    )
    eligible: Eligible = {reserve: [] for reserve in sections["Reserves"]}
    draft.read_all("bus", sections["Buses"], _bus)
    draft.require_buses()
    draft.read_all("generator", sections["Generators"], partial(read_generator, eligible))
    draft.read_all("storage unit", sections["Storage units"], read_storage)
    draft.read_all("price-sensitive load", sections["Price-sensitive loads"], _elastic_load)
    draft.read_all("line", sections["Transmission lines"], _line)
    draft.read_all(
        "contingency", sections["Contingencies"], partial(_contingency, sections["Transmission lines"])
    )
    draft.require_one_island()
    draft.read("Parameters", "", {_BALANCE_PENALTY: sections["Parameters"].get(_BALANCE_PENALTY)}, _shedding)
    draft.read_all("reserve", sections["Reserves"], partial(_reserve, eligible))
    return draft.case(name)


def _horizon(draft: Draft, entry: Entry) -> None:
    version = entry.text("Version")
    if not re.fullmatch(r"v?0\.[34](\.\d+)?", version):
        raise Unusable(f"version {shown(version)} of the format cannot be read, only 0.3 and 0.4")
    lengths = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
    given = {entry.number(key) * minutes for key, minutes in lengths.items() if entry.get(key) is not None}
    if len(given) != 1:
        raise Unusable("it needs one length: 'Time horizon (h)' or 'Time horizon (min)'")
    step = entry.number("Time step (min)", 60.0)
    if step <= 0 or not (periods := given.pop() / step).is_integer():
        raise Unusable("the horizon must be a whole number of time steps")
    draft.set_horizon(int(periods), step)
    entry.get(_BALANCE_PENALTY)
    # Since 0.3 each reserve has its own penalty, and the two for the whole system are not used.
    entry.skip(
        {"Scenario name", "Scenario weight", "Reserve shortfall penalty ($/MW)", "Flexiramp penalty ($/MW)"}
    )


def _shedding(draft: Draft, entry: Entry) -> None:
    add_shedding(draft, entry.series(_BALANCE_PENALTY, 1000.0) / draft.hours)


def _bus(draft: Draft, entry: Entry) -> None:
    draft.add_bus(entry.name)
    draft.load[entry.name] += entry.series("Load (MW)")


def _elastic_load(draft: Draft, entry: Entry) -> None:
    price = entry.series("Revenue ($/MW)") / draft.hours
    bus = draft.bus(entry, "Bus")
    draft.add(Bid(entry.name, bus=bus, side="buy", quantity=entry.series("Demand (MW)"), price=price))


def _line(draft: Draft, entry: Entry) -> None:
    """Flows follow the susceptance, whatever the reactance is said to be."""
    susceptance = entry.number("Susceptance (S)")
    if susceptance == 0:
        raise Unusable("'Susceptance (S)' cannot be 0")
    line = Line(
        entry.name,
        source=draft.bus(entry, "Source bus"),
        target=draft.bus(entry, "Target bus"),
        reactance=1 / susceptance,
        limit=entry.limit("Normal flow limit (MW)"),
        emergency_limit=entry.limit("Emergency flow limit (MW)"),
    )
    draft.add_branch(line)
    key = "Flow limit penalty ($/MW)"
    penalty = float(entry.series(key, 5000.0).min()) / draft.hours
    if line.limit < inf or line.emergency_limit != inf:
        hold_hard(draft, entry, key, penalty)
    entry.skip({"Reactance (ohms)"})


def _contingency(lines: dict[str, Any], draft: Draft, entry: Entry) -> None:
    entry.refuse_any(dict.fromkeys(("Affected generators", "Affected units"), "the outage of a generator"))
    affected = [as_text("Affected lines", name) for name in entry.items("Affected lines", [])]
    if len(affected) > 1:
        entry.refuse("the outage of several lines at once")
    for name in affected:
        if name not in lines:
            raise Unusable(f"unknown line {shown(name)}{suggestion(name, lines)}")
    draft.contingencies += affected


def _reserve(eligible: Eligible, draft: Draft, entry: Entry) -> None:
    kind = entry.text("Type")
    if kind.lower() != "spinning":
        entry.refuse(f"a reserve of the type {shown(kind)}")
    product = Product(entry.name, entry.series("Amount (MW)"), eligible=tuple(eligible[entry.name]))
    penalty = entry.number("Shortfall penalty ($/MW)", -1.0)
    add_product(draft, product, penalty / draft.hours if penalty >= 0 else None)
