"""A `ModelData` as a case."""

from functools import partial
from typing import Any

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.readers.findings import Findings
from market.readers.json_files.values import members
from market.readers.peers.draft import Draft
from market.readers.peers.egret import network, participants, reserves
from market.readers.peers.egret.keys import SYSTEM
from market.readers.peers.entry import Entry, Unusable
from market.readers.peers.penalties import add_dumping, add_shedding, hold_hard, withdrawals

_ELEMENTS = (
    "bus",
    "load",
    "shunt",
    "generator",
    "storage",
    "branch",
    "dc_branch",
    "contingency",
    "interface",
    "area",
    "zone",
)
_HORIZON = ("time_keys", "time_period_length_minutes")
_MISMATCH_COST = 1e6
"""Egret's default penalty per MWh of load that is not served, or of surplus."""


def read_egret(data: dict[str, Any], name: str, findings: Findings) -> Case:
    draft = Draft("Egret", findings)
    top = draft.sections("top level", data, ("system", "elements"))
    draft.read("system", "", {key: top["system"].get(key) for key in _HORIZON}, _horizon)
    draft.stop_if_refused()
    draft.read("system", "", top["system"], partial(_system, top["elements"]))
    return draft.case(name)


def _horizon(draft: Draft, entry: Entry) -> None:
    if entry.get("time_keys") is None:
        raise Unusable("it has no 'time_keys', so it is a power flow case and no unit commitment")
    draft.labels = entry.items("time_keys")
    draft.set_horizon(len(draft.labels), entry.number("time_period_length_minutes", 60.0))


def _system(elements: dict[str, Any], draft: Draft, system: Entry) -> None:
    """The system's entry stays open while the elements are read, since its penalties come after them."""
    providers = reserves.Providers(reserve=bool(system.series("reserve_requirement", 0.0).any()))
    reserves.read_requirements(providers, system)
    beyond_load = _elements(elements, providers, draft, system.number("baseMVA"))
    mismatch = system.number("load_mismatch_cost", _MISMATCH_COST)
    if draft.contingencies:
        key = "contingency_flow_violation_cost"
        hold_hard(draft, system, key, system.number(key, mismatch / 2))
    add_shedding(draft, np.full(draft.periods, mismatch), beyond_load)
    add_dumping(draft, np.full(draft.periods, mismatch))
    reserves.add_products(providers, draft, system, mismatch)
    system.asked.update(_HORIZON)
    system.skip(SYSTEM)


def _elements(
    elements: dict[str, Any], providers: reserves.Providers, draft: Draft, base_mva: float
) -> dict[str, Array]:
    """Returns, by bus, what stores and generators can withdraw. Egret may shed that as it sheds load."""
    listed = draft.sections("elements", elements, _ELEMENTS)
    # Any of these may become a bid, and each bus has two for its penalties.
    count = sum(len(listed[kind]) for kind in ("generator", "storage", "load", "bus", "bus"))
    draft.check_size(
        participants=count,
        series=2 * count,
        buses=len(listed["bus"]),
        lines=sum(len(listed[kind]) for kind in ("branch", "dc_branch", "interface")),
        products=len(listed["area"]),
    )
    active = {kind: _in_service(draft, kind, entries) for kind, entries in listed.items()}
    draft.read_all("bus", active["bus"], network.read_bus)
    draft.require_buses()
    draft.read_all("area", active["area"], partial(reserves.read_area, providers))
    draft.read_all("zone", active["zone"], reserves.read_zone)
    draft.read_all("generator", active["generator"], partial(participants.read_generator, providers))
    draft.read_all("storage", active["storage"], participants.read_storage)
    beyond_load = withdrawals(draft)
    draft.read_all("load", active["load"], partial(participants.read_load, providers))
    draft.read_all("shunt", active["shunt"], partial(participants.read_shunt, providers))
    draft.read_all("branch", active["branch"], partial(network.read_branch, base_mva))
    draft.read_all("dc_branch", active["dc_branch"], network.read_dc_branch)
    draft.read_all("contingency", active["contingency"], partial(network.read_contingency, listed["branch"]))
    network.set_zones(draft, active["interface"])
    draft.read_all("interface", active["interface"], partial(network.read_interface, listed["branch"]))
    draft.require_one_island()
    return beyond_load


def _in_service(draft: Draft, kind: str, entries: dict[str, Any]) -> dict[str, Any]:
    kept = {}
    for name, given in entries.items():
        if not isinstance(given, dict):
            kept[name] = given
            continue
        values = dict(members(given, f"{kind} {name!r}", draft.findings.problems))
        in_service = values.pop("in_service", True)
        if in_service not in (0, 1):
            draft.refused[kind, "'in_service' must be true or false, for all periods"].append(name)
        elif in_service:
            kept[name] = values
        else:
            draft.note("left out, as they are out of service", name)
    return kept
