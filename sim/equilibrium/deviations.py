"""The other ways in which a unit or a firm could offer, and what they would have gained on a day."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.plan import Plans, make_plans
from market.case.arrays import Array
from market.case.fleet import costs_of, limits_of
from market.case.offers import AT_COST, Action, Mode
from market.case.schedule import unit_costs
from market.formulation.positions import coupling_of
from sim.auctioneer import Auctioneer, Move
from sim.record import Record
from sim.settings import Settings

BOLDER = 0.1
"""A bold plan is made at prices this much above the unit's forecast, as a share of its typical price."""


class Option(NamedTuple):
    """An action, and whether its plan is the bold one."""

    action: Action = AT_COST
    bold: bool = False

    @property
    def label(self) -> str:
        return self.action.label + " a bold plan" * self.bold


PLAN_OPTIONS = (
    Option(Action(Mode.SELF_COMMIT)),
    Option(Action(Mode.SELF_SCHEDULE)),
    Option(Action(Mode.SELF_COMMIT), bold=True),
)


class Conduct(NamedTuple):
    """The `unit` takes the `option` when its plan promises more than `above`, and else offers at cost."""

    unit: int
    option: Option = Option()
    above: float = -np.inf

    @property
    def label(self) -> str:
        when = f" when its plan promises more than {self.above:,.0f}" if np.isfinite(self.above) else ""
        return self.option.label + when


@dataclass(frozen=True)
class Deviation:
    """The new conduct of one unit, or of some of a firm's."""

    conducts: tuple[Conduct, ...]

    @property
    def kind(self) -> str:
        kinds = {kind for conduct in self.conducts for kind in conduct.option.action.kinds}
        return "several" if len(kinds) > 1 else next(iter(kinds), "back to cost")

    def label(self, names: Sequence[str] | None = None) -> str:
        """With the units' `names`, as a firm's."""
        if names is None:
            return self.conducts[0].label
        alike: dict[str, list[str]] = {}
        for conduct in self.conducts:
            alike.setdefault(conduct.label, []).append(names[conduct.unit])
        return "; ".join(f"{', '.join(units)}: {label}" for label, units in alike.items())


class Trial:
    """One day, on which deviations are tried with the rivals' offers as they were."""

    def __init__(self, auctioneer: Auctioneer, record: Record, settings: Settings) -> None:
        outlook = record.before.knowledge.outlook(record.case, record.forecast, settings.hide_loc)
        self.auctioneer = auctioneer
        self.record = record
        self.friction = settings.friction * outlook.scale
        self.promise = outlook.plans.profit
        self.plans = {False: outlook.plans, True: _bold_plans(record)}

    def gains(self, deviations: Sequence[Deviation], placebo: bool = False) -> Array:
        """For each: the gain net of friction, and the `placebo` if that is asked for."""
        changes = [[self._move(conduct) for conduct in deviation.conducts] for deviation in deviations]
        return self.auctioneer.gains(self.record.tender, changes, self.friction, placebo)

    def at_posted_prices(self, option: Option) -> Array:
        """By unit, a guess at its gain by a plan: that is added to its schedule, and no price moves."""
        record = self.record
        units, periods = record.outcome.on.shape
        case = record.case.window(periods)
        limits = limits_of(case)
        plan = self.plans[option.bold]
        scheduled = option.action.mode == Mode.SELF_SCHEDULE
        planned = plan.power if scheduled else plan.on * limits.minimum
        earnings = coupling_of(case).earnings(record.outcome.price)
        no_reserve = np.zeros((units, len(case.products), periods))

        def profit(on: Array, power: Array) -> Array:
            cost = unit_costs(limits, costs_of(case), on, power, no_reserve).sum(axis=1)
            return earnings.revenue(on, power, no_reserve) - cost

        on, power = record.outcome.on, record.outcome.power[:units]
        more = on | plan.on[:, :periods]
        # In the hours that a self-commitment adds, the operator dispatches the unit much as it planned.
        added = np.where(on, planned[:, :periods], plan.power[:, :periods])
        gain = profit(more, np.maximum(power, added)) - profit(on, power)
        return gain - record.outcome.uplift[:units] - self.friction * ~record.offers.deviates

    def _move(self, conduct: Conduct) -> Move:
        g = conduct.unit
        option = conduct.option if self.promise[g] > conduct.above else Option()
        plans = self.plans[option.bold]
        return Move(g, option.action, plans.on[g], plans.power[g])


def _bold_plans(record: Record) -> Plans:
    knowledge, case = record.before.knowledge, record.case
    price = knowledge.history.forecast(record.forecast).copy()
    price[: len(case.demand)] += BOLDER * knowledge.typical.price * case.period_hours
    return make_plans(case, price)
