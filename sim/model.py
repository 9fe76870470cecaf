"""The Mesa model: one auction a day, beside a truthful market in which everyone offers at cost."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import mesa
import numpy as np

from agents.actions import action_set
from agents.generator import Generator
from agents.offer import unit_numbers, with_offers
from market.case import Case
from market.case.arrays import Array
from market.case.midnight import starting_from
from market.case.offers import Offers
from market.readers import read_case
from market.validation import validate
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.cache import Journal
from sim.auctions.inputs import AuctionInput, DayAuction
from sim.auctions.outcome import Midnight, Outcome
from sim.bidders.interface import Submission, View
from sim.bidders.population import Population, bidders_of, populate
from sim.deviations.evaluator import Evaluator
from sim.deviations.players import Ownership
from sim.deviations.rewards import Rewards
from sim.knowledge import Knowledge, Outlook
from sim.record import Past, Record
from sim.scenario import CalendarWarning, Day, Scenario
from sim.settings import Settings

DAY_MEASURES = (
    *("true_cost", "benchmark_cost", "gap", "consumer_payment", "generator_profit", "mean_price", "unserved"),
    *("loc", "unpaid_loc", "uplift", "self_scheduled_share", "displacing_share"),
)
AGENT_MEASURES = ("name", "offer", "profit", "uplift", "loc")
"""What the `DataCollector` keeps."""


@dataclass(frozen=True, eq=False)
class SettledDay:
    """A day's auction and its outcome. Its `record` needs the truthful market too, so is made on demand."""

    auction: AuctionInput
    outcome: Outcome
    make_record: Callable[[], Record]

    @cached_property
    def record(self) -> Record:
        return self.make_record()


def _measure(name: str, market: "Market") -> float:
    return float(market._measures.get(name, np.nan))


class _Morning(NamedTuple):
    number: int
    day: Day
    outlook: Outlook


