"""One simulated day beside the same day in the truthful market, and the day's measures."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of
from market.case.offers import Mode, Offers
from market.pricing.prices import load_weights
from sim.auctions.certificate import Certificate
from sim.auctions.inputs import AuctionInput, DayAuction
from sim.auctions.outcome import Midnight, Outcome
from sim.knowledge import Knowledge


@dataclass(frozen=True, eq=False)
class Past:
    """What earlier days hand on to the next: the system's state at midnight, and what units remember."""

    midnight: Midnight
    knowledge: Knowledge

    def after(self, auction: AuctionInput, outcome: Outcome) -> "Past":
        return Past(outcome.midnight, self.knowledge.after(auction.case, auction.offers, outcome))


@dataclass(frozen=True, eq=False)
class Record:
    """One simulated day. `measures()` gives its row of results.

    Names that contain `benchmark` refer to the truthful market, which has the same load and renewables, and
    in which every generator has always offered at cost.

    Attributes:
        day: the day's number, counted from 0.
        forecast: the public forecast of load less renewables, in MW by period.
        before: the state and the memories with which the day began.
        auction: the case and the offers that were cleared.
        outcome: the dispatch, the prices, and each participant's profit, uplift and lost opportunity cost.
        benchmark_before, benchmark_auction, benchmark: the same three for the truthful market.
        responses: how iterated best response ended, if any generator follows that strategy.
        certificate, benchmark_certificate: with "equilibrium" agents, what they could still gain by other
            offers, on this day and in the truthful market.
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
        """The day's case, with its load, renewables and initial state."""
        return self.auction.case

    @property
    def offers(self) -> Offers:
        """The offers that the units made."""
        return self.auction.offers

    @property
    def start(self) -> Array | None:
        """The commitment, unit × period, from which the solver began its search."""
        return self.auction.start

    @property
    def benchmark_case(self) -> Case:
        """The same day's case in the truthful market, whose initial state may differ."""
        return self.benchmark_auction.case

    @property
    def day_auction(self) -> DayAuction:
        """The day's auction without its offers, so that it can be cleared again with others."""
        return DayAuction(
            self.case, self.auction.inherited, self.benchmark_auction, self.benchmark.commitment
        )

    @property
    def of_benchmark(self) -> "Record":
        """The record of the same day in the truthful market."""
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
        """For each unit, whether it went off at midnight for an outage that yesterday did not foresee."""
        return self.before.midnight.state.on & ~self.case.state.on

    @property
    def derated(self) -> Array:
        """For each unit, the MW that it dropped at midnight, beyond its ramp, to meet today's maximum."""
        return (self.before.midnight.state.power - self.case.state.power) * self.case.state.on

    def pushed(self) -> tuple[Array, Array]:
        """Return the MWh that each participant supplied above, and below, its truthful-market output."""
        change = (self.outcome.power.clip(min=0) - self.benchmark.power.clip(min=0)) * self.case.period_hours
        return change.clip(min=0).sum(axis=1), (-change).clip(min=0).sum(axis=1)

    @property
    def energy_price(self) -> Array:
        """The energy price per MWh, bus × period."""
        return self.outcome.price[: len(self.case.demand)] / self.case.period_hours

    def self_scheduled(self) -> tuple[Array, Array]:
        """By unit, the MWh that it self-scheduled, and the part of that above its output in the truthful
        market. Only that part displaces anyone.

        Self-scheduled output is that which was offered at the floor price. Under the action `zero-cost` it is
        also the minimum output of a unit that offers no fixed costs, and all output that is offered for
        nothing.
        """
        units, periods = self.outcome.on.shape
        offers, power = self.offers, self.outcome.power[:units]
        minimum = by_period_of(self.case).minimum[:, :periods] * (offers.fixed_markup < 0)[:, None]
        for_nothing = np.where((offers.markup < 0)[:, None], power, minimum)
        scheduled = np.minimum(np.maximum(offers.at_floor(self.case)[:, :periods], for_nothing), power)
        displacing = (scheduled - self.benchmark.power[:units]).clip(min=0)
        return scheduled.sum(axis=1) * self.case.period_hours, displacing.sum(axis=1) * self.case.period_hours

    def measures(self) -> dict[str, float]:
        """Return the day's costs, payments and other measures by name. `docs/results.md` defines each."""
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
