"""The convex zonal market: a merit order in each zone, with transfer capacities between the zones.

It ignores commitment, minimum outputs, ramp limits, reserves, clusters, and the lines within a zone.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from market.case import Case, initial_state
from market.case.arrays import Array
from market.case.fleet import Limits
from market.case.network import Link, Network
from market.case.offers import Mode, Offers
from market.case.participants import Bid
from market.clearing import Clearing
from market.errors import SolverError
from market.formulation.auction import Auction
from market.formulation.compiler.section import Constraints, Family
from market.formulation.units.energy import Days, limited_days
from market.formulation.units.output import widths
from market.pricing.accounts import earned, offered, rent
from market.pricing.run import marginal_prices
from market.solver.lp import solve_lp


@dataclass(frozen=True, eq=False)
class ZonalMarket:
    """The result of the zonal market, and the re-dispatch that leads from it to the nodal schedule.

    Attributes:
        price: the price per MWh of each bus's zone, bus × period.
        sold, revenue: the net MW sold in the zonal market and their value at that price, participant ×
            period.
        rent: in each period, the congestion rent between zones, plus what re-dispatch adds to the links'
            cost.
        change: the offered cost of the nodal schedule less that of the zonal one, participant × period.
    """

    price: Array
    sold: Array
    revenue: Array
    rent: Array
    change: Array

    def redispatch(self, markup: float) -> Array:
        """What each participant is paid for moving to the nodal schedule; negative if it buys back."""
        return self.change + markup * np.abs(self.change)


def zonal_market(nodal: Clearing) -> ZonalMarket:
    case = nodal.case
    convex = _convex_case(nodal.auction)
    zonal = _clear(convex, nodal.auction.limits)
    prices = marginal_prices(zonal)
    place = {participant.name: i for i, participant in enumerate(convex.participants)}
    order = [place[participant.name] for participant in case.participants]
    zone = [convex.network.buses.index(case.network.zone(bus)) for bus in case.network.buses]
    return ZonalMarket(
        price=prices.energy[zone],
        sold=zonal.schedule.injection(convex)[order],
        revenue=earned(zonal, prices)[order],
        rent=rent(zonal, prices) + nodal.schedule.link_cost(case) - zonal.schedule.link_cost(convex),
        change=offered(nodal) - offered(zonal)[order],
    )


def _steps_within_energy(x: Any, k: Any, days: Days) -> Constraints:
    """Σ step[s, t] over a day's periods ≤ the day's limit"""
    for day, first, stop in days:
        yield sum(x.step[:, first:stop].flat) <= k.limit[day]


def _clear(case: Case, limits: Limits) -> Clearing:
    """Clear the zonal market. The case's first bids stand for the units, and get their energy `limits`."""
    others = len(case.bids) - len(limits.energy)
    shapes = tuple(days or None for days in limited_days(limits)) + (None,) * others
    energy = Family(_steps_within_energy, shapes, {"limit": np.pad(limits.energy, ((0, others), (0, 0)))})
    for soft in (False, True):
        auction = Auction(case, Offers.truthful(case), soft)
        program = auction.program.constrained("bid", [energy]) if limits.energy.size else auction.program
        if solution := solve_lp(program, auction.coupling, auction.coupling.fixed_rows):
            return Clearing(auction, solution, solution.objective, None)
    raise SolverError(f"{case.name}: the zonal market has no solution")


def _convex_case(auction: Auction) -> Case:
    case = auction.case
    zone = auction.case.network.zone
    network = _zonal_network(case)
    member = np.array([[zone(bus) == name for bus in case.network.buses] for name in network.buses])
    return replace(
        case,
        network=network,
        demand=member @ case.demand,
        units=(),
        renewables=tuple(replace(plant, bus=zone(plant.bus)) for plant in case.renewables),
        stores=tuple(replace(store, bus=zone(store.bus)) for store in case.stores),
        bids=tuple(replace(bid, bus=zone(bid.bus)) for bid in _as_steps(auction) + case.bids),
        blocks=tuple(replace(block, bus=zone(block.bus), min_ratio=0.0) for block in case.blocks),
        products=(),
        clusters=(),
        availability={},
        unit_series={},
        fuel_prices={},
        state=replace(initial_state(()), level=case.state.level),
    )


def _as_steps(auction: Auction) -> tuple[Bid, ...]:
    """Turn each unit's offer into a stepped bid from 0 MW.

    Its minimum output is offered at its first marginal cost, or at its average cost at minimum output if that
    is lower. In the periods of a plan, that average is the price floor.
    """
    case = auction.case
    limits = auction.limits
    costs = auction.costs
    offers = auction.offers
    minimum = limits.minimum
    average = costs.on / np.where(minimum > 0, minimum, 1.0)
    planned = offers.on | ((offers.mode != Mode.ECONOMIC)[:, None] & (not case.must_offer))
    first = np.where(planned, average, np.minimum(costs.slope[:, 0], average))
    width = widths(limits, costs)
    quantity = np.concatenate([minimum[:, None], width], axis=1) * limits.may_on[:, None]
    price = np.concatenate([first[:, None], costs.slope], axis=1) / case.period_hours
    return tuple(
        Bid(unit.name, bus=unit.bus, side="sell", quantity=quantity[g], price=price[g])
        for g, unit in enumerate(case.units)
    )


def _zonal_network(case: Case) -> Network:
    """Return a network with one bus for each zone.

    The transfer capacity between two zones is the sum of the limits of the lines and links between them, or
    the limit of their interface if that is lower.
    """
    network = case.network
    zone = case.network.zone
    # A link with a cost or losses cannot be pooled with the others.
    apart = [link for link in network.links if link.cost or link.efficiency != 1]
    branches = [(line.source, line.target, network.bounds(line)) for line in network.lines]
    branches += [(link.source, link.target, link.bounds) for link in network.links if link not in apart]
    capacity: dict[tuple[str, str], float] = {}
    for source, target, (low, high) in branches:
        for pair, most in (((zone(source), zone(target)), high), ((zone(target), zone(source)), -low)):
            capacity[pair] = capacity.get(pair, 0.0) + most
    for face in () if apart else network.interfaces:
        for pair, most in (
            ((face.source, face.target), face.limit),
            ((face.target, face.source), -face.bounds[0]),
        ):
            if pair in capacity:
                capacity[pair] = min(capacity[pair], most)
    # A link needs a finite limit, and no zone can take more than this.
    ample = 10 * float(
        np.abs(case.demand).sum(axis=0).max()
        + sum(unit.maximum for unit in case.units)
        + sum(plant.maximum.max() for plant in case.renewables)
        + sum(store.charge_limit for store in case.stores)
        + sum(bid.quantity.sum() for bid in case.bids + case.blocks)
    )
    links = tuple(
        Link(f"{a} to {b}", a, b, min(most, ample), min(capacity[b, a], ample))
        for (a, b), most in capacity.items()
        if a < b
    )
    for link in apart:
        if zone(link.source) != zone(link.target):
            links += (replace(link, source=zone(link.source), target=zone(link.target)),)
    zones = tuple(dict.fromkeys(map(zone, network.buses)))
    return Network(zones, links=links, interfaces=network.interfaces if apart else ())
