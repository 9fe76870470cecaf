"""Buses, branches, shunts, interfaces and contingencies, as in its default model by shift factors."""

from collections.abc import Collection
from math import inf

import numpy as np

from market.case.network import Line
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, as_number, as_text
from market.readers.peers.interfaces import add_interface
from market.readers.peers.penalties import hold_hard
from market.validation.messages import shown, suggestion

_PENALTY = "Flow limit penalty ($/MW)"
_ANGLES = {
    -inf: ("Minimum angle difference (rad)", "Angle difference min (rad)"),
    inf: ("Maximum angle difference (rad)", "Angle difference max (rad)"),
}
"""By their value where there is no limit. The manual has the first spelling, and its converter the second."""
_AC_ONLY = ("Shunt conductance (p.u.)", "Shunt susceptance (p.u.)", "Tap ratio (p.u.)", "Phase shift (rad)")


def read_bus(draft: Draft, entry: Entry) -> None:
    draft.add_bus(entry.name)
    draft.load[entry.name] += entry.series("Load (MW)")
    entry.skip({"Load (MVAr)", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)", "Bus type"})


def read_line(draft: Draft, entry: Entry) -> None:
    """Up to version 0.4, flows follow the susceptance, whatever the reactance is said to be."""
    susceptance = entry.number("Susceptance (S)")
    if susceptance == 0:
        raise Unusable("'Susceptance (S)' cannot be 0")
    _add_line(draft, entry, 1 / susceptance, "MW")
    entry.skip({"Reactance (ohms)"})


def read_branch(draft: Draft, entry: Entry) -> None:
    """From version 0.5, the susceptance is x / (r² + x²). Taps and phase shifts are for its AC models."""
    resistance = entry.number("Resistance (p.u.)", 0.0)
    reactance = entry.number("Reactance (p.u.)")
    if reactance == 0:
        raise Unusable("'Reactance (p.u.)' cannot be 0")
    _add_line(draft, entry, reactance + resistance * resistance / reactance, "MVA")
    entry.refuse_any({"Investment cost ($)": "investment"})
    for free, keys in _ANGLES.items():
        for key in (key for key in keys if entry.get(key, free) != free):
            entry.refuse(
                f"a limit on the angle ({key!r})",
                "UnitCommitment.jl's default network model does not support one either",
            )
    entry.skip({*_AC_ONLY, "Maximum parallel circuits", "Max number of parallel circuits"})


def _add_line(draft: Draft, entry: Entry, reactance: float, unit: str) -> None:
    line = Line(
        entry.name,
        source=draft.bus(entry, "Source bus"),
        target=draft.bus(entry, "Target bus"),
        reactance=reactance,
        limit=entry.limit(f"Normal flow limit ({unit})"),
        emergency_limit=entry.limit(f"Emergency flow limit ({unit})"),
    )
    draft.add_branch(line)
    _penalty(draft, entry, limited=line.limit < inf or line.emergency_limit != inf)


def _penalty(draft: Draft, entry: Entry, limited: bool) -> None:
    """A negative penalty means that the limit cannot be exceeded there either."""
    penalties = entry.series(_PENALTY, 5000.0)
    if limited and (penalties >= 0).any():
        hold_hard(draft, entry, _PENALTY, float(penalties[penalties >= 0].min()) / draft.hours)


def read_shunt(base_mva: float, draft: Draft, entry: Entry) -> None:
    """At nominal voltage its conductance is a load."""
    active = np.array([status is not False for status in entry.flags("Status")])
    draft.load[draft.bus(entry, "Bus")] += base_mva * entry.number("Conductance (p.u.)", 0.0) * active
    entry.skip({"Susceptance (p.u.)"})


def read_interface(branches: Collection[str], draft: Draft, entry: Entry) -> None:
    weights = entry.get("Branches", {})
    if not isinstance(weights, dict):
        raise Unusable(f"'Branches' must give a weight for each branch, not {shown(weights)}")
    if any(as_number("Branches", weight) not in (-1, 0, 1) for weight in weights.values()):
        raise Unusable("a branch's weight other than 1 or -1 cannot be modelled")
    signs = {name: int(weight) for name, weight in weights.items()}
    add_interface(draft, entry, branches, signs, ("Net flow lower limit (MW)", "Net flow upper limit (MW)"))
    _penalty(draft, entry, limited=True)


def read_contingency(branches: Collection[str], draft: Draft, entry: Entry) -> None:
    entry.refuse_any(dict.fromkeys(("Affected generators", "Affected units"), "the outage of a generator"))
    affected = [
        as_text(key, name) for key in ("Affected lines", "Affected branches") for name in entry.items(key, [])
    ]
    if len(affected) > 1:
        entry.refuse("the outage of several lines at once")
    for name in affected:
        if name not in branches:
            raise Unusable(f"unknown line {shown(name)}{suggestion(name, branches)}")
    draft.contingencies += affected
