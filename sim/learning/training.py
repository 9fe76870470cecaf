"""Training a population on days of its own, which evaluation never sees."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from agents.policy import Policy
from agents.population import assign, groups
from agents.strategies.truthful import Truthful
from agents.strategy import Maker, Strategy, learns
from market.case import Case
from market.errors import InputError
from sim.auctioneer import Journal
from sim.learning.steered import SteeredMarket
from sim.model import Market, populate
from sim.settings import Settings

ALGORITHMS = ("ppo", "a2c", "dqn")
CURVE = ("self_scheduled_share", "displacing_share", "true_cost", "benchmark_cost", "loc", "gap")
CHECKPOINT_DAYS = 100


@dataclass(frozen=True, eq=False)
class Trained:
    """Each learner's strategy by unit, the shared `policy` if any, and a `curve` row for each day."""

    strategies: dict[int, Strategy]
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
    curve: list[dict[str, float]] = []

    def note(market: Market) -> None:
        assert market.record is not None
        measures = market.record.measures()
        learners = list(strategies)
        row = {"day": len(curve), "reward": float(market.rewards[learners].mean())}
        row["not_economic"] = float(np.mean(market.record.offers.mode[learners] > 0))
        curve.append(row | {name: measures[name] for name in CURVE})
        after_day()

    if algorithm is None or not slots:
        if days and any(map(learns, strategies.values())):
            market = Market(
                case, strategies, settings, seed, training=True, held_out=held_out, journal=journal
            )
            for _ in range(days):
                market.step()
                note(market)
        return Trained(strategies, None, curve)

    from sim.learning import algorithms
    from sim.learning.vector_env import MarketVecEnv

    core = SteeredMarket(case, settings, slots, strategies, held_out, journal)
    model = algorithms.build(algorithm, MarketVecEnv(core, seed=seed), days, seed)
    about = {"algorithm": algorithm, "case": case.name, "seed": seed, "settings": asdict(settings)}

    def each_day() -> bool:
        note(core.market)
        if checkpoint is not None and len(curve) % CHECKPOINT_DAYS == 0:
            checkpoint(len(curve), algorithms.extract(model, about | {"days": len(curve)}))
        # The last rollout is learned from if it is whole, and dropped if the days end within it.
        return len(curve) < days or len(curve) % getattr(model, "n_steps", 1) == 0

    if days:
        model.learn(days * len(slots), algorithms.EachDay(each_day))
    policy = algorithms.extract(model, about | {"days": days})
    return Trained(strategies | {g: policy(strategies[g].rng) for g in slots}, policy, curve)
