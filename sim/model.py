"""The Mesa model: one auction a day, beside a benchmark in which everyone is truthful."""

from collections.abc import Mapping
from dataclasses import dataclass

import mesa
import numpy as np

from agents.generator import Generator
from agents.observation import Observation
from agents.population import OWN, assign
from agents.registry import find_strategy
from agents.strategy import Maker, Strategy
from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.midnight import starting_from
from market.case.offers import Offers
from market.readers import read_case
from market.validation import validate
from sim.auctioneer import Auctioneer, Journal
from sim.knowledge import Knowledge, Outlook
from sim.outcome import Midnight
from sim.record import Record
from sim.rewards import owners, rewards_of
from sim.scenario import Day, Scenario
from sim.settings import Settings

Population = str | Maker | Mapping[int, Strategy]


def populate(
    case: Case, agents: Population, settings: Settings, seed: int, named: Mapping[str, Maker] | None = None
) -> dict[int, Strategy]:
    """Each learner's own strategy, by unit. `named` gives strategies that cannot be found by name."""
    if isinstance(agents, Mapping):
        return dict(agents)
    makers = dict(named or {}) if isinstance(agents, str) else {OWN: agents}
    names = assign(case, agents if isinstance(agents, str) else OWN, settings.learners, seed)
    makers |= {name: find_strategy(name) for name in set(names.values()) - set(makers)}
    return {g: makers[name](np.random.default_rng([seed, 11, g])) for g, name in names.items()}


@dataclass(frozen=True, eq=False)
class Past:
    """All that the days so far hand on to the day `number`."""

    number: int
    midnight: Midnight
    benchmark_midnight: Midnight
    knowledge: Knowledge


class Market(mesa.Model):
    """Each `step()` is one day, and leaves its `record`.

    Args:
        agents: a strategy's name, a mix of them, a `Strategy` class, or a `Policy`.
        learning: whether strategies explore and learn.
        training, held_out: as in `Scenario`.
    """

    def __init__(
        self,
        case: Case | str,
        agents: Population = "truthful",
        settings: Settings | None = None,
        seed: int = 0,
        *,
        learning: bool = True,
        training: bool = False,
        held_out: int = 0,
        journal: Journal | None = None,
    ) -> None:
        case = case if isinstance(case, Case) else read_case(case)
        validate(case)
        self.settings = settings or Settings()
        self.learning = learning
        # Not `scenario`: later versions of Mesa keep that name for themselves.
        self.series = Scenario(case, self.settings, seed, training, held_out)
        super().__init__(rng=seed)
        self.auctioneer = Auctioneer(self.settings, self.series.periods, self.series.horizon, journal)
        for g, strategy in populate(case, agents, self.settings, seed).items():
            Generator(self, g, case.units[g].name, strategy)
        # Mesa 3.3 numbers agents in a table that would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.owner = owners(case, self.settings.portfolio)
        self.past = self._burn_in(case)
        self.record: Record | None = None
        self.rewards = np.zeros(len(case.units))

    def step(self) -> None:
        past = self.past
        day = self.series.day(past.number)
        case = starting_from(day.case, past.midnight.state)
        outlook = past.knowledge.outlook(case, day.forecast, self.settings.hide_loc)
        offers = self._offers(outlook)
        record = self._clear_price_and_settle(past, day, case, offers)
        rewards = rewards_of(record, outlook.scale, self.owner, self.settings.friction)
        self._learn(rewards)

        self.record = record
        self.rewards = rewards
        self.past = Past(
            number=past.number + 1,
            midnight=record.outcome.midnight,
            benchmark_midnight=record.benchmark.midnight,
            knowledge=past.knowledge.after(case, offers.mode, record.outcome),
        )

    @property
    def day(self) -> int:
        """The number of the day that the next step runs."""
        return self.past.number

    @property
    def today(self) -> Case:
        """The case that the next step clears."""
        return starting_from(self.series.day(self.day).case, self.past.midnight.state)

    @property
    def observations(self) -> Array:
        """What the next step shows the units, one a row."""
        day = self.series.day(self.day)
        case = starting_from(day.case, self.past.midnight.state)
        return self.past.knowledge.outlook(case, day.forecast, self.settings.hide_loc).observations

    def cost_left(self) -> float:
        """What the state that the days so far have left will cost, beyond the benchmark's state: the next
        auction with everyone truthful, cleared from each."""
        past = self.past
        day = self.series.day(past.number)
        case = starting_from(day.case, past.midnight.state)
        record = self._clear_price_and_settle(past, day, case, Offers.truthful(case))
        return float((record.outcome.objective - record.benchmark.objective).item())

    def _burn_in(self, case: Case) -> Past:
        """Truthful days before the first. Agents need a yesterday to observe, so without a burn-in there
        is still one, which leaves the case's initial state as it is."""
        initial = Midnight(case.state, np.zeros(len(case.participants)))
        midnight = initial
        for number in range(-max(self.series.burn_in, 1), 0):
            case = starting_from(self.series.day(number).case, midnight.state)
            outcome = self.auctioneer.run(case, Offers.truthful(case), inherited=midnight.carried)
            midnight = outcome.midnight if self.series.burn_in else initial
        return Past(0, midnight, midnight, Knowledge.of_day(case, outcome))

    def _offers(self, outlook: Outlook) -> Offers:
        modes = np.zeros(len(outlook.observations), dtype=int)
        for agent in self.agents:
            seen = Observation(*outlook.observations[agent.index].tolist())
            modes[agent.index] = agent.offer(seen, self.learning)
        return Offers(modes, outlook.plans.on, outlook.plans.power, self.settings.plans_at)

    def _clear_price_and_settle(self, past: Past, day: Day, case: Case, offers: Offers) -> Record:
        """The benchmark first, since the day's own search starts from its commitment."""
        before = past.benchmark_midnight
        twin = starting_from(day.case, before.state)
        benchmark = self.auctioneer.run(twin, Offers.truthful(twin), inherited=before.carried)
        outcome = benchmark
        start = None
        if offers.mode.any() or fingerprint(past.midnight) != fingerprint(before):
            start = benchmark.commitment
            outcome = self.auctioneer.run(case, offers, start, past.midnight.carried)
        return Record(past.number, case, offers, outcome, past.midnight, benchmark, twin, before, start)

    def _learn(self, rewards: Array) -> None:
        if self.learning:
            for agent in self.agents:
                agent.learn(float(rewards[agent.index]))
