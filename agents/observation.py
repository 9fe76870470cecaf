"""What a generator knows when it offers: its own data and past, past prices, and the public forecast."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.plan import Plans
from market.case import Case
from market.case.arrays import Array
from market.case.fleet import fleet_of

SMOOTHING = 0.2
"""The weight of the newest day in the fields that begin with `mean_`."""


class Observation(NamedTuple):
    """Money is per day, prices are per MWh, and `last_` means yesterday.

    Attributes:
        scale: what a day at full output would earn at a typical price; a yardstick for the money here.
        size: capacity as a share of the mean load.
        hours: for how long the unit has been on or off, as far as that can matter.
        mean_loc, mean_income: smoothed over days. Income is profit with uplift.
        load_change: forecast net load less that of recent days, as a share of the mean load.
        plan_profit, plan_load_factor, plan_share_on: the plan, at the unit's own price forecast. It
            covers the auction's whole horizon, so with a look-ahead its profit is of more than a day.
        tag: from 0 to 1, the unit's own and the same every day. A shared policy tells like units apart by it.
        last_upward_loc, mean_upward_loc: the unpaid LOC that the unit could have won by supplying more.
        last_mode, last_self_scheduled_share, last_markup, last_fixed_markup, last_withheld: its own last
            action. The share is what it offered at the floor price, of a day at full output.
    """

    scale: float
    typical_price: float
    size: float
    minimum_share: float
    average_cost: float
    startup_cost: float
    min_up: float
    on: float
    hours: float
    load_factor: float
    last_mode: float
    last_loc: float
    last_shortfall: float
    last_profit: float
    last_uplift: float
    last_load_factor: float
    last_price: float
    mean_loc: float
    mean_income: float
    load_change: float
    forecast_price: float
    plan_profit: float
    plan_load_factor: float
    plan_share_on: float
    tag: float = 0.0
    last_upward_loc: float = 0.0
    mean_upward_loc: float = 0.0
    last_self_scheduled_share: float = 0.0
    last_markup: float = 0.0
    last_fixed_markup: float = 0.0
    last_withheld: float = 0.0


LOC_FIELDS = ("last_loc", "mean_loc", "last_upward_loc", "mean_upward_loc")

PROXY_FIELDS = (
    *("on", "hours", "load_factor", "last_load_factor"),
    *("last_shortfall", "last_profit", "last_uplift", "mean_income"),
    *("last_price", "forecast_price", "plan_profit", "plan_load_factor", "plan_share_on"),
)
"""Those from which a unit could work out its LOC: its dispatch, its earnings, the prices and its plan."""


def columns_of(*names: str) -> list[int]:
    """The places of these fields in a row of observations."""
    return [Observation._fields.index(name) for name in names]


@dataclass(frozen=True, eq=False)
class Memory:
    """Each unit's own past. `price` is the mean at its bus, `power` its mean output, and `at_floor` the mean
    MW that it offered at the floor price."""

    mode: Array
    at_floor: Array
    markup: Array
    fixed_markup: Array
    withheld: Array
    upward_loc: Array
    mean_upward_loc: Array
    loc: Array
    shortfall: Array
    profit: Array
    uplift: Array
    power: Array
    price: Array
    mean_loc: Array
    mean_income: Array


def smoothed(mean: Array | None, newest: Array) -> Array:
    return newest if mean is None else mean + SMOOTHING * (newest - mean)


@dataclass(frozen=True)
class Yardsticks:
    """What sizes are measured by: the `hours` of a settled day, a typical `price` and the mean `load`."""

    hours: float
    price: float
    load: float


def observe(case: Case, memory: Memory, plans: Plans, typical: Yardsticks, load_change: float) -> Array:
    """One `Observation` a row. `load_change` is in MW."""
    fleet = fleet_of(case)
    state = case.state
    capacity = np.maximum(fleet.minimum + fleet.span, 1e-9)
    average_cost = (fleet.on_cost + (fleet.width * fleet.slope).sum(axis=1)) / case.period_hours / capacity
    # Where prices are mostly 0, the unit's own cost says what a typical price for it is.
    price = np.maximum(np.maximum(typical.price, average_cost), 1e-3)
    columns = {
        "scale": capacity * typical.hours * price,
        "typical_price": price,
        "size": capacity / typical.load,
        "minimum_share": fleet.minimum / capacity,
        "average_cost": average_cost,
        "startup_cost": fleet.start_cost[:, -1],
        "min_up": fleet.min_up * case.period_hours,
        "on": state.on,
        "hours": state.hours,
        "load_factor": state.power / capacity,
        "last_mode": memory.mode,
        "last_loc": memory.loc,
        "last_shortfall": memory.shortfall,
        "last_profit": memory.profit,
        "last_uplift": memory.uplift,
        "last_load_factor": memory.power / capacity,
        "last_price": memory.price,
        "mean_loc": memory.mean_loc,
        "mean_income": memory.mean_income,
        "load_change": load_change / typical.load,
        "forecast_price": plans.price.mean(axis=1),
        "plan_profit": plans.profit,
        "plan_load_factor": plans.power.mean(axis=1) / capacity,
        "plan_share_on": plans.on.mean(axis=1),
        # Steps of the golden ratio keep neighbours in the case, which are often alike, furthest apart.
        "tag": np.arange(len(capacity)) * (np.sqrt(5) - 1) / 2 % 1,
        "last_upward_loc": memory.upward_loc,
        "mean_upward_loc": memory.mean_upward_loc,
        "last_self_scheduled_share": memory.at_floor / capacity,
        "last_markup": memory.markup,
        "last_fixed_markup": memory.fixed_markup,
        "last_withheld": memory.withheld,
    }
    table = np.empty((len(capacity), len(Observation._fields)))
    for i, name in enumerate(Observation._fields):
        table[:, i] = columns[name]
    return table
