"""Stores, as in equations 3j to 3m of the Italian benchmark paper."""

from typing import Any

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.formulation.compiler.section import Constraints, Family, Section, Variable


def energy(x: Any, k: Any, shape: tuple[()]) -> Constraints:
    """level[t] = level[t−1] + (efficiency·charge[t] − discharge[t])·hours, and charging and discharging
    share the period: charge / its limit + discharge / its limit ≤ 1. That keeps a store convex."""
    for t in range(len(x.level)):
        before = x.level[t - 1] if t else k.initial
        yield x.level[t] == before + k.stored * x.charge[t] - k.hours * x.discharge[t]
        yield k.charge_share * x.charge[t] + k.discharge_share * x.discharge[t] <= 1


def final_levels(case: Case) -> Array:
    """The least level at the end: the store's target, or as near to it as charging throughout gets."""
    hours = case.periods * case.period_hours
    return np.array(
        [
            level
            if s.final_level is None
            else min(s.final_level, level + s.efficiency * s.charge_limit * hours)
            for s, level in zip(case.stores, case.state.level, strict=True)
        ]
    )


def store_section(case: Case) -> Section:
    def column(name: str) -> Array:
        return np.array([getattr(store, name) for store in case.stores], dtype=float)

    def by_period(name: str) -> Array:
        return np.repeat(column(name)[:, None], case.periods, axis=1)

    hours = case.period_hours
    least = np.zeros((len(case.stores), case.periods))
    least[:, -1] = final_levels(case)
    variables = {
        "charge": Variable(by_period("charge_limit")),
        "discharge": Variable(by_period("discharge_limit"), by_period("cost") * hours),
        "level": Variable(by_period("capacity"), lower=least),
    }
    if not case.stores:
        return Section("store", variables)
    coefficients = {
        "initial": case.state.level,
        "stored": column("efficiency") * hours,
        "hours": np.full(len(case.stores), hours),
        "charge_share": 1 / np.where(column("charge_limit") > 0, column("charge_limit"), 1),
        "discharge_share": 1 / np.where(column("discharge_limit") > 0, column("discharge_limit"), 1),
    }
    return Section("store", variables, (Family(energy, ((),) * len(case.stores), coefficients),))
