"""An auction whose network falls into parts that nothing joins, as an auction for each.

Solved whole, such a day takes the product of its parts' searches, and not their sum.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from market.case import Case, Product, State
from market.case.arrays import Array
from market.case.network import Interface
from market.case.offers import CLAIMS
from market.formulation.auction import Auction


@dataclass(frozen=True, eq=False)
class Island:
    """Its `auction`, and the numbers that its `units` and `blocks` have in the whole."""

    auction: Auction
    units: Array
    blocks: Array


def by_island(auction: Auction) -> list[Island]:
    """Empty unless at least two parts have units. A part without any goes with the first."""
    case = auction.case
    if len(auction.coupling.grid.balance) == 1:
        return []
    joined = DisjointSet(case.network.buses)
    for buses in _ties(case):
        for bus in buses[1:]:
            joined.merge(buses[0], bus)
    roots = list(dict.fromkeys(joined[unit.bus] for unit in case.units))
    if len(roots) < 2:
        return []
    part = {bus: joined[bus] if joined[bus] in roots else roots[0] for bus in case.network.buses}
    return [_island(auction, {bus for bus in part if part[bus] == root}, root == roots[0]) for root in roots]


def _ties(case: Case) -> Iterator[list[str]]:
    """Groups of buses that some row holds together."""
    network = case.network
    yield from ([branch.source, branch.target] for branch in network.lines + network.links)
    yield from (_crossing(case, interface) for interface in network.interfaces)
    yield from (_providing(case, product) for product in case.products)
    yield from ([unit.bus for unit in case.units if unit.name in cluster.units] for cluster in case.clusters)


def _crossing(case: Case, interface: Interface) -> list[str]:
    network = case.network
    zones = {interface.source, interface.target}
    branches = network.lines + network.links
    return [b.source for b in branches if {network.zone(b.source), network.zone(b.target)} == zones]


def _providing(case: Case, product: Product) -> list[str]:
    return [plant.bus for plant in case.units + case.renewables if product.admits(plant, case.network)]


def _island(auction: Auction, buses: set[str], is_first: bool) -> Island:
    case = auction.case
    network = case.network

    def holds(tied: list[str]) -> bool:
        return tied[0] in buses if tied else is_first

    kinds = ("units", "renewables", "stores", "bids", "blocks")
    numbers = {kind: np.flatnonzero([p.bus in buses for p in getattr(case, kind)]) for kind in kinds}
    own = {kind: tuple(getattr(case, kind)[i] for i in numbers[kind]) for kind in kinds}
    g = numbers["units"]
    names = {unit.name for unit in own["units"]}
    state = case.state
    part = replace(
        case,
        **own,  # type: ignore[arg-type]
        demand=case.demand[[bus in buses for bus in network.buses]],
        network=replace(
            network,
            buses=tuple(bus for bus in network.buses if bus in buses),
            lines=tuple(line for line in network.lines if line.source in buses),
            links=tuple(link for link in network.links if link.source in buses),
            interfaces=tuple(i for i in network.interfaces if holds(_crossing(case, i))),
        ),
        products=tuple(product for product in case.products if holds(_providing(case, product))),
        clusters=tuple(cluster for cluster in case.clusters if not names.isdisjoint(cluster.units)),
        state=State(
            state.on[g],
            state.hours[g],
            state.power[g],
            state.reserve[g],
            state.level[numbers["stores"]],
            None if state.may_stop is None else state.may_stop[g],
        ),
    )
    offers = {name: getattr(auction.offers, name)[g] for name in ("mode", "on", "power", *CLAIMS)}
    return Island(Auction(part, replace(auction.offers, **offers), auction.soft), g, numbers["blocks"])
