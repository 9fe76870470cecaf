"""Lines, transformers and links."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import inf, radians
from typing import Any

import networkx as nx
import numpy as np

from market.case.network import Line, Link
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry
from market.readers.peers.pypsa.generators import COMMITMENT, RAMPS, is_set

_BASE_MVA = 100
"""PyPSA's own base is 1 MVA, on which reactances are hard to read."""
_DERIVED = ("s_nom", "s_nom_mod", "type", "length", "num_parallel", "tap_ratio", "tap_position")
"""What reaches the case through PyPSA's own calculation of the grid."""


def with_impedances(pypsa: Any, network: Any) -> Any:
    """A copy of the grid with standard types applied and impedances per unit."""
    grid = pypsa.Network()
    for name in ("Bus", "Line", "Transformer", "LineType", "TransformerType"):
        grid.components[name].static = network.components[name].static.copy()
    grid.calculate_dependent_values()
    return grid


def read_passive(derived: Mapping[str, Any], carriers: Mapping[str, str], draft: Draft, entry: Entry) -> None:
    """A line or transformer, with its row of the grid `with_impedances`."""
    row = derived[entry.name]
    source = draft.bus(entry, "bus0")
    # Off the AC grid, flows divide by resistance.
    key = "x" if carriers[source] == "AC" else "r"
    impedance = entry.constant(key, float(row[f"{key}_pu_eff"]))
    if entry.number("phase_shift_min", 0.0) < entry.number("phase_shift_max", 0.0):
        entry.refuse("a phase shift that the optimisation chooses ('phase_shift_min', 'phase_shift_max')")
    typed = row.get("phase_shift", 0.0)
    degrees = entry.number("phase_shift") if isinstance(entry.get("phase_shift"), np.ndarray) else typed
    angle = entry.limit("v_ang_max")
    line = Line(
        entry.name,
        source=source,
        target=draft.bus(entry, "bus1"),
        reactance=impedance * _BASE_MVA,
        limit=row["s_nom"] * entry.number("s_max_pu", 1.0),
    )
    if impedance and degrees:
        line = replace(line, shift=-radians(degrees) / impedance)
    if row["x_pu_eff"] and angle < inf and row.get("carrier", "AC") == "AC":
        reach = radians(angle) / row["x_pu_eff"]
        line = replace(line, min_flow=line.shift - reach, max_flow=line.shift + reach)
    if line.limit == 0:
        # PyPSA holds its flow at 0, which still ties the angles of its ends together.
        line = replace(line, limit=inf, min_flow=0.0, max_flow=0.0)
        draft.note(
            "lines with a capacity of 0 carry no flow, but keep the voltage angles at their ends equal, as "
            "in PyPSA",
            entry.name,
        )
    entry.asked.update({key, *_DERIVED})
    draft.add_branch(line)


def fill_radial_reactances(draft: Draft) -> None:
    """PyPSA needs no reactance for a line that is in no loop, and its flow depends on none."""
    links = [name for name, branch in draft.branches.items() if isinstance(branch, Link)]
    radial = {frozenset(ends) for ends in nx.bridges(draft.graph(without=links))}
    for name, line in draft.branches.items():
        if isinstance(line, Line) and not line.reactance and frozenset((line.source, line.target)) in radial:
            draft.branches[name] = replace(line, reactance=1.0)
            draft.note(
                "radial lines without a reactance were given a reactance of 1, which changes no flow", name
            )


def read_link(draft: Draft, entry: Entry) -> None:
    ports = [key for key in entry.values if re.fullmatch(r"bus([2-9]|\d\d+)", key)]
    entry.refuse_any(dict.fromkeys(ports, "sector coupling by a link with more than two buses"))
    entry.skip([key for key in entry.values if re.fullmatch(r"(efficiency|delay|cyclic_delay)\d+", key)])
    entry.refuse_any(
        {
            "committable": "commitment of a link",
            "marginal_cost_quadratic": "a quadratic cost",
            "maintainable": "scheduling maintenance",
            "delay": "a delay",
        }
    )
    for key in RAMPS:
        if is_set(entry, key):
            entry.refuse(f"a ramp limit on a link ({key!r})")
    size = entry.number("p_nom", 0.0)
    least = size * entry.number("p_min_pu", 0.0)
    most = size * entry.number("p_max_pu", 1.0)
    if is_set(entry, "p_set"):
        least, most = max(least, entry.number("p_set")), min(most, entry.number("p_set"))
    if most < 0:
        entry.refuse("a flow that must run from 'bus1' to 'bus0'", "turn the link round")
    link = Link(
        entry.name,
        source=draft.bus(entry, "bus0"),
        target=draft.bus(entry, "bus1"),
        limit=most,
        reverse_limit=None if least > 0 else abs(least),
        min_flow=least if least > 0 else None,
        cost=entry.number("marginal_cost", 0.0),
        efficiency=entry.number("efficiency", 1.0),
    )
    entry.skip(COMMITMENT)
    draft.add_branch(link)
