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
    """What one unit knows when it chooses its offer for a day.

    It knows its own data and past results, past prices and the public forecast, but nothing of its rivals.
    Amounts of money are per day, prices are per MWh, and every field is a float. A field that begins with
    `last_` is yesterday's. One that begins with `mean_` is a moving average that gives the newest day a
    weight of 20%. LOC is lost opportunity cost. The unit's plan is the schedule that maximises its profit at
    its own price forecast.

    Attributes:
        scale: what a day at full output would earn at `typical_price`. Divide amounts of money by it to
            compare units of different sizes.
        typical_price: the median absolute energy price of an initial truthful day, or the unit's
            `average_cost` if that is higher.
        size: its capacity as a share of the system's mean load.
        minimum_share: its minimum output as a share of its capacity.
        average_cost: its cost per MWh at full output, without start-up costs.
        startup_cost: the cost of its coldest start.
        min_up: its minimum up time in hours.
        on: 1 if it is on when the day begins, and otherwise 0.
        hours: the hours for which it has been on or off, counted only as far as its minimum times and
            start-up costs depend on them.
        load_factor: its output when the day begins, as a share of its capacity.
        last_mode: its `Mode`: 0 for economic, 1 for self-commit and 2 for self-schedule.
        last_loc, last_shortfall, last_profit: its LOC, its loss and its profit, all before uplift.
        last_uplift: the uplift that it received.
        last_load_factor: its mean output as a share of its capacity.
        last_price: the mean energy price at its bus.
        mean_loc, mean_income: its LOC, and its profit including uplift.
        load_change: the forecast net load less that of recent days, as a share of the mean load.
        forecast_price: the mean of its own forecast of the energy price at its bus.
        plan_profit: the profit of its plan at that forecast. The plan covers all periods of the auction, so
            with a look-ahead this is the profit of more than a day.
        plan_load_factor: the plan's mean output as a share of its capacity.
        plan_share_on: the share of the periods in which the plan has it on.
        tag: a number from 0 to 1 that identifies the unit and never changes. It lets a policy that several
            units share tell similar units apart.
        last_upward_loc, mean_upward_loc: the unpaid LOC that it could have gained by supplying more.
        last_self_scheduled_share: the energy that it offered at the price floor, as a share of a day at full
            output.
        last_markup, last_fixed_markup, last_withheld: the shares of its `Action`.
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
"""The fields from which a unit could infer its LOC: its dispatch, its earnings, the prices and its plan."""


def columns_of(*names: str) -> list[int]:
    """Return the indices of these fields in a row of observations."""
    return [Observation._fields.index(name) for name in names]


@dataclass(frozen=True, eq=False)
class Memory:
    """Each unit's own past actions and results.

    `price` is the mean price at its bus, `power` its mean output, and `at_floor` the mean MW that it offered
    at the price floor.
    """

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
    """The scales of the observations: the `hours` of a settled day, a typical `price` and the mean `load`."""

    hours: float
    price: float
    load: float


def observe(case: Case, memory: Memory, plans: Plans, typical: Yardsticks, load_change: float) -> Array:
    """Return one row for each unit, with the fields of `Observation`. `load_change` is in MW."""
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
