"""A generator's plan: its exact profit-maximising schedule at its price forecast, from its present state."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import Earnings, costs_of, limits_of
from market.case.offers import Mode
from market.formulation.positions import coupling_of
from market.solver.kernel import best_responses

RISES = (0.1, 0.5, 2.0)
"""The shares by which the forecast prices are raised to produce plans with more output."""

PEAK_HOURS = 4

OWN_PLAN = "its plan"
"""The name of the unit's best response to the unchanged prices."""

_AT_HIGHER_PRICES = {f"its plan at prices {rise:.0%} higher": rise for rise in RISES}
_EITHER_MODE = (Mode.SELF_SCHEDULE, Mode.SELF_COMMIT)

PLAN_NAMES: dict[str, tuple[Mode, ...]] = {
    OWN_PLAN: _EITHER_MODE,
    **dict.fromkeys(_AT_HIGHER_PRICES, _EITHER_MODE),
    "all day": (Mode.SELF_COMMIT,),
    "over the peak": (Mode.SELF_COMMIT,),
    "full output": (Mode.SELF_SCHEDULE,),
    "full output over the peak": (Mode.SELF_SCHEDULE,),
    "full output in the peak hour": (Mode.SELF_SCHEDULE,),
}
"""The plans that a unit may choose from, each with the modes in which it is offered."""


@dataclass(frozen=True, eq=False)
class Plans:
    """Each unit's plan and its `profit`.

    `on`, the total `power` in MW, and the energy `price` per MWh that the plan was made for are all unit ×
    period.
    """

    on: Array
    power: Array
    price: Array
    profit: Array


def make_plans(case: Case, price: Array) -> Plans:
    """Return each unit's most profitable schedule at `price`, which is commodity × period, per MW and period.

    A unit's plan depends on no other unit's data.
    """
    return _best_at(case, coupling_of(case).earnings(price))


def named_plans(
    case: Case, price: Array, net_load: Array, names: Iterable[str] = PLAN_NAMES
) -> dict[str, Plans]:
    """Return the plans with these `names`, by default all `PLAN_NAMES`. `net_load` covers the settled
    periods.

    Every plan is a best response to some prices, so it is feasible for the unit. Only the prices of the
    settled periods are raised. Nobody is held to the look-ahead, so planning more output there would be a
    bluff that costs nothing.
    """
    earnings = coupling_of(case).earnings(price)
    costs = costs_of(case)
    settled = np.arange(case.periods) < len(net_load)
    level = np.maximum(np.abs(earnings.energy), np.median(np.abs(price[: len(case.demand)])))
    # More than any cost or price, so that a unit gives up everything else for it.
    dearest = max(np.abs(costs.slope).max(initial=0), np.abs(price).max())
    per_mw = 1 + 2 * case.periods * dearest
    capacity = np.array([unit.maximum for unit in case.units])
    switching = (
        costs.start.max(axis=(1, 2), initial=0) + costs.stop + case.periods * np.abs(costs.on).max(axis=1)
    )
    per_period = (1 + 2 * switching + per_mw * capacity)[:, None]
    all_day = earnings._replace(online=earnings.online + per_period * settled)

    def only_in_peak(hours: float, for_output: float) -> Earnings:
        peak = _peak(case, net_load, hours)
        return Earnings(0 * earnings.energy + for_output * peak, per_period * peak, 0 * earnings.reserve)

    raised = {
        name: earnings._replace(energy=earnings.energy + rise * level * settled)
        for name, rise in _AT_HIGHER_PRICES.items()
    }
    wanted = {
        OWN_PLAN: earnings,
        **raised,
        "all day": all_day,
        "over the peak": only_in_peak(PEAK_HOURS, 0.0),
        "full output": all_day._replace(energy=earnings.energy + per_mw * settled),
        "full output over the peak": only_in_peak(PEAK_HOURS, per_mw),
        "full output in the peak hour": only_in_peak(1, per_mw),
    }
    return {name: _best_at(case, wanted[name]) for name in names}


def _peak(case: Case, net_load: Array, hours: float) -> Array:
    """For each period, whether it lies in the `hours` consecutive hours with the highest net load."""
    length = min(max(round(hours / case.period_hours), 1), len(net_load))
    first = np.convolve(net_load, np.ones(length), "valid").argmax()
    period = np.arange(case.periods)
    return np.asarray((first <= period) & (period < first + length))


def _best_at(case: Case, earnings: Earnings) -> Plans:
    limits = limits_of(case)
    best = best_responses(limits, costs_of(case), earnings)
    return Plans(
        best.on,
        best.above + limits.minimum * best.on,
        earnings.energy / case.period_hours,
        best.profit,
    )
