"""A network as a case, from a file, a folder or Python."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from market.case import Case
from market.readers.findings import Findings
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry
from market.readers.peers.pypsa import branches, storage
from market.readers.peers.pypsa.components import UNUSED_ATTRIBUTES, entries
from market.readers.peers.pypsa.folder import load_folder
from market.readers.peers.pypsa.generators import read_generator
from market.readers.peers.pypsa.library import READ, UNUSED, failures_refused, pypsa_library
from market.readers.peers.pypsa.netcdf import load_netcdf
from market.readers.peers.pypsa.snapshots import read_snapshots
from market.readers.peers.pypsa.unlimited import more_than_needed, with_finite_size
from market.validation.messages import shown, some

Reader = Callable[[Draft, Entry], None]

_ELECTRIC = ("AC", "DC")


def read_pypsa(source: Any, name: str, findings: Findings) -> Case:
    """`source` is a `pypsa.Network`, which is not changed, or the path of its folder or netCDF file."""
    with pypsa_library(findings) as pypsa:
        if isinstance(source, Path):
            source = (load_folder if source.is_dir() else load_netcdf)(pypsa, source, findings)
        return _draft(pypsa, source, findings).case(name)


def _draft(pypsa: Any, network: Any, findings: Findings) -> Draft:
    draft = Draft("PyPSA", findings)
    snapshot = read_snapshots(network, draft)
    static = {kind: network.components[kind].static for kind in sorted(network.all_components)}
    participants = sum(len(static[kind]) for kind in ("Generator", "StorageUnit", "Store", "Load"))
    written = sum(frame.shape[1] for kind in static for frame in network.components[kind].dynamic.values())
    draft.check_size(
        participants=participants,
        series=len(static["Bus"]) + participants - written,
        buses=len(static["Bus"]),
        lines=sum(len(static[kind]) for kind in ("Line", "Transformer", "Link")),
    )
    for kind, table in static.items():
        if len(table) and kind not in READ + UNUSED:
            findings.problems.append(
                f"{kind} {some(list(map(repr, table.index)))}: this component cannot be modelled"
            )
    if len(static["ShuntImpedance"]):
        findings.notes.append("shunt impedances are left out, as they are by PyPSA's optimisation")

    def read(kind: str, reader: Reader) -> None:
        draft.read_all(kind, entries(network.components[kind], snapshot, draft), partial(_asset, reader))

    carriers = static["Bus"]["carrier"].to_dict()
    read("Bus", partial(_bus, len(set(carriers.values())) > 1))
    draft.require_buses()
    read("Load", _load)
    plenty = more_than_needed(network, draft)
    read(
        "Generator", partial(_sized, plenty, partial(read_generator, draft.periods > len(network.snapshots)))
    )
    read("StorageUnit", storage.read_storage_unit)
    read("Store", storage.read_store)
    if len(static["Line"]) or len(static["Transformer"]):
        with failures_refused(findings):
            grid = branches.with_impedances(pypsa, network)
        for kind in ("Line", "Transformer"):
            derived = dict(grid.components[kind].static.iterrows())
            read(kind, partial(branches.read_passive, derived, carriers))
    read("Link", partial(_sized, plenty, branches.read_link))
    branches.fill_radial_reactances(draft)
    return draft


def _asset(reader: Reader, draft: Draft, entry: Entry) -> None:
    """What holds for every component."""
    for size in ("p_nom", "s_nom", "e_nom"):
        fixed = entry.get(f"{size}_set")
        if entry.flag(f"{size}_extendable"):
            entry.refuse(
                f"investment ('{size}_extendable')",
                "fix the capacities with n.optimize.fix_optimal_capacities()",
            )
        elif fixed is not None:
            entry.refuse(f"investment ('{size}_set')")
    reader(draft, entry)
    entry.skip(UNUSED_ATTRIBUTES)


def _sized(size: float, reader: Reader, draft: Draft, entry: Entry) -> None:
    with_finite_size(draft, entry, size)
    reader(draft, entry)


def _bus(mixed: bool, draft: Draft, entry: Entry) -> None:
    draft.add_bus(entry.name)
    carrier = entry.text("carrier", "AC")
    if mixed and carrier not in _ELECTRIC:
        entry.refuse(
            f"sector coupling (the carrier {shown(carrier)})",
            "an electrical bus must have the carrier 'AC' or 'DC'",
        )
    if zone := entry.text("zone", "") or entry.text("country", ""):
        draft.zones[entry.name] = zone
    entry.skip({"country"})
    entry.asked.add("v_nom")


def _load(draft: Draft, entry: Entry) -> None:
    draft.load[draft.bus(entry, "bus")] -= entry.number("sign", -1.0) * entry.series("p_set", 0.0)
