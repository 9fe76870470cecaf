"""The operator's own variables: flows on links, and the slacks."""

import numpy as np

from market.case import Case
from market.formulation.compiler.section import Section, Variable
from market.formulation.positions import Coupling
from market.formulation.shortage import missing_services


def link_section(case: Case) -> Section:
    bounds = np.reshape([link.bounds for link in case.network.links], (-1, 2))
    cost = np.array([link.cost for link in case.network.links])[:, None] * case.period_hours
    most = np.repeat(bounds[:, 1:], case.periods, axis=1)
    return Section("link", {"flow": Variable(most, cost, lower=bounds[:, :1])})


def slack_section(case: Case, coupling: Coupling, soft: bool) -> Section:
    """Unserved load at the price cap, surplus at the price floor, and missing services."""
    hours = case.period_hours
    unserved = np.zeros_like(case.demand)
    surplus = np.zeros_like(case.demand)
    if soft:
        bus = coupling.grid.bus
        capacity = np.array([unit.maximum for unit in case.units])
        unserved += case.demand.clip(min=0)
        surplus += (-case.demand).clip(min=0) + (capacity @ coupling.by_power[:, coupling.buses])[:, None]
        for plant in case.renewables:
            surplus[bus[plant.bus]] += plant.maximum
        for link in case.network.links:
            surplus[bus[link.target]] += max(link.bounds[0], 0.0)
    return Section(
        "slack",
        {
            "unserved": Variable(unserved, case.price_cap * hours),
            "surplus": Variable(surplus, -case.price_floor * hours),
            "missing": missing_services(case, coupling, soft),
        },
    )
