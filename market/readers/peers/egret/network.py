"""Buses, branches, contingencies and interfaces, as in Egret's default network model, by PTDF."""

from collections.abc import Collection
from math import radians
from typing import Any

from market.case.network import Line, Link
from market.readers.peers import interfaces
from market.readers.peers.draft import Draft
from market.readers.peers.egret.keys import BRANCH, BUS
from market.readers.peers.entry import Entry, Unusable, as_text
from market.readers.peers.penalties import hold_hard


def read_bus(draft: Draft, entry: Entry) -> None:
    draft.add_bus(entry.name)
    if zone := entry.text("area", "") or entry.text("zone", ""):
        draft.zones[entry.name] = zone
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


def read_contingency(listed: Collection[str], draft: Draft, entry: Entry) -> None:
    outage = entry.need("branch_contingency")
    if isinstance(outage, list) and len(outage) != 1:
        raise Unusable("the outage of several branches at once cannot be modelled")
    name = as_text("branch_contingency", outage[0] if isinstance(outage, list) else outage)
    if interfaces.line_named(draft, listed, name):
        draft.contingencies.append(name)
    _penalty(draft, entry)
    entry.skip({"id", "name", "monitored_branches"})


def set_zones(draft: Draft, entries: dict[str, Any]) -> None:
    lists = [entry.get("lines") for entry in entries.values() if isinstance(entry, dict)]
    interfaces.set_zones(draft, {str(name) for names in lists if isinstance(names, list) for name in names})


def read_interface(listed: Collection[str], draft: Draft, entry: Entry) -> None:
    names = [as_text("lines", name) for name in entry.items("lines")]
    signs = entry.items("line_orientation")
    if len(signs) != len(names) or any(sign not in (-1, 0, 1) for sign in signs):
        raise Unusable("'line_orientation' needs 1, 0 or -1 for each of its 'lines'")
    by_line = dict(zip(names, map(int, signs), strict=True))
    interfaces.add_interface(draft, entry, listed, by_line, ("minimum_limit", "maximum_limit"))
    _penalty(draft, entry)
    entry.skip({"id", "name", "pf", "pf_violation"})
