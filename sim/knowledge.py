"""What the units know of the days so far, and what they make of it each morning."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agents.actions import OTHER_PLANS, Choice, Planned, action_of
from agents.forecast import PriceHistory
from agents.observation import LOC_FIELDS, PROXY_FIELDS, Memory, Yardsticks, columns_of, observe, smoothed
from agents.offer import Offer
from agents.plan import Plans, make_plans, named_plans
from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from sim.auctions.outcome import Outcome
from sim.settings import NO_LOC, NO_PROXIES, SHUFFLED_LOC, Settings


@dataclass(frozen=True, eq=False)
class Outlook:
    """One morning, as the units see it.

    Attributes:
        price, net_load: the forecasts of prices over the horizon, and of net load in the settled periods.
        plans: each unit's most profitable one at those prices.
        facts: each unit's true `Observation`, as a row.
        observations: the same as the unit is shown it.
    """

    case: Case
    price: Array
    net_load: Array
    plans: Plans
    facts: Array
    observations: Array

    @property
    def scale(self) -> Array:
        """By unit, a day's turnover."""
        return self.facts[:, columns_of("scale")[0]]

    def offer(self, unit: int, choice: Choice) -> Offer:
        """The action with that unit's plan."""
        plans = self._other_plans[choice.plan] if isinstance(choice, Planned) else self.plans
        return Offer(action_of(choice), plans.on[unit], plans.power[unit])

    def as_shown(self, settings: Settings, rng: np.random.Generator) -> "Outlook":
        """With the LOC that `settings` let the units see. Their plans stay as they are.

        A shuffled LOC is another unit's as a share of turnover, so that its size does not give it away.
        """
        shown = self.facts.copy()
        loc = columns_of(*LOC_FIELDS)
        if settings.hide_loc or settings.information.startswith(NO_LOC):
            shown[:, loc] = 0
        elif settings.information.startswith(SHUFFLED_LOC):
            scale = self.scale[:, None]
            shown[:, loc] = rng.permutation(shown[:, loc] / scale) * scale
        if settings.information.endswith(NO_PROXIES):
            shown[:, columns_of(*PROXY_FIELDS)] = 0
        return replace(self, observations=shown)

    @cached_property
    def _other_plans(self) -> dict[str, Plans]:
        return named_plans(self.case, self.price, self.net_load, [choice.plan for choice in OTHER_PLANS])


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
        return cls(history, _remember(None, case, Offers.truthful(case), outcome), typical)

    def after(self, case: Case, offers: Offers, outcome: Outcome) -> "Knowledge":
        net_load = net_load_of(case, outcome.price.shape[1])
        history = self.history.after(outcome.price, net_load, case.clock_periods)
        return Knowledge(history, _remember(self.memory, case, offers, outcome), self.typical)

    def outlook(self, case: Case, forecast: Array) -> Outlook:
        """`forecast` is the public one of net load. Of `case`, each unit reads only its own data."""
        price = self.history.forecast(forecast, case.clock_periods)
        plans = make_plans(case, price)
        recent = self.history.net_load
        net_load = forecast[case.clock_periods < recent.shape[1]]
        facts = observe(case, self.memory, plans, self.typical, float(net_load.mean() - recent.mean()))
        return Outlook(case, price, net_load, plans, facts, facts)


def net_load_of(case: Case, periods: int | None) -> Array:
    """Load less renewables in the first `periods`."""
    return (case.demand.sum(axis=0) - sum(plant.maximum for plant in case.renewables))[:periods]


def _remember(past: Memory | None, case: Case, offers: Offers, outcome: Outcome) -> Memory:
    units = slice(0, len(case.units))
    number = {name: b for b, name in enumerate(case.network.buses)}
    bus = np.array([number[unit.bus] for unit in case.units], dtype=int)
    return Memory(
        mode=offers.mode,
        at_floor=offers.at_floor(case)[:, : outcome.power.shape[1]].mean(axis=1),
        markup=offers.markup,
        fixed_markup=offers.fixed_markup,
        withheld=offers.withheld,
        upward_loc=outcome.wants_more[units],
        mean_upward_loc=smoothed(past.mean_upward_loc if past else None, outcome.wants_more[units]),
        loc=outcome.loc[units],
        shortfall=outcome.shortfall[units],
        profit=outcome.profit[units],
        uplift=outcome.uplift[units],
        power=outcome.power[units].mean(axis=1),
        price=outcome.price.mean(axis=1)[bus] / case.period_hours,
        mean_loc=smoothed(past.mean_loc if past else None, outcome.loc[units]),
        mean_income=smoothed(past.mean_income if past else None, outcome.income[units]),
    )
