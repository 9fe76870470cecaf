"""One day of a simulation beside its benchmark, and the measures of unraveling."""

from dataclasses import dataclass

import numpy as np

from market.arrays import Array
from market.case import Case
from market.offers import Mode, Offers
from market.pricing.prices import load_weights
from sim.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Record:
    """`case` is the day as it was cleared, from the state that the agents' own past left. `benchmark` had
    the same series, and a past in which everyone was truthful. `start` is the commitment from which the
    day's search began."""

    day: int
    case: Case
    offers: Offers
    outcome: Outcome
    benchmark: Outcome
    benchmark_case: Case
    start: Array | None = None

    @property
    def of_benchmark(self) -> "Record":
        """The benchmark's own record."""
        case = self.benchmark_case
        return Record(self.day, case, Offers.truthful(case), self.benchmark, self.benchmark, case)

    @property
    def energy_price(self) -> Array:
        """Per MWh, bus × period."""
        return self.outcome.price[: len(self.case.demand)] / self.case.period_hours

    def self_scheduled(self) -> tuple[Array, Array]:
        """By unit, the MWh that it produced on an offer at the floor price, and the part of it above the
        unit's benchmark output. Only that part displaces anyone."""
        units, periods = self.outcome.on.shape
        at_floor = np.minimum(self.offers.at_floor(self.case)[:, :periods], self.outcome.power[:units])
        displacing = (at_floor - self.benchmark.power[:units]).clip(min=0)
        return at_floor.sum(axis=1) * self.case.period_hours, displacing.sum(axis=1) * self.case.period_hours

    def measures(self) -> dict[str, float]:
        """The day's row of results; `docs/results.md` defines each column."""
        case, outcome, hours = self.case, self.outcome, self.case.period_hours
        units, periods = outcome.on.shape
        supplied = max(outcome.power.clip(min=0).sum() * hours, 1e-9)
        at_floor, displacing = self.self_scheduled()
        price, load = self.energy_price, load_weights(case)[:, :periods]
        economic = self.offers.mode == Mode.ECONOMIC
        undelivered = self.benchmark.power.clip(min=0) - outcome.power.clip(min=0)
        return {
            **outcome.totals,
            "benchmark_cost": self.benchmark.totals["true_cost"],
            "benchmark_gap": self.benchmark.totals["gap"],
            "self_scheduled_share": at_floor.sum() / supplied,
            "displacing_share": displacing.sum() / supplied,
            "self_scheduled_units": float((at_floor > 1e-6).sum() / max(units, 1)),
            "displaced_energy": undelivered.clip(min=0).sum() * hours,
            "economic_loc": outcome.loc[:units][economic].sum(),
            "pushed_loc": (outcome.loc - self.benchmark.loc)[:units][economic].sum(),
            "uplift": outcome.uplift.sum(),
            "generator_profit": outcome.income[: units + len(case.renewables)].sum(),
            "mean_price": float(np.average(price, weights=load)),
            "hours_at_floor": (price <= case.price_floor + 1e-6).any(axis=0).sum() * hours,
            "hours_at_cap": (price >= case.price_cap - 1e-6).any(axis=0).sum() * hours,
            "energy": supplied,
            "unserved": outcome.unserved.sum() * hours,
            "surplus": outcome.surplus.sum() * hours,
            "missing_reserve": outcome.missing.sum() * hours,
        }
