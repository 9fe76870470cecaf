"""The Mesa model: one auction a day, beside a benchmark in which everyone is truthful."""

from collections.abc import Mapping
from dataclasses import replace

import mesa
import numpy as np

from agents.actions import action_set
from agents.generator import Generator
from agents.observation import Observation
from agents.population import OWN, assign
from agents.registry import find_strategy
from agents.strategies.best_response import BestResponse
from agents.strategy import Maker, Strategy, learns
from market.case import Case
from market.case.arrays import Array
from market.case.midnight import starting_from
from market.case.offers import AT_COST, Action, Offers
from market.readers import read_case
from market.validation import validate
from sim.auctioneer import Auctioneer, Journal, Tender, tender_beside
from sim.equilibrium.best_response import Players, respond
from sim.knowledge import Knowledge, Outlook
from sim.outcome import Midnight
from sim.record import Past, Record
from sim.rewards import Rewards
from sim.scenario import Day, Scenario
from sim.settings import Settings

Population = str | Maker | Mapping[int, Strategy]


def populate(
    case: Case, agents: Population, settings: Settings, seed: int, named: Mapping[str, Maker] | None = None
) -> dict[int, Strategy]:
    """Each learner's own strategy, by unit. `named` gives strategies that cannot be found by name."""
    strategies = dict(agents) if isinstance(agents, Mapping) else _made(case, agents, settings, seed, named)
    for strategy in strategies.values():
        if isinstance(strategy, Strategy):
            strategy.use_action_set(action_set(settings.actions))
    return strategies


