"""Training a population on days of its own, which evaluation never sees."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from agents.offer import unit_numbers
from agents.policy import Policy
from agents.population import assign, groups
from agents.strategies.truthful import Truthful
from agents.strategy import learns
from market.case import Case
from market.errors import InputError
from sim.auctions.cache import Journal
from sim.bidders.independent import Independent
from sim.bidders.population import Maker, Trader, populate
from sim.learning.controlled import ControlledMarket, Lesson
from sim.learning.curve import Curve
from sim.learning.sampled import SampledMarket
from sim.model import Market
from sim.settings import Settings

ALGORITHMS = ("ppo", "a2c", "dqn")
CHECKPOINT_DAYS = 100


@dataclass(frozen=True, eq=False)
class Trained:
    """Each learner's strategy by unit, the shared `policy` if any, and a `curve` row for each day."""

    strategies: dict[int, Trader]
    policy: Policy | None
    curve: list[dict[str, float]]


def algorithm_of(agents: str) -> str | None:
    """The Stable-Baselines3 algorithm in a population, if any."""
    names = {name for name, _ in groups(agents)} & set(ALGORITHMS)
    if len(names) > 1:
        raise InputError(
            f"agents '{agents}': only one shared policy is trained; choose from {', '.join(sorted(names))}"
        )
    return next(iter(names), None)


def _own_lessons(market: Market) -> list[Lesson]:
    """Those of the units whose strategies learn by themselves."""
    learners = [bidder for bidder in market.bidders if isinstance(bidder, Independent) and bidder.learns]
    if not learners:
        return []
    rewards, numbers = market.rewards, unit_numbers(market.series.case)
    return [
        (numbers[name], choice, float(rewards[numbers[name]]))
        for bidder in learners
        for name, (_, choice) in bidder.chosen.items()
    ]


def train_population(
    case: Case,
    agents: str,
    settings: Settings,
    days: int,
    seed: int,
    *,
    named: Mapping[str, Maker] | None = None,
    held_out: int = 0,
    journal: Journal | None = None,
    after_day: Callable[[], object] = lambda: None,
    checkpoint: Callable[[int, Policy], object] | None = None,
) -> Trained:
    """Populations in which nobody learns return at once. With the `journal` of an interrupted call, the
    days that it finished are replayed without a solver."""
    algorithm = algorithm_of(agents)
    named = dict(named or {})
    strategies = populate(case, agents, settings, seed, named | dict.fromkeys(ALGORITHMS, Truthful))
    slots = [g for g, name in assign(case, agents, settings.learners, seed).items() if name == algorithm]
    curve = Curve(list(strategies))

    kind = SampledMarket if slots and settings.reward == "counterfactual" else ControlledMarket
    core = kind(
        case, settings, slots, strategies, held_out, journal, version=int(settings.reward == "profit")
    )

    def end_day() -> None:
        curve.add(core.market, [*core.lessons, *_own_lessons(core.market)])
        after_day()

    if algorithm is None or not slots:
        if days and any(map(learns, strategies.values())):
            core.start(seed)
            for _ in range(days):
                core.play([])
                end_day()
        return Trained(strategies, None, curve.rows)

    from sim.learning import algorithms
    from sim.learning.vector_env import MarketVecEnv

    model = algorithms.build(algorithm, MarketVecEnv(core, seed=seed), days, seed)
    about = {"algorithm": algorithm, "case": case.name, "seed": seed, "settings": asdict(settings)}

    def each_day() -> bool:
        end_day()
        done = len(curve.rows)
        if checkpoint is not None and done % CHECKPOINT_DAYS == 0:
            checkpoint(done, algorithms.extract(model, about | {"days": done}))
        # The last rollout is learned from if it is whole, and dropped if the days end within it.
        return done < days or done % getattr(model, "n_steps", 1) == 0

    if days:
        model.learn(days * core.width, algorithms.EachDay(each_day))
    policy = algorithms.extract(model, about | {"days": days})
    return Trained(
        strategies | {g: policy(np.random.default_rng([seed, 11, g])) for g in slots}, policy, curve.rows
    )
