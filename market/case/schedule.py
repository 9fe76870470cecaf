"""The schedule that an auction produces, and its cost."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Limits, by_period_of
from market.case.participants import direction
from market.case.system import Case

_COLUMNS = {
    "renewable_power": "renewable.power",
    "renewable_reserve": "renewable.reserve",
    "charge": "store.charge",
    "discharge": "store.discharge",
    "level": "store.level",
    "bid_steps": "bid.step",
    "block_ratio": "block.ratio",
    "link_flow": "link.flow",
    "unserved": "slack.unserved",
    "surplus": "slack.surplus",
}


@dataclass(frozen=True, eq=False)
class Schedule:
    """The commitment and dispatch that an auction produces, as arrays.

    Rows follow the order of the case's participants or buses, and periods are the last axis. Amounts are in
    MW unless stated otherwise.

    Attributes:
        on: whether each unit is on, unit × period.
        power: each unit's total output, including its minimum, unit × period.
        reserve: the reserve that each unit holds, unit × product × period.
        renewable_power: the output of each renewable, renewable × period.
        renewable_reserve: the reserve that each renewable holds, renewable × product × period.
        charge, discharge: what each store takes and delivers, store × period.
        level: the MWh in each store at the end of each period.
        bid_steps: the accepted part of each step of each bid, bid × step × period.
        block_ratio: the acceptance ratio of each block, from 0 to 1. It is the same in all periods.
        link_flow: the flow on each link from its source to its target, link × period.
        unserved, surplus: the load that is not served, and the output that cannot be absorbed, bus × period.
        missing: the amount by which each requirement is not met, service × period. The services are the
            reserve products, followed by the limits of the clusters.
    """

    on: Array
    power: Array
    reserve: Array
    renewable_power: Array
    renewable_reserve: Array
    charge: Array
    discharge: Array
    level: Array
    bid_steps: Array
    block_ratio: Array
    link_flow: Array
    unserved: Array
    surplus: Array
    missing: Array

    def head(self, periods: int) -> "Schedule":
        """Return the schedule of the first `periods` periods."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return Schedule(**{name: a[:, ..., :periods] if a.ndim > 1 else a for name, a in arrays.items()})

    def injection(self, case: Case) -> Array:
        """Return each participant's net injection in MW, participant × period.

        Rows follow `case.participants`. Buying and charging count as negative.
        """
        sells = np.array([direction(bid) for bid in case.bids + case.blocks])[:, None]
        profiles = np.reshape([block.quantity for block in case.blocks], (-1, case.periods))
        accepted = np.vstack([self.bid_steps.sum(axis=1), self.block_ratio[:, None] * profiles])
        return np.vstack([self.power, self.renewable_power, self.discharge - self.charge, sells * accepted])

    def link_cost(self, case: Case) -> Array:
        """Return the total cost of the flows on the links in each period."""
        return np.array([link.cost for link in case.network.links]) @ self.link_flow * case.period_hours


def schedule_from(case: Case, columns: Mapping[str, Array], x: Array) -> Schedule:
    """Read the schedule from a solution `x` of the program whose variables are at these `columns`."""
    on = x[columns["unit.on"]] > 0.5
    power = (by_period_of(case).minimum + x[columns["unit.segment"]].sum(axis=1)) * on
    reserve = x[columns["unit.reserve"]] * on[:, None, :]
    others = {field: x[columns[name]] for field, name in _COLUMNS.items()}
    return Schedule(on, power, reserve, missing=x[columns["slack.missing"]].sum(axis=1), **others)


def others_values(schedule: Schedule, columns: Mapping[str, Array], upper: Array) -> Array:
    """Return the schedule as values of the variables that do not belong to units.

    `columns` locates these variables, and `upper` holds their upper bounds.
    """
    x = np.zeros(len(upper))
    for field, name in _COLUMNS.items():
        x[columns[name]] = getattr(schedule, field)
    # What is missing fills the steps of its demand curve in turn, and the last takes the rest.
    steps = columns["slack.missing"]
    filled = np.minimum(np.cumsum(upper[steps], axis=1), schedule.missing[:, None])
    filled[:, -1] = schedule.missing
    x[steps] = np.diff(filled, axis=1, prepend=0.0)
    return x


def unit_costs(
    limits: Limits, costs: Costs, on: Array, power: Array, reserve: Array, units: Array | None = None
) -> Array:
    """The cost of each schedule in each period. Row i belongs to unit `units[i]`, by default to unit i."""
    g = np.arange(len(on)) if units is None else units
    width = costs.width[g]
    above = (power - limits.minimum[g])[:, None, :]
    filled = np.clip(above - (np.cumsum(width, axis=1) - width), 0, width)
    total = on * (costs.on[g] + (filled * costs.slope[g]).sum(axis=1))
    total += (reserve * costs.reserve[g, :, None]).sum(axis=1)
    stops = np.column_stack([limits.was_on[g], on[:, :-1]]) & ~on
    return total + start_costs(limits, costs, on, g) + stops * costs.stop[g, None]


def start_costs(limits: Limits, costs: Costs, on: Array, units: Array) -> Array:
    """The start-up costs of each commitment, in the periods of its starts. Row i is unit `units[i]`."""
    was_on = np.column_stack([limits.was_on[units], on[:, :-1]])
    period = np.arange(on.shape[1])
    off_since = np.maximum.accumulate(np.where(was_on, period, -limits.was_off[units, None]), axis=1)
    offline = period - off_since
    cost = costs.start[units, -1, : len(period)]
    for category in reversed(range(limits.hot_until.shape[1])):
        until = limits.hot_until[units, category, None]
        cost = np.where(offline < until, costs.start[units, category, : len(period)], cost)
    return (on & ~was_on) * cost
