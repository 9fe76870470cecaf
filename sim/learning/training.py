"""Training a population on days of its own, which evaluation never sees."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from agents.policy import Policy
from agents.population import assign, groups
from agents.strategies.truthful import Truthful
from agents.strategy import learns
from market.case import Case
from market.case.offers import Action
from market.errors import InputError
from sim.auctions.cache import Journal
from sim.bidders.population import Maker, Trader, populate
from sim.learning.controlled import ControlledMarket
from sim.learning.curve import Curve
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

    def lessons(market: Market, units: Iterable[int]) -> list[tuple[int, Action, float]]:
        assert market.record is not None
        own = [g for g in units if learns(strategies[g])]
        rewards = market.rewards if own else np.zeros(0)
        return [(g, market.record.offers.action(g), float(rewards[g])) for g in own]

    if algorithm is None or not slots:
        if days and any(map(learns, strategies.values())):
            market = Market(
                case, strategies, settings, seed, training=True, held_out=held_out, journal=journal
            )
            for _ in range(days):
                market.step()
                curve.add(market, lessons(market, strategies))
                after_day()
        return Trained(strategies, None, curve.rows)

    from sim.learning import algorithms
    from sim.learning.sampled import SampledMarket
    from sim.learning.vector_env import MarketVecEnv

    kind = SampledMarket if settings.reward == "counterfactual" else ControlledMarket
    core = kind(case, settings, slots, strategies, held_out, journal)
    model = algorithms.build(algorithm, MarketVecEnv(core, seed=seed), days, seed)
    about = {"algorithm": algorithm, "case": case.name, "seed": seed, "settings": asdict(settings)}

    def each_day() -> bool:
        curve.add(core.market, [*core.tried, *lessons(core.market, strategies)])
        after_day()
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
