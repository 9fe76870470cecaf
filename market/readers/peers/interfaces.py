"""Limits on the summed flow of named branches. Ours lie between zones, so theirs must cut the network."""

from collections.abc import Collection, Mapping
from math import inf

import networkx as nx

from market.case.network import Interface, Line
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable
from market.validation.messages import shown, suggestion

_UNLIMITED = 1e9
"""MW that stand for no limit on an interface, which needs a finite one."""


def line_named(draft: Draft, listed: Collection[str], name: str) -> Line | None:
    """The line, or nothing for one that is `listed` in the file but out of service."""
    if name not in listed:
        raise Unusable(f"unknown branch {shown(name)}{suggestion(name, listed)}")
    branch = draft.branches.get(name)
    return branch if isinstance(branch, Line) else None


def set_zones(draft: Draft, cut: Collection[str]) -> None:
    """The zones become the parts that the interfaces' branches, `cut`, hold apart."""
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


def add_interface(
    draft: Draft, entry: Entry, listed: Collection[str], signs: Mapping[str, int], limits: tuple[str, str]
) -> None:
    """`signs` says by branch which way its flow counts, and `limits` are the keys of its bounds."""
    crossings = {
        line.name: (draft.zones[line.source], draft.zones[line.target])[::sign]
        for name, sign in signs.items()
        if (line := line_named(draft, listed, name)) and sign
    }
    least = -_UNLIMITED if entry.get(limits[0]) == -inf else entry.number(limits[0], -_UNLIMITED)
    most = min(entry.limit(limits[1]), _UNLIMITED)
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