def _made(
    case: Case, agents: str | Maker, settings: Settings, seed: int, named: Mapping[str, Maker] | None
) -> dict[int, Strategy]:
    makers = dict(named or {}) if isinstance(agents, str) else {OWN: agents}
    names = assign(case, agents if isinstance(agents, str) else OWN, settings.learners, seed)
    makers |= {name: find_strategy(name) for name in set(names.values()) - set(makers)}
    return {g: makers[name](np.random.default_rng([seed, 11, g])) for g, name in names.items()}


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
        self.action_set = action_set(self.settings.actions)
        self.learning = learning
        # Not `scenario`: later versions of Mesa keep that name for themselves.
        self.series = Scenario(case, self.settings, seed, training, held_out)
        super().__init__(rng=seed)
        self.auctioneer = Auctioneer(self.settings, self.series, journal)
        for g, strategy in populate(case, agents, self.settings, seed).items():
            Generator(self, g, case.units[g].name, strategy)
        # Mesa 3.3 numbers agents in a table that would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.order = np.random.default_rng([seed, 17]).permutation(len(case.units))
        self.day = 0
        self.past = self._burn_in(case)
        self.benchmark_past = self.past
        self.record: Record | None = None

    def step(self) -> None:
        past = self.past
        day = self.series.day(self.day)
        case = starting_from(day.case, past.midnight.state)
        outlook = past.knowledge.outlook(case, day.forecast, self.settings.hide_loc)
        offers = self._offers(case, outlook)
        offers, responses = self._best_responses(day, past, outlook, offers)
        record = self._clear_price_and_settle(day, past, case, offers)

        self.record = replace(record, responses=responses)
        self.what_if = Rewards(self.auctioneer, record, outlook, self.settings.friction)
        self._learn()

        self.day += 1
        self.past = past.after(record.tender, record.outcome)
        self.benchmark_past = self.benchmark_past.after(record.benchmark_tender, record.benchmark)

    @property
    def rewards(self) -> Array:
        """By unit, for the last day."""
        if self.record is None:
            return np.zeros(len(self.order))
        if self.settings.reward == "benchmark":
            return self.what_if.over_benchmark()
        units = range(len(self.order))
        return self.what_if.over_economic(units, [self.record.offers.action(g) for g in units])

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

    def cost_left(self, past: Past | None = None) -> float:
        """What the state that the days so far have left will cost, beyond the benchmark's state: the next
        auction with everyone truthful, cleared from each. Serving less load saves nothing."""
        past = past or self.past
        day = self.series.day(self.day)
        case = starting_from(day.case, past.midnight.state)
        record = self._clear_price_and_settle(day, past, case, self._truthful(case))
        cost, unserved = (record.outcome.horizon - record.benchmark.horizon).tolist()
        return max(cost, 0.0) if unserved > 1e-6 else cost

    def _burn_in(self, case: Case) -> Past:
        """Truthful days before the first. Agents need a yesterday to observe, so without a burn-in there
        is still one, which leaves the case's initial state as it is."""
        initial = Midnight(case.state, np.zeros(len(case.participants)))
        midnight = initial
        for number in range(-max(self.series.burn_in, 1), 0):
            case = starting_from(self.series.day(number).case, midnight.state)
            outcome = self.auctioneer.run(Tender(case, self._truthful(case), inherited=midnight.carried))
            midnight = outcome.midnight if self.series.burn_in else initial
        return Past(midnight, Knowledge.of_day(case, outcome))

    def _truthful(self, case: Case) -> Offers:
        return replace(Offers.truthful(case), plans_at=self.settings.plans_at, cap=self.action_set.cap)

    def _offers(self, case: Case, outlook: Outlook) -> Offers:
        actions = [AT_COST] * len(case.units)
        for agent in self.agents:
            seen = Observation(*outlook.observations[agent.index].tolist())
            actions[agent.index] = agent.offer(seen, self.learning, self.action_set)
            if isinstance(agent.strategy, BestResponse):
                actions[agent.index] = self._standing(agent.index)
        return self._truthful(case).with_actions(actions, outlook.plans.on, outlook.plans.power)

    def _standing(self, unit: int) -> Action:
        """Yesterday's markup or withholding. A plan is made anew each day."""
        if self.record is None or not self.record.offers.misstates[unit]:
            return AT_COST
        return self.record.offers.action(unit)

    def _best_responses(
        self, day: Day, past: Past, outlook: Outlook, offers: Offers
    ) -> tuple[Offers, dict[str, float]]:
        """The offers once the units that give best responses have given them, and how that ended."""
        responding = {a.index: a.strategy for a in self.agents if isinstance(a.strategy, BestResponse)}
        if not responding:
            return offers, {}
        order = self.order[np.isin(self.order, list(responding))]
        reviewing = [
            g
            for turn, g in enumerate(order.tolist())
            if not self.day or (self.day + turn) % responding[g].review == 0
        ]
        players = Players(
            order=order,
            rounds=max(strategy.rounds for strategy in responding.values()),
            friction=self.settings.friction * outlook.scale,
            actions=self.action_set,
            reviewing=tuple(reviewing) if self.action_set.misstatements else (),
        )
        cases = (starting_from(case, past.midnight.state) for case in day.foreseen())
        foreseen = [Tender(case, offers, inherited=past.midnight.carried) for case in cases]
        responses = respond(self.auctioneer, foreseen, players)
        return responses.on_day(self.day), responses.measures()

    def _clear_price_and_settle(self, day: Day, past: Past, case: Case, offers: Offers) -> Record:
        """The benchmark first, since the day's own search starts from its commitment."""
        before = self.benchmark_past
        twin = starting_from(day.case, before.midnight.state)
        truthful = Tender(twin, self._truthful(twin), inherited=before.midnight.carried)
        benchmark = self.auctioneer.run(truthful)
        tender = tender_beside(truthful, benchmark, case, offers, past.midnight.carried)
        outcome = self.auctioneer.run(tender)
        return Record(self.day, day.forecast, past, tender, outcome, before, truthful, benchmark)

    def _learn(self) -> None:
        learners = [agent for agent in self.agents if self.learning and learns(agent.strategy)]
        if learners:
            rewards = self.rewards
            for agent in learners:
                agent.learn(float(rewards[agent.index]))
