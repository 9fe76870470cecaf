"""What it costs to miss a service: the steps of a product's demand curve, and last what is firm."""

import numpy as np

from market.case import Case
from market.formulation.compiler.section import Variable
from market.formulation.positions import Coupling

CLUSTER_PENALTY = 100
"""A missed cluster limit costs this many price caps: it is missed only if nothing else helps."""


def missing_services(case: Case, coupling: Coupling, soft: bool) -> Variable:
    """Service × step × period, the cheapest step first. What is firm can be missed only if `soft`."""
    firm = coupling.demand[coupling.first_service :].clip(min=0)
    steps = max((len(product.demand_curve) for product in case.products), default=0) + 1
    most = np.zeros((len(firm), steps, case.periods))
    price = np.full((len(firm), steps, 1), CLUSTER_PENALTY * float(case.price_cap))
    price[: coupling.products] = case.reserve_shortage_price
    for k, product in enumerate(case.products):
        for s, step in enumerate(sorted(product.demand_curve, key=lambda step: step.price)):
            most[k, s] = np.minimum(step.size(product.requirement), firm[k])
            firm[k] -= most[k, s]
            price[k, s] = step.price
            price[k, s + 1 :] = max(step.price, case.reserve_shortage_price)
    if soft:
        capacity = np.array([unit.maximum for unit in case.units])
        overshoot = capacity @ (coupling.by_power[:, coupling.first_service :] < 0)
        most[:, -1] = firm + overshoot[:, None]
    return Variable(most, price * case.period_hours)
