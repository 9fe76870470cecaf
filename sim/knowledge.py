"""What the units know of the days so far, and what they make of it each morning."""

from dataclasses import dataclass, replace

import numpy as np

from agents.forecast import PriceHistory
from agents.observation import Memory, Observation, Yardsticks, observe, smoothed
from agents.offer import Offer
from agents.plan import Plans, make_plans
from market.case import Case
from market.case.arrays import Array
from market.case.offers import Action
from sim.auctions.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each unit's plan at its price forecast, and its `Observation` as a row."""

    plans: Plans
    observations: Array

    @property
    def scale(self) -> Array:
        """By unit, a day's turnover."""
        return self.observations[:, Observation._fields.index("scale")]

    def offer(self, unit: int, action: Action) -> Offer:
        """The action with that unit's plan."""
        return Offer(action, self.plans.on[unit], self.plans.power[unit])


@dataclass(frozen=True, eq=False)
class Knowledge:
    """The public `history` of prices, and each unit's own `memory`."""

    history: PriceHistory
    memory: Memory
    typical: Yardsticks

    @classmethod
    def of_day(cls, case: Case, outcome: Outcome) -> "Knowledge":
        """After one truthful day, which also sets the yardsticks."""
        periods = outcome.price.shape[1]
        history = PriceHistory.of_day(outcome.price, net_load_of(case, periods), case.clock_periods)
        typical = Yardsticks(
            hours=history.net_load.shape[1] * case.period_hours,
            price=float(np.median(np.abs(outcome.price[: len(case.demand)]))) / case.period_hours,
            load=max(float(case.demand[:, :periods].sum(axis=0).mean()), 1e-9),
        )
        return cls(history, _remember(None, case, np.zeros(len(case.units)), outcome), typical)

    def after(self, case: Case, modes: Array, outcome: Outcome) -> "Knowledge":
        net_load = net_load_of(case, outcome.price.shape[1])
        history = self.history.after(outcome.price, net_load, case.clock_periods)
        return Knowledge(history, _remember(self.memory, case, modes, outcome), self.typical)

    def outlook(self, case: Case, forecast: Array, hide_loc: bool) -> Outlook:
        """`forecast` is the public one of net load. Of `case`, each unit reads only its own data."""
        plans = make_plans(case, self.history.forecast(forecast, case.clock_periods))
        memory = self.memory
        if hide_loc:
            memory = replace(memory, loc=np.zeros_like(memory.loc), mean_loc=np.zeros_like(memory.loc))
        recent = self.history.net_load
        load_change = float(forecast[case.clock_periods < recent.shape[1]].mean() - recent.mean())
        return Outlook(plans, observe(case, memory, plans, self.typical, load_change))


def net_load_of(case: Case, periods: int | None) -> Array:
    """Load less renewables in the first `periods`."""
    return (case.demand.sum(axis=0) - sum(plant.maximum for plant in case.renewables))[:periods]


def _remember(past: Memory | None, case: Case, modes: Array, outcome: Outcome) -> Memory:
    units = slice(0, len(modes))
    number = {name: b for b, name in enumerate(case.network.buses)}
    bus = np.array([number[unit.bus] for unit in case.units], dtype=int)
    return Memory(
        mode=modes,
        loc=outcome.loc[units],
        shortfall=outcome.shortfall[units],
        profit=outcome.profit[units],
        uplift=outcome.uplift[units],
        power=outcome.power[units].mean(axis=1),
        price=outcome.price.mean(axis=1)[bus] / case.period_hours,
        mean_loc=smoothed(past.mean_loc if past else None, outcome.loc[units]),
        mean_income=smoothed(past.mean_income if past else None, outcome.income[units]),
    )