class Market(mesa.Model):
    """A day-ahead market that runs day after day, as a Mesa model.

    Each `step()` is one day: the generators make their offers, and the auction is cleared, priced and
    settled. The same day is also run in the *truthful market*, in which every generator has always offered at
    cost. Names that contain `benchmark` refer to that market.

        market = Market("demo", "threshold", Settings(rule="aic"))
        market.step()
        market.record.measures()["uplift"]

    Args:
        case: the power system, as a `market.Case` or anything that `market.read_case` reads.
        agents: how generators choose their offers: the name of a strategy, a mix of strategies, a `Strategy`
            class, or a trained `Policy`.
        settings: the pricing rule, the uplift, the noise and so on; by default `Settings()`.
        seed: the seed of the random draws. It gives the same days under every rule and with any agents.
        learning: whether strategies explore and learn, or are held fixed.
        training: whether these are days of training, which draw other noise than days of evaluation.
        held_out: in a case with a calendar, the number of days from the first on that training skips.
        journal: a store of finished auctions, with which studies resume after an interruption.
        collect: whether Mesa's `datacollector` keeps a row for each day and generator, so that its memory
            grows with the days. Its row 0 is from before the first day, when no daily measure has a value.

    Attributes:
        day: the number of days that have been run.
        follows_benchmark: whether the truthful market runs beside this one, with a history of its own. It
            does not in training with the reward "profit". There, `record` clears the truthful day only when
            it is asked for, and starts it from the state that the learners left.
    """

    def __init__(
        self,
        case: Case | str,
        agents: Population = "truthful",
        settings: Settings | None = None,
        seed: int | None = 0,
        *,
        learning: bool = True,
        training: bool = False,
        held_out: int = 0,
        journal: Journal | None = None,
        collect: bool = True,
    ) -> None:
        if seed is None:
            # Newer versions of Mesa's `batch_run` ask in this way for a random seed.
            seed = int(np.random.default_rng().integers(2**31))
        case = case if isinstance(case, Case) else read_case(case)
        validate(case)
        self.settings = settings or Settings()
        self.action_set = action_set(self.settings.actions)
        self.learning = learning
        # Not `scenario`: later versions of Mesa keep that name for themselves.
        self.series = Scenario(case, self.settings, seed, training, held_out)
        super().__init__(rng=seed)
        self.run_seed = seed
        self.auctioneer = Auctioneer.of(self.settings, self.series, journal)
        self.ownership = Ownership(case, self.settings.portfolio)
        traders = populate(case, agents, self.settings, seed)
        self.bidders = bidders_of(case, traders)
        for g in traders:
            Generator(self, g, case.units[g].name)
        # Mesa 3.3 numbers agents in a table that would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.day = 0
        self.past, self._first_income = self._burn_in(case)
        self.benchmark_past = self.past
        self.follows_benchmark = not (training and self.settings.reward == "profit")
        self.last_day: SettledDay | None = None
        self._morning: _Morning | None = None
        self.datacollector = mesa.DataCollector(
            model_reporters={name: partial(_measure, name) for name in DAY_MEASURES},
            agent_reporters={f"unit_{name}": name for name in AGENT_MEASURES},
        )
        self._collects = collect
        self._collect()

    def step(self) -> None:
        """Run one day: collect the offers, clear, price and settle the auction, and let the agents learn."""
        if self.series.starts_again(self.day) and not self.series.training:
            text = f"{self.series.case.name}: its calendar has ended, so the days start again at its first"
            warnings.warn(text, CalendarWarning, stacklevel=3)
        view = self._observe()
        offers, submissions = self._offer(view)
        self.last_day = day = self._clear_and_settle(view, offers, submissions)
        self.what_if = Rewards(view.today, offers, day.outcome.income, view.outlook)
        self._learn()
        self._hand_on(day)
        self._collect()

    @property
    def record(self) -> Record | None:
        """The last day's results beside those of the truthful market, or None before the first step."""
        return None if self.last_day is None else self.last_day.record

    @property
    def rewards(self) -> Array:
        """Each unit's reward for the last day (see `Settings.reward`), as a share of its daily turnover."""
        if self.last_day is None:
            return np.zeros(len(self.series.case.units))
        if self.settings.reward == "profit":
            return self.what_if.over(self._first_income)
        if self.settings.reward == "benchmark":
            return self.what_if.over(self.last_day.record.benchmark.income)
        return self.what_if.over_economic()

    @property
    def today(self) -> Case:
        """The case that the next step will clear, with its load, renewables and initial state."""
        return starting_from(self.series.day(self.day).case, self.past.midnight.state)

    @property
    def outlook(self) -> Outlook:
        """The units' price forecasts, planned schedules and observations for the next step."""
        return self._this_morning().outlook

    @property
    def observations(self) -> Array:
        """What units see before the next step: a row each, with the fields of `agents.Observation`."""
        return self.outlook.observations.copy()

    def evaluator(self, record: Record) -> Evaluator:
        """Return an object that finds what players would have gained by other offers on a past day."""
        outlook = record.before.knowledge.outlook(record.case, record.forecast)
        return self._evaluator(record.day_auction, outlook)

    def cost_left(self, past: Past | None = None) -> float:
        """Return the cost, in money, that the days so far have pushed into the next day.

        The next auction is cleared twice with offers at cost: from the state that this market has left (or
        that `past` holds), and from the truthful market's. The result is the difference in production cost.
        Serving less load does not count as a saving. After a calendar's last day the result is 0, as no
        auction is left to bear a cost.
        """
        if self.series.starts_again(self.day):
            return 0.0
        day = self.series.day(self.day)
        auction = self._day_auction(day.case, day.periods, past or self.past)
        own, benchmark = map(
            self.auctioneer.run, (auction.given(auction.reference.offers), auction.reference)
        )
        cost, unserved = (own.horizon - benchmark.horizon).tolist()
        return max(cost, 0.0) if unserved > 1e-6 else cost

    def start_afresh(self) -> None:
        """Continue as if the preceding days had been burn-in days, with every offer at cost.

        Use it only where `follows_benchmark` is false.
        """
        self.past, _ = self._burn_in(self.series.case)
        self.benchmark_past = self.past
        self._morning = None

    def _observe(self) -> View:
        _, day, outlook = self._this_morning()

        def game_of(case: Case) -> Evaluator:
            return self._evaluator(self._day_auction(case, day.periods, self.past), outlook)

        today = game_of(day.case)
        benchmark = today.day.reference
        twin = self._evaluator(DayAuction.around(benchmark, today.day.start), outlook)
        return View(
            number=self.day,
            seed=self.run_seed,
            learning=self.learning,
            actions=self.action_set,
            outlook=outlook,
            submitted=benchmark.offers,
            yesterday=None if self.last_day is None else self.last_day.auction.offers,
            today=today,
            truthful=today if today.day.has_reference_past else twin,
            foreseen=lambda: [game_of(case) for case in day.foreseen()],
        )

    def _offer(self, view: View) -> tuple[Offers, list[Submission]]:
        """Bidders of the same turn submit at once, and see only the offers of earlier turns."""
        submissions = list[Submission]()
        for turn in sorted({bidder.turn for bidder in self.bidders}):
            made = [
                bidder.offer(view, names) for bidder, names in self.bidders.items() if bidder.turn == turn
            ]
            offers = {name: offer for submission in made for name, offer in submission.offers.items()}
            view = replace(view, submitted=with_offers(view.today.case, view.submitted, offers))
            submissions += made
        return view.submitted, submissions

    def _clear_and_settle(self, view: View, offers: Offers, submissions: list[Submission]) -> SettledDay:
        auction = view.today.day.given(offers)
        outcome = self.auctioneer.run(auction)
        forecast, before, benchmark_before = self._this_morning().day.forecast, self.past, self.benchmark_past
        number, benchmark, run = self.day, view.today.day.reference, self.auctioneer.run
        last = submissions[-1] if submissions else Submission({})

        def beside_benchmark() -> Record:
            return Record(
                day=number,
                forecast=forecast,
                before=before,
                auction=auction,
                outcome=outcome,
                benchmark_before=benchmark_before,
                benchmark_auction=benchmark,
                benchmark=run(benchmark),
                responses={name: value for each in submissions for name, value in each.responses.items()},
                certificate=last.certificate,
                benchmark_certificate=last.benchmark_certificate,
            )

        return SettledDay(auction, outcome, beside_benchmark)

    def _learn(self) -> None:
        learners = {bidder: names for bidder, names in self.bidders.items() if bidder.learns}
        if self.learning and learners:
            rewards = self.rewards
            numbers = unit_numbers(self.series.case)
            for bidder, names in learners.items():
                bidder.learn({name: float(rewards[numbers[name]]) for name in names})

    def _hand_on(self, day: SettledDay) -> None:
        """To the agents, and to tomorrow."""
        outcome = day.outcome
        for agent in self.agents:
            g = agent.index
            agent.action = day.auction.offers.action(g)
            agent.profit, agent.uplift, agent.loc = (
                float(amounts[g]) for amounts in (outcome.profit, outcome.uplift, outcome.loc)
            )
        self.past = self.past.after(day.auction, outcome)
        if self.follows_benchmark:
            self.benchmark_past = self.benchmark_past.after(
                day.record.benchmark_auction, day.record.benchmark
            )
        else:
            self.benchmark_past = self.past
        self.day += 1

    def _collect(self) -> None:
        if self._collects:
            self._measures = {} if self.record is None else self.record.measures()
            self.datacollector.collect(self)

    def _this_morning(self) -> _Morning:
        """It is made once, though an environment asks for its observations before the step."""
        if self._morning is None or self._morning.number != self.day:
            day = self.series.day(self.day)
            case = starting_from(day.case, self.past.midnight.state)
            outlook = self.past.knowledge.outlook(case, day.forecast)
            rng = np.random.default_rng([self.run_seed, 19, int(self.series.training), self.day])
            self._morning = _Morning(self.day, day, outlook.as_shown(self.settings, rng))
        return self._morning

    def _evaluator(self, day: DayAuction, outlook: Outlook) -> Evaluator:
        return Evaluator(self.auctioneer, day, self.ownership, self.settings.friction * outlook.scale)

    def _day_auction(self, case: Case, periods: int, past: Past) -> DayAuction:
        """A benchmark that is followed is cleared first, and the day's own search starts from its
        commitment."""
        benchmark = self._truthful_auction(case, periods, self.benchmark_past.midnight)
        start = self.auctioneer.run(benchmark).commitment if self.follows_benchmark else None
        return DayAuction(starting_from(case, past.midnight.state), past.midnight.carried, benchmark, start)

    def _truthful_auction(self, case: Case, periods: int, midnight: Midnight) -> AuctionInput:
        case = starting_from(case, midnight.state)
        offers = replace(Offers.truthful(case), plans_at=self.settings.plans_at, cap=self.action_set.cap)
        return AuctionInput(case, offers, periods, inherited=midnight.carried)

    def _burn_in(self, case: Case) -> tuple[Past, Array]:
        """Truthful days before the next. Agents need a yesterday to observe, so without a burn-in there
        is still one, which leaves the case's initial state as it is.

        Returns their past, and each participant's income on the last of them.
        """
        initial = Midnight(case.state, np.zeros(len(case.participants)))
        midnight = initial
        for number in range(self.day - max(self.series.burn_in, 1), self.day):
            day = self.series.day(number)
            auction = self._truthful_auction(day.case, day.periods, midnight)
            outcome = self.auctioneer.run(auction)
            midnight = outcome.midnight if self.series.burn_in else initial
        return Past(midnight, Knowledge.of_day(auction.case, outcome)), outcome.income
