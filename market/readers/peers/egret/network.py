"""Buses, branches, contingencies and interfaces, as in Egret's default network model, by PTDF."""

from collections.abc import Collection
from math import inf, radians
from typing import Any

import networkx as nx

from market.case.network import Interface, Line, Link
from market.readers.peers.draft import Draft
from market.readers.peers.egret.keys import BRANCH, BUS
from market.readers.peers.entry import Entry, Unusable, as_text
from market.readers.peers.penalties import hold_hard
from market.validation.messages import shown, suggestion

_UNLIMITED = 1e9
"""MW that stand for no limit on an interface, which needs a finite one."""


def read_bus(draft: Draft, entry: Entry) -> None:
    draft.add_bus(entry.name)
    if area := entry.text("area", ""):
        draft.zones[entry.name] = area
    entry.skip(BUS)


def read_branch(base_mva: float, draft: Draft, entry: Entry) -> None:
    reactance = entry.number("reactance")
    degrees = 0.0
    if entry.text("branch_type", "line") == "transformer":
        reactance *= entry.number("transformer_tap_ratio", 1.0)
        degrees = entry.number("transformer_phase_shift", 0.0)
    line = Line(
        entry.name,
        source=draft.bus(entry, "from_bus"),
        target=draft.bus(entry, "to_bus"),
        reactance=reactance,
        limit=entry.limit("rating_long_term"),
        emergency_limit=entry.limit("rating_emergency"),
        shift=-base_mva * radians(degrees) / reactance if degrees and reactance else 0.0,
    )
    _penalty(draft, entry)
    _add_unless_out(draft, entry, line)


def read_dc_branch(draft: Draft, entry: Entry) -> None:
    source = draft.bus(entry, "from_bus")
    link = Link(entry.name, source, draft.bus(entry, "to_bus"), entry.number("rating_long_term"))
    # The unit commitment takes a DC branch as lossless, and its limit as hard.
    entry.skip({"loss0", "loss_factor", "violation_penalty"})
    _add_unless_out(draft, entry, link)


def _add_unless_out(draft: Draft, entry: Entry, branch: Line | Link) -> None:
    out = entry.flags("planned_outage")
    if all(out):
        draft.note("left out, as they are out of service", entry.name)
    else:
        draft.add_branch(branch)
        if any(out):
            entry.refuse("an outage in only some periods ('planned_outage')")
    entry.skip(BRANCH)


def _penalty(draft: Draft, entry: Entry) -> None:
    if entry.get("violation_penalty") is not None:
        hold_hard(draft, entry, "violation_penalty", entry.number("violation_penalty"))


def _line_named(draft: Draft, listed: Collection[str], name: str) -> Line | None:
    """The line, or nothing for one that is `listed` in the file but out of service."""
    if name not in listed:
        raise Unusable(f"unknown branch {shown(name)}{suggestion(name, listed)}")
    branch = draft.branches.get(name)
    return branch if isinstance(branch, Line) else None


def read_contingency(listed: Collection[str], draft: Draft, entry: Entry) -> None:
    outage = entry.need("branch_contingency")
    if isinstance(outage, list) and len(outage) != 1:
        raise Unusable("the outage of several branches at once cannot be modelled")
    name = as_text("branch_contingency", outage[0] if isinstance(outage, list) else outage)
    if _line_named(draft, listed, name):
        draft.contingencies.append(name)
    _penalty(draft, entry)
    entry.skip({"id", "name", "monitored_branches"})


def set_zones(draft: Draft, interfaces: dict[str, Any]) -> None:
    """Our interfaces lie between zones, so the zones become the parts that all interfaces cut apart."""
    lists = [entry.get("lines") for entry in interfaces.values() if isinstance(entry, dict)]
    cut = {str(name) for names in lists if isinstance(names, list) for name in names}
    if cut:
        graph = draft.graph(without=cut)
        first: dict[str, str] = {}
        for bus in draft.load:
            if bus not in first:
                first |= dict.fromkeys(nx.node_connected_component(graph, bus), bus)
        draft.zones = {bus: first[bus] for bus in draft.load}
        draft.findings.notes.append(
            "the zones are the parts between the interfaces, each named after its first bus"
        )


def read_interface(listed: Collection[str], draft: Draft, entry: Entry) -> None:
    names = [as_text("lines", name) for name in entry.items("lines")]
    signs = entry.items("line_orientation")
    if len(signs) != len(names) or any(sign not in (-1, 0, 1) for sign in signs):
        raise Unusable("'line_orientation' needs 1, 0 or -1 for each of its 'lines'")
    crossings = {
        line.name: (draft.zones[line.source], draft.zones[line.target])[:: int(sign)]
        for name, sign in zip(names, signs, strict=True)
        if (line := _line_named(draft, listed, name)) and sign
    }
    most = min(entry.limit("maximum_limit"), _UNLIMITED)
    least = -_UNLIMITED if entry.get("minimum_limit") == -inf else entry.number("minimum_limit", -_UNLIMITED)
    _penalty(draft, entry)
    entry.skip({"id", "name", "pf", "pf_violation"})
    if not least <= 0 <= most:
        entry.refuse("an interface that forces a flow")
    if not crossings:
        return
    source, target = next(iter(crossings.values()))
    between = {
        branch.name: (source, target)
        for branch in draft.branches.values()
        if {draft.zones[branch.source], draft.zones[branch.target]} == {source, target}
    }
    if source == target or crossings != between:
        entry.refuse("an interface that is not all the branches from one part of the network to another")
    draft.interfaces.append(Interface(entry.name, source, target, most, abs(least)))
