"""DC power flow: a network's limits as linear rows on the buses' net injections and the links' flows."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from market.case.arrays import Array
from market.case.network import Network
from market.errors import InputError

OVERLOAD = 1e-6
"""The MW by which a flow must exceed a limit to count as violating it."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A network's DC power flow as matrices, with one column for each bus and then one for each link.

    The limits are numbered in this order: the lines, the interfaces, and then each line after each outage.

    Attributes:
        balance: one row for each island of AC lines. Its product with the injections must be 0.
        flow: the power transfer distribution factors (PTDF) of each line, and then of each interface.
        circulating: the flow that phase shifters drive through each of them when nothing is injected.
        lower, upper: the bounds on their total flow, including the circulating part.
        outages: the lines whose outage the schedule must survive.
        lodf: the line outage distribution factors, line × outage: the share of the lost line's flow that
            moves to each line.
        emergency_lower, emergency: the bounds on each line's flow after an outage.
        islanding: the names of the contingencies that are left out because they would split the network.
    """

    network: Network
    bus: dict[str, int]
    balance: Array
    flow: Array
    circulating: Array
    lower: Array
    upper: Array
    outages: Array
    lodf: Array
    emergency_lower: Array
    emergency: Array
    islanding: tuple[str, ...]

    def rows(self, limits: Array) -> tuple[Array, Array, Array]:
        """Coefficients, lower and upper bounds of the numbered limits."""
        after = limits >= len(self.flow)
        base = np.where(after, 0, limits)
        coefficients = self.flow[base]
        lower = self.lower[base]
        upper = self.upper[base]
        circulating = self.circulating[base]
        if after.any():
            outage, line = np.divmod(limits[after] - len(self.flow), len(self.emergency))
            share = self.lodf[line, outage]
            lost = self.outages[outage]
            coefficients[after] = self.flow[line] + share[:, None] * self.flow[lost]
            circulating[after] = self.circulating[line] + share * self.circulating[lost]
            lower[after] = self.emergency_lower[line]
            upper[after] = self.emergency[line]
        coefficients[np.abs(coefficients) < 1e-9] = 0.0
        return coefficients, lower - circulating, upper - circulating

    def violated(self, injection: Array) -> list[tuple[int, int]]:
        """Return (limit, period) for each overloaded line or interface.

        Of the outages that overload a line in a period, only the worst is returned.
        """
        flow = self.flow @ injection + self.circulating[:, None]
        over = (flow > self.upper[:, None] + OVERLOAD) | (flow < self.lower[:, None] - OVERLOAD)
        found = [(int(limit), int(t)) for limit, t in np.argwhere(over)]
        lines = len(self.emergency)
        for t in range(injection.shape[1] if len(self.outages) else 0):
            after = flow[:lines, t, None] + self.lodf * flow[self.outages, t]
            above = after.max(axis=1) - self.emergency
            below = self.emergency_lower - after.min(axis=1)
            for line in np.flatnonzero(np.maximum(above, below) > OVERLOAD):
                worst = after[line].argmax() if above[line] >= below[line] else after[line].argmin()
                found.append((len(self.flow) + int(worst * lines + line), t))
        return found

    def label(self, limit: int) -> str:
        lines = self.network.lines
        if limit < len(self.flow):
            return (lines[limit] if limit < len(lines) else self.network.interfaces[limit - len(lines)]).name
        outage, line = divmod(limit - len(self.flow), len(lines))
        return f"{lines[line].name} after losing {lines[self.outages[outage]].name}"


@lru_cache(maxsize=4)
def grid_of(network: Network) -> Grid:
    bus = {name: b for b, name in enumerate(network.buses)}
    lines = network.lines
    links = network.links
    ends = np.array([[bus[line.source], bus[line.target]] for line in lines], dtype=int).reshape(-1, 2)
    island, ptdf = _shift_factors(len(bus), ends, np.array([1 / line.reactance for line in lines]))
    injection = np.eye(len(bus), len(bus) + len(links))
    for k, link in enumerate(links):
        injection[[bus[link.source], bus[link.target]], len(bus) + k] = -1, link.efficiency
    flow = np.hstack([ptdf, ptdf @ injection[:, len(bus) :]])
    # To the rest of the network, a shift is a load at the line's source and a supply at its target.
    shift = np.array([line.shift for line in lines])
    drawn = np.bincount(ends[:, 0], shift, len(bus)) - np.bincount(ends[:, 1], shift, len(bus))
    circulating = shift - ptdf @ drawn

    crossings = []
    circulating_across = []
    for interface in network.interfaces:
        sign = {(interface.source, interface.target): 1.0, (interface.target, interface.source): -1.0}
        signs = np.array(
            [sign.get((network.zone(b.source), network.zone(b.target)), 0) for b in lines + links]
        )
        crossings.append(signs[: len(lines)] @ flow + np.r_[np.zeros(len(bus)), signs[len(lines) :]])
        circulating_across.append(signs[: len(lines)] @ circulating)
    bounds = [network.bounds(line) for line in lines]
    lower, upper = np.reshape(bounds + [i.bounds for i in network.interfaces], (-1, 2)).T
    emergency = np.reshape([network.bounds(line, after_outage=True) for line in lines], (-1, 2))

    listed = set(network.contingencies)
    outages = np.array([k for k, line in enumerate(lines) if line.name in listed], dtype=int)
    transfer = ptdf[:, ends[outages, 0]] - ptdf[:, ends[outages, 1]]
    elsewhere = 1 - transfer[outages, np.arange(len(outages))]
    meshed = np.abs(elsewhere) > 1e-8
    lodf = transfer[:, meshed] / elsewhere[meshed]
    lodf[outages[meshed], np.arange(meshed.sum())] = -1
    return Grid(
        network=network,
        bus=bus,
        balance=(island == np.unique(island)[:, None]) @ injection,
        flow=np.vstack([flow, *crossings]),
        circulating=np.append(circulating, circulating_across),
        lower=lower,
        upper=upper,
        outages=outages[meshed],
        lodf=lodf,
        emergency_lower=emergency[:, 0],
        emergency=emergency[:, 1],
        islanding=tuple(lines[k].name for k in outages[~meshed]),
    )


def _shift_factors(buses: int, ends: Array, susceptance: Array) -> tuple[Array, Array]:
    """Each bus's island, and the PTDF with the first bus of each island as its reference."""
    ptdf = np.zeros((len(ends), buses))
    if not len(ends):
        return np.arange(buses), ptdf
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    signs = np.tile([1.0, -1.0], len(ends))
    lines = np.repeat(np.arange(len(ends)), 2)
    incidence = sparse.csc_array((signs, (lines, ends.ravel())), shape=ptdf.shape)
    _, island = connected_components(incidence.T @ incidence, directed=False)
    others = np.setdiff1d(np.arange(buses), np.unique(island, return_index=True)[1])
    branch = sparse.diags_array(susceptance) @ incidence[:, others]
    try:
        ptdf[:, others] = splu((incidence[:, others].T @ branch).tocsc()).solve(branch.T.toarray()).T
    except RuntimeError:
        raise InputError("network: positive and negative reactances cancel, so flows are undefined") from None
    return island, ptdf
