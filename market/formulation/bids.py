"""Stepped bids and block bids. A buyer's value is a negative cost."""

from typing import Any

import numpy as np

from market.case import Case
from market.case.participants import direction
from market.formulation.compiler.section import Constraints, Family, Section, Variable


def bid_section(case: Case) -> Section:
    steps = max((len(bid.quantity) for bid in case.bids), default=0)
    quantity, cost = np.zeros((2, len(case.bids), steps, case.periods))
    for b, bid in enumerate(case.bids):
        quantity[b, : len(bid.quantity)] = bid.quantity
        cost[b, : len(bid.quantity)] = direction(bid) * bid.price * case.period_hours
    return Section("bid", {"step": Variable(quantity, cost)})


def acceptance(x: Any, k: Any, shape: tuple[()]) -> Constraints:
    """minimum ratio·accepted ≤ ratio ≤ accepted"""
    yield k.min_ratio * x.accepted <= x.ratio
    yield x.ratio <= x.accepted


def block_section(case: Case) -> Section:
    blocks = case.blocks
    ones = np.ones(len(case.blocks))
    cost = np.array([direction(b) * b.price * b.quantity.sum() * case.period_hours for b in blocks])
    min_ratio = np.array([block.min_ratio for block in blocks])
    variables = {
        "accepted": Variable(ones, lower=min_ratio == 0, integer=True),
        "ratio": Variable(ones, cost),
    }
    families = (Family(acceptance, ((),) * len(blocks), {"min_ratio": min_ratio}),) if blocks else ()
    return Section("block", variables, families)
