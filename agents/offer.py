"""One participant's offer, and how such offers are combined into the `Offers` of an auction."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import AT_COST, Action, Offers
from market.case.participants import Unit


@dataclass(frozen=True, eq=False)
class Offer:
    """An action and, if that needs one, a plan by period: when the unit is `on`, and its `power` in MW."""

    action: Action = AT_COST
    on: Array | float = 0.0
    power: Array | float = 0.0

    @classmethod
    def among(cls, offers: Offers, unit: int) -> "Offer":
        return cls(offers.action(unit), offers.on[unit], offers.power[unit])


def unit_numbers(case: Case) -> Mapping[str, int]:
    """Each unit's place in the case's arrays, by its name."""
    return _numbers(case.units)


@lru_cache(maxsize=8)
def _numbers(units: tuple[Unit, ...]) -> Mapping[str, int]:
    return {unit.name: g for g, unit in enumerate(units)}


def with_offers(case: Case, current: Offers, changes: Mapping[str, Offer]) -> Offers:
    """Return the `current` offers, with those of the participants named in `changes` replaced."""
    numbers = unit_numbers(case)
    actions = np.column_stack([getattr(current, name) for name in Action._fields])
    on, power = current.on.copy(), current.power.copy()
    for name, offer in changes.items():
        g = numbers[name]
        actions[g], on[g], power[g] = offer.action, offer.on, offer.power
    return current.with_actions(actions, on, power)
