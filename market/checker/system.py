"""Balance, reserves, clusters and flows. Flows come from bus angles, and each outage is really made."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from market.case import Case
from market.case.arrays import Array
from market.case.network import Line, Network
from market.case.schedule import Schedule
from market.checker.excess import exceeding


def system_violations(case: Case, schedule: Schedule) -> Iterator[str]:
    held = schedule.reserve.sum(axis=0) + schedule.renewable_reserve.sum(axis=0)
    required = np.reshape([product.requirement for product in case.products], held.shape)
    names = [f"reserve {product.name}" for product in case.products]
    yield from exceeding("falls short", names, required - held - schedule.missing[: len(held)])
    # A step has a price, so no schedule may claim one that it does not need.
    priced = np.array([bool(product.demand_curve) for product in case.products], dtype=bool)[:, None]
    overstated = schedule.missing[: len(held)] - (required - held).clip(min=0)
    yield from exceeding("has its shortage overstated", names, overstated * priced)
    for cluster in case.clusters:
        members = [unit.name in cluster.units for unit in case.units]
        name = [f"cluster {cluster.name}"]
        online = schedule.on[members].sum(axis=0)[None]
        output = schedule.power[members].sum(axis=0)[None]
        yield from exceeding("has too few units online", name, cluster.min_online - online)
        yield from exceeding("is below its minimum output", name, cluster.min_output - output)
        if cluster.max_output is not None:
            yield from exceeding("is above its maximum output", name, output - cluster.max_output)
    yield from _network(case, schedule)


def _network(case: Case, schedule: Schedule) -> Iterator[str]:
    network = case.network
    bus = {name: b for b, name in enumerate(network.buses)}
    injection = schedule.unserved - schedule.surplus - case.demand
    np.add.at(injection, [bus[p.bus] for p in case.participants], schedule.injection(case))
    for link, flow in zip(network.links, schedule.link_flow, strict=True):
        injection[bus[link.source]] -= flow
        injection[bus[link.target]] += flow * link.efficiency
        low, high = link.bounds
        yield from exceeding(
            "is overloaded", [f"link {link.name}"], np.maximum(flow - high, low - flow)[None]
        )

    island, flows = _power_flow(bus, network.lines, injection)
    imbalance = np.zeros((island.max() + 1, case.periods))
    np.add.at(imbalance, island, injection)
    places = [f"at bus {network.buses[b]}" for b in np.unique(island, return_index=True)[1]]
    yield from exceeding("supply and demand differ", places, abs(imbalance))
    yield from _overloads(network, network.lines, flows, None)

    branches = network.lines + network.links
    all_flows = np.vstack([flows, schedule.link_flow])
    for interface in network.interfaces:
        zones = [(network.zone(branch.source), network.zone(branch.target)) for branch in branches]
        across = all_flows[[z == (interface.source, interface.target) for z in zones]].sum(axis=0)
        across -= all_flows[[z == (interface.target, interface.source) for z in zones]].sum(axis=0)
        low, high = interface.bounds
        yield from exceeding(
            "is overloaded", [f"interface {interface.name}"], np.maximum(across - high, low - across)[None]
        )

    for lost in network.contingencies:
        left = [line for line in network.lines if line.name != lost]
        islands_after, flows = _power_flow(bus, left, injection)
        if islands_after.max() == island.max():
            yield from _overloads(network, left, flows, lost)


def _overloads(network: Network, lines: Sequence[Line], flows: Array, lost: str | None) -> Iterator[str]:
    ratings = np.array([network.rating(line, after_outage=lost is not None) for line in lines])[:, None]
    what = "is overloaded" if lost is None else f"is overloaded after losing {lost}"
    least = np.array([line.min_flow for line in lines])[:, None]
    most = np.array([line.max_flow for line in lines])[:, None]
    excess = np.maximum(abs(flows) - ratings, np.maximum(least - flows, flows - most))
    return exceeding(what, [f"line {line.name}" for line in lines], excess)


def _power_flow(bus: dict[str, int], lines: Sequence[Line], injection: Array) -> tuple[Array, Array]:
    """Each bus's island, and the flow on each line by period."""
    if not lines:
        return np.arange(len(bus)), np.zeros((0, injection.shape[1]))
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    source, target = np.array([(bus[line.source], bus[line.target]) for line in lines]).T
    susceptance = np.array([1 / line.reactance for line in lines])
    shape = (len(bus), len(bus))
    _, island = connected_components(
        sparse.coo_array((np.ones(len(lines)), (source, target)), shape), directed=False
    )
    grounded = np.unique(island, return_index=True)[1]
    matrix = sparse.csc_array(
        (
            np.concatenate([susceptance, susceptance, -susceptance, -susceptance, np.ones(len(grounded))]),
            (
                np.concatenate([source, target, source, target, grounded]),
                np.concatenate([source, target, target, source, grounded]),
            ),
        ),
        shape,
    )
    shift = np.array([line.shift for line in lines])[:, None]
    by_angles = injection.copy()
    np.subtract.at(by_angles, source, shift)
    np.add.at(by_angles, target, shift)
    angle = splu(matrix).solve(by_angles)
    return island, susceptance[:, None] * (angle[source] - angle[target]) + shift
