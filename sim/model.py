"""The Mesa model: one auction a day, beside a benchmark in which everyone is truthful."""

from collections.abc import Mapping

import mesa
import numpy as np

from agents.forecast import PriceHistory
from agents.generator import Generator
from agents.observation import Memory, Observation, observe, smoothed
from agents.plan import make_plans
from agents.population import OWN, assign
from agents.strategy import Maker, Strategy, find_strategy
from market.arrays import Array
from market.case import Case
from market.fingerprint import fingerprint
from market.offers import Offers
from market.readers import read_case
from market.validation import validate
from sim.auctioneer import Auctioneer, Journal
from sim.midnight import starting_from
from sim.outcome import Outcome
from sim.record import Record
from sim.scenario import Scenario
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


class Market(mesa.Model):
    """Each `step()` is one day, and leaves its `record`.

    Args:
        agents: a strategy's name, a mix of them, a `Strategy` class, or a `Policy`.
        learning: whether strategies explore and learn.
        training, held_out: as in `Scenario`.
    """

    def __init__(
        self, case: Case | str, agents: Population = "truthful", settings: Settings | None = None,
        seed: int = 0, *, learning: bool = True, training: bool = False, held_out: int = 0,
        journal: Journal | None = None,
    ) -> None:  # fmt: skip
        validate(case := case if isinstance(case, Case) else read_case(case))
        self.settings, self.learning = settings or Settings(), learning
        # Not `scenario`: later versions of Mesa keep that name for themselves.
        self.series = Scenario(case, self.settings, seed, training, held_out)
        super().__init__(rng=seed)
        self.auctioneer = Auctioneer(self.settings, self.series.periods, journal)
        for g, strategy in populate(case, agents, self.settings, seed).items():
            Generator(self, g, case.units[g].name, strategy)
        owners = [
            (p.owner, "") if p.owner and self.settings.portfolio else ("", p.name) for p in case.participants
        ]
        numbers = {owner: number for number, owner in enumerate(dict.fromkeys(owners))}
        self.owner = np.array([numbers[owner] for owner in owners])
        self.bus = np.array([case.network.buses.index(unit.bus) for unit in case.units], dtype=int)

        # Agents need a yesterday to observe. It is truthful, and leaves the case's initial state as it is.
        before = starting_from(self.series.day(-1).case, case.state)
        outcome = self.auctioneer.run(before, Offers.truthful(before))
        self.typical_price = float(np.median(np.abs(outcome.price[: len(case.demand)]))) / case.period_hours
        self.mean_load = max(float(before.demand.sum(axis=0).mean()), 1e-9)
        self.history = PriceHistory.of_day(outcome.price, self._net_load(before))
        self.memory = self._remember(None, before, np.zeros(len(case.units)), outcome)
        self.day, self.state, self.benchmark_state = 0, case.state, case.state
        self.record: Record | None = None
        self.rewards = np.zeros(len(case.units))
        self._open()

    def step(self) -> None:
        case, modes = self.today, np.zeros(len(self.today.units), dtype=int)
        for agent in self.agents:
            modes[agent.index] = agent.offer(
                Observation(*self.observations[agent.index].tolist()), self.learning
            )
        offers = Offers(modes, self.plans.on, self.plans.power)
        twin = starting_from(self.drawn, self.benchmark_state)
        outcome = benchmark = self.auctioneer.run(twin, Offers.truthful(twin))
        start = None
        if modes.any() or fingerprint(case.state) != fingerprint(twin.state):
            outcome = self.auctioneer.run(case, offers, start := benchmark.commitment)

        self.rewards = self._rewards(outcome, benchmark)
        for agent in self.agents if self.learning else ():
            agent.learn(float(self.rewards[agent.index]))
        self.record = Record(self.day, case, offers, outcome, benchmark, twin, start)
        self.history = self.history.after(outcome.price, self._net_load(case))
        self.memory = self._remember(self.memory, case, modes, outcome)
        self.day, self.state, self.benchmark_state = self.day + 1, outcome.state, benchmark.state
        self._open()

    def _open(self) -> None:
        """Draw the day, and let each unit forecast, plan and observe."""
        day, periods = self.series.day(self.day), self.series.periods
        self.drawn, self.today = day.case, starting_from(day.case, self.state)
        self.plans = make_plans(self.today, self.history.forecast(day.forecast))
        self.observations = observe(
            self.today,
            self.memory,
            self.plans,
            hours=periods * self.today.period_hours,
            typical_price=self.typical_price,
            mean_load=self.mean_load,
            load_change=(day.forecast[:periods].mean() - self.history.net_load.mean()) / self.mean_load,
            hide_loc=self.settings.hide_loc,
        )

    def _rewards(self, outcome: Outcome, benchmark: Outcome) -> Array:
        """Profit with uplift, less that in the benchmark. No agent's offer can move the benchmark."""
        owner, scale = (
            self.owner[: len(self.observations)],
            self.observations[:, Observation._fields.index("scale")],
        )
        return (
            np.bincount(self.owner, outcome.income - benchmark.income)[owner]
            / np.bincount(owner, scale)[owner]
        )

    def _net_load(self, case: Case) -> Array:
        return (case.demand.sum(axis=0) - sum(plant.maximum for plant in case.renewables))[
            : self.series.periods
        ]

    def _remember(self, past: Memory | None, case: Case, modes: Array, outcome: Outcome) -> Memory:
        units = slice(0, len(modes))
        return Memory(
            mode=modes,
            loc=outcome.loc[units],
            shortfall=outcome.shortfall[units],
            profit=outcome.profit[units],
            uplift=outcome.uplift[units],
            power=outcome.power[units].mean(axis=1),
            price=outcome.price.mean(axis=1)[self.bus] / case.period_hours,
            mean_loc=smoothed(past.mean_loc if past else None, outcome.loc[units]),
            mean_income=smoothed(past.mean_income if past else None, outcome.income[units]),
        )
