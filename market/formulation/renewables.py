"""Renewables: any output within their bounds, and reserve from what that leaves."""

from typing import Any

import numpy as np

from market.case import Case
from market.formulation.compiler.section import Constraints, Family, Section, Variable


def room(x: Any, k: Any, shape: tuple[tuple[int, ...], tuple[int, ...]]) -> Constraints:
    """power + upward reserve ≤ maximum, and power − downward reserve ≥ minimum"""
    upward, downward = shape
    for t in range(len(x.power)):
        if upward:
            yield x.power[t] + sum(x.reserve[product, t] for product in upward) <= k.maximum[t]
        if downward:
            yield k.minimum[t] <= x.power[t] - sum(x.reserve[product, t] for product in downward)


def renewable_section(case: Case) -> Section:
    plants = case.renewables
    products = case.products
    hours = case.period_hours
    maximum = np.reshape([plant.maximum for plant in plants], (-1, case.periods))
    minimum = np.reshape([plant.minimum for plant in plants], (-1, case.periods))
    eligible, offer = np.zeros((2, len(plants), len(products), 1))
    for k, product in enumerate(products):
        if product.eligible:
            eligible[:, k, 0] = [product.admits(plant, case.network) for plant in plants]
            offer[:, k, 0] = [plant.reserve_prices.get(product.name, 0.0) for plant in plants]
    variables = {
        "power": Variable(maximum, np.array([p.cost * hours for p in plants])[:, None], lower=minimum),
        "reserve": Variable(eligible * (maximum - minimum)[:, None, :], offer * hours),
    }
    if not eligible.any():
        return Section("renewable", variables)

    def of(row: np.ndarray, direction: str) -> tuple[int, ...]:
        return tuple(k for k, product in enumerate(products) if row[k, 0] and product.direction == direction)

    shapes = tuple((of(row, "up"), of(row, "down")) if row.any() else None for row in eligible)
    return Section("renewable", variables, (Family(room, shapes, {"maximum": maximum, "minimum": minimum}),))
