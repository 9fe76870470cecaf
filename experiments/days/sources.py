"""A case as commands and studies ask for it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from market.case import Case
from market.case.network import SINGLE_BUS, SINGLE_NODE
from market.errors import InputError
from market.readers import read_case


def open_case(
    source: str | Path,
    *,
    load_profile: str | Path | None = None,
    n_1: bool = False,
    single_node: bool = False,
) -> Case:
    """`read_case`, then with every line as a contingency, or with the network taken away."""
    case = read_case(source, load_profile=load_profile)
    if n_1 and (single_node or not case.network.lines):
        raise InputError(f"{case.name}: N-1 security needs a network with lines")
    if n_1:
        case = replace(
            case, network=replace(case.network, contingencies=tuple(line.name for line in case.network.lines))
        )
    if single_node:
        return _on_one_node(case)
    if case.network.contingencies:
        from market.case.power_flow import grid_of

        if islanding := grid_of(case.network).islanding:
            note = f"outages left out because they would island part of the network: {', '.join(islanding)}"
            case = replace(case, notes=(*case.notes, note))
    return case


def _on_one_node(case: Case) -> Case:
    """Zonal reserve products keep their providers."""
    providers = case.units + case.renewables
    products = [
        replace(
            product, zones=(), eligible=tuple(p.name for p in providers if product.admits(p, case.network))
        )
        for product in case.products
    ]
    for product in products:
        if not product.eligible:
            raise InputError(f"{case.name}: nobody is eligible for reserve {product.name}")
    moved: dict[str, Any] = {
        kind: tuple(replace(participant, bus=SINGLE_BUS) for participant in getattr(case, kind))
        for kind in ("units", "renewables", "stores", "bids", "blocks")
    }
    return replace(
        case, network=SINGLE_NODE, demand=case.demand.sum(axis=0), products=tuple(products), **moved
    )
