"""Where no deviation pays, do learners on their own profit give up a first policy of self-scheduling?

python -m benchmarks.unlearning     # the units that do not offer at cost, before and after training
"""

import argparse
from itertools import product

import numpy as np
import torch

from agents.strategies.bandit import Bandit
from benchmarks.games import entry
from market import Case, Unit, linear_curve
from sim import Market, MarketVecEnv, Settings
from sim.bidders.population import Population
from sim.learning import algorithms
from sim.learning.controlled import learners_of


def convex() -> Case:
    fleet = [(60, 10), (50, 20), (80, 30), (60, 45)]
    units = [Unit(f"g{g}", curve=linear_curve(0, size, cost)) for g, (size, cost) in enumerate(fleet)]
    return Case(name="convex", demand=[170], units=units)


MARKETS = {"convex": (convex(), "mp"), "two blocks": (entry((20, 22), 120), "chp")}


def _deviating(case: Case, agents: Population, settings: Settings) -> int:
    """The most on any of five days."""
    market = Market(case, agents, settings, learning=False)
    counts = []
    for _ in range(5):
        market.step()
        assert market.record is not None
        counts.append(int(market.record.offers.deviates.sum()))
    return max(counts)


def before_and_after(
    name: str, agents: str, days: int, seed: int, learners: tuple[str, ...] | None = None
) -> tuple[int, int]:
    """Every learner begins by preferring to self-schedule its full output."""
    case, rule = MARKETS[name]
    settings = Settings(rule=rule, noise=0, reward="profit", learners=learners)
    if agents == "bandit":
        bandits = {g: Bandit(np.random.default_rng([seed, g])) for g in learners_of(case, settings)}
        market = Market(case, bandits, settings, seed, training=True, collect=False)
        for bandit in bandits.values():
            bandit.learn(None, bandit.action_set.with_other_plans[-1], 0.1)  # type: ignore[arg-type]
        before = _deviating(case, bandits, settings)
        for _ in range(days):
            market.step()
        return before, _deviating(case, bandits, settings)
    env = MarketVecEnv(case, settings, seed, version=1)
    model = algorithms.build(agents, env, days, seed)
    with torch.no_grad():
        model.policy.get_parameter("action_net.bias")[:] = torch.eye(len(env.core.choices))[-1]
    before = _deviating(case, algorithms.extract(model, {}), settings)
    model.learn(days * env.num_envs)
    return before, _deviating(case, algorithms.extract(model, {}), settings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", default="bandit,ppo")
    parser.add_argument("--days", type=int, default=1500)
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    for name, agents, seed in product(MARKETS, args.agents.split(","), range(args.seeds)):
        before, after = before_and_after(name, agents, args.days, seed)
        print(f"{name:<12}{agents:<8}seed {seed}: {before} units before, {after} after", flush=True)


if __name__ == "__main__":
    main()
