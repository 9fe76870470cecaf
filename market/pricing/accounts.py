"""What each participant earns and offers, period by period. Rows follow `case.participants`."""

import numpy as np

from market.case.arrays import Array
from market.case.participants import direction
from market.case.schedule import unit_costs
from market.clearing import Clearing
from market.pricing.prices import Prices


def earned(clearing: Clearing, prices: Prices) -> Array:
    """Each participant's revenue for its cleared energy and services at the posted prices."""
    case = clearing.case
    schedule = clearing.schedule
    coupling = clearing.auction.coupling
    price = prices.of_positions(case)
    revenue = schedule.injection(case) * price[[coupling.grid.bus[p.bus] for p in case.participants]]
    earnings = coupling.earnings(price)
    revenue[: len(case.units)] = earnings.energy * schedule.power + earnings.online * schedule.on
    reserve = np.concatenate([schedule.reserve, schedule.renewable_reserve])
    revenue[: len(reserve)] += (reserve * earnings.reserve).sum(axis=1)
    return revenue


def offered(clearing: Clearing) -> Array:
    """Each participant's cleared schedule, valued at its offer. A buyer's value counts as negative."""
    auction = clearing.auction
    schedule = clearing.schedule
    case = clearing.case
    others = auction.others
    spent = others.cost * clearing.solution.x[: len(others.cost)]
    of = {name: spent[columns] for name, columns in others.columns.items()}
    blocks = [
        direction(block) * block.price * block.quantity * ratio * case.period_hours
        for block, ratio in zip(case.blocks, schedule.block_ratio, strict=True)
    ]
    return np.vstack(
        [
            unit_costs(auction.limits, auction.costs, schedule.on, schedule.power, schedule.reserve),
            of["renewable.power"] + of["renewable.reserve"].sum(axis=1),
            of["store.discharge"],
            of["bid.step"].sum(axis=1),
            *blocks,
        ]
    )


def served(clearing: Clearing) -> Array:
    """The MW that the inelastic load takes, including any surplus, bus × period."""
    return clearing.case.demand - clearing.schedule.unserved + clearing.schedule.surplus


def rent(clearing: Clearing, prices: Prices) -> Array:
    """The congestion rent in each period: the payments for energy less the receipts for it."""
    case = clearing.case
    bus = clearing.auction.coupling.grid.bus
    received = clearing.schedule.injection(case) * prices.energy[[bus[p.bus] for p in case.participants]]
    return ((served(clearing) * prices.energy).sum(axis=0) - received.sum(axis=0)) * case.period_hours


def losses(clearing: Clearing, prices: Prices) -> Array:
    """Each participant's loss against its offer over the whole auction, or 0 if that is only rounding."""
    cost = offered(clearing).sum(axis=1)
    loss = cost - earned(clearing, prices).sum(axis=1)
    return np.where(loss > 1e-4 + 1e-8 * np.abs(cost), loss, 0.0)
