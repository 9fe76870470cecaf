"""One day of a simulation beside its benchmark, and the measures of unraveling."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Mode, Offers
from market.pricing.prices import load_weights
from sim.auctions.certificate import Certificate
from sim.auctions.inputs import AuctionInput, DayAuction
from sim.auctions.outcome import Midnight, Outcome
from sim.knowledge import Knowledge


@dataclass(frozen=True, eq=False)
class Past:
    """All that the days so far hand on to the next."""

    midnight: Midnight
    knowledge: Knowledge

    def after(self, auction: AuctionInput, outcome: Outcome) -> "Past":
        return Past(outcome.midnight, self.knowledge.after(auction.case, auction.offers, outcome))


@dataclass(frozen=True, eq=False)
class Record:
    """One day.

    Attributes:
        forecast: the public forecast of load less renewables.
        before, auction, outcome: the past that the agents themselves made, the day's auction, and its result.
        benchmark_before, benchmark_auction, benchmark: the same for the truthful market, which had the same
            series, and a past in which everyone offered at cost.
        responses: how the search of best responses ended, if any unit gives them.
        certificate, benchmark_certificate: what the players could still gain, if they play an equilibrium.
    """

    day: int
    forecast: Array
    before: Past
    auction: AuctionInput
    outcome: Outcome
    benchmark_before: Past
    benchmark_auction: AuctionInput
    benchmark: Outcome
    responses: Mapping[str, float] = field(default_factory=dict)
    certificate: Certificate | None = None
    benchmark_certificate: Certificate | None = None

    @property
    def case(self) -> Case:
        return self.auction.case

    @property
    def offers(self) -> Offers:
        return self.auction.offers

    @property
    def start(self) -> Array | None:
        """The commitment from which the day's search began."""
        return self.auction.start

    @property
    def benchmark_case(self) -> Case:
        return self.benchmark_auction.case

    @property
    def day_auction(self) -> DayAuction:
        """The day's auction under any offers."""
        return DayAuction(
            self.case, self.auction.inherited, self.benchmark_auction, self.benchmark.commitment
        )

    @property
    def of_benchmark(self) -> "Record":
        """The benchmark's own record."""
        return replace(
            self,
            before=self.benchmark_before,
            auction=self.benchmark_auction,
            outcome=self.benchmark,
            responses={},
            certificate=self.benchmark_certificate,
        )

    @property
    def tripped(self) -> Array:
        """By unit: it had to go off at midnight for an outage that yesterday's auction did not see."""
        return self.before.midnight.state.on & ~self.case.state.on

    @property
    def derated(self) -> Array:
        """By unit, the MW that it dropped at midnight, beyond its ramp, to meet today's availability."""
        return (self.before.midnight.state.power - self.case.state.power) * self.case.state.on

    def pushed(self) -> tuple[Array, Array]:
        """By participant, the MWh that it supplied above its benchmark output, and below it."""
        change = (self.outcome.power.clip(min=0) - self.benchmark.power.clip(min=0)) * self.case.period_hours
        return change.clip(min=0).sum(axis=1), (-change).clip(min=0).sum(axis=1)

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
        case = self.case
        outcome = self.outcome
        hours = self.case.period_hours
        units, periods = outcome.on.shape
        supplied = max(outcome.power.clip(min=0).sum() * hours, 1e-9)
        at_floor, displacing = self.self_scheduled()
        price = self.energy_price
        load = load_weights(case)[:, :periods]
        planned = self.offers.mode != Mode.ECONOMIC
        economic = ~self.offers.deviates
        pushed_in, pushed_out = self.pushed()
        return {
            **outcome.totals,
            "benchmark_cost": self.benchmark.totals["true_cost"],
            "benchmark_gap": self.benchmark.totals["gap"],
            "self_scheduled_share": at_floor.sum() / supplied,
            "displacing_share": displacing.sum() / supplied,
            "self_scheduled_units": float((at_floor > 1e-6).sum() / max(units, 1)),
            "marking_up_units": float(self.offers.marks_up.sum() / max(units, 1)),
            "withholding_units": float((self.offers.withheld > 0).sum() / max(units, 1)),
            "mitigated_units": float(outcome.mitigated.sum() / max(units, 1)),
            "displaced_energy": pushed_out.sum(),
            "pushed_in_share": pushed_in[:units][planned].sum() / supplied,
            "pushed_out_share": pushed_out[:units][planned].sum() / supplied,
            "unpaid_loc": outcome.totals["loc"] - outcome.totals["paid_loc"],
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
            "tripped_units": float(self.tripped.sum()),
            "derated_power": self.derated.sum(),
            **{name: self.responses.get(name, 0.0) for name in ("rounds", "unsettled", "cycle_cost_range")},
        }
