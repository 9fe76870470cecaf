"""A generator's plan: its exact profit-maximising schedule at its price forecast, from its present state."""

from dataclasses import dataclass

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of, costs_of, limits_of
from market.case.offers import Mode
from market.formulation.positions import coupling_of
from market.solver.kernel import best_responses


@dataclass(frozen=True, eq=False)
class Plans:
    """By unit and period: `on`, total `power`, and the energy `price` per MWh that it was made for."""

    on: Array
    power: Array
    price: Array
    profit: Array

    def modes(self, case: Case, unit: int) -> tuple[Mode, ...]:
        """Those that offer this unit's plan. A plan that never exceeds the minimum is the same in both."""
        only_minimum = (self.power[unit] <= by_period_of(case).minimum[unit] + 1e-9).all()
        return (Mode.SELF_SCHEDULE,) if only_minimum else (Mode.SELF_COMMIT, Mode.SELF_SCHEDULE)


def make_plans(case: Case, price: Array) -> Plans:
    """At `price` (commodity × period, per period). Each unit's plan reads only that unit's data."""
    limits = limits_of(case)
    earnings = coupling_of(case).earnings(price)
    best = best_responses(limits, costs_of(case), earnings)
    return Plans(
        best.on,
        best.above + limits.minimum * best.on,
        earnings.energy / case.period_hours,
        best.profit,
    )
