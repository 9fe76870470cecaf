"""Games of markups and withholding, with every payoff from a merit order. That uses no solver of ours.

python -m benchmarks.market_power     # where agents end, and the regret that they leave
"""

import argparse
from collections.abc import Sequence
from itertools import product

import numpy as np

from agents.actions import action_set
from market import Action, Case, Unit, linear_curve
from market.case.arrays import Array
from sim import Market, Settings
from sim.learning.training import train_population

CAP = 1_000.0


def _game(name: str, load: float, *units: tuple[float, float]) -> Case:
    fleet = [Unit(f"g{g}", curve=linear_curve(0, size, cost)) for g, (size, cost) in enumerate(units)]
    return Case(name=name, demand=[load], units=fleet)


def bertrand() -> Case:
    """Any one of three can serve the load."""
    return _game("bertrand", 70, (100, 20), (100, 20.5), (100, 21))


def pivotal() -> Case:
    """Without `g0` the load cannot be served, and without either other one it can."""
    return _game("pivotal", 110, (200, 20), (40, 24), (40, 27))


def payoffs(case: Case, actions: Sequence[Action]) -> tuple[Array, float]:
    """By unit under marginal prices, and the price. A unit that self-schedules is left to the simulation."""
    size = np.array([unit.maximum for unit in case.units], dtype=float)
    cost = np.array([unit.curve[-1][1] for unit in case.units]) / size
    offer = np.minimum(cost * [1 + action.markup for action in actions], CAP)
    size *= [1 - action.withheld for action in actions]
    load = case.demand.item()
    price = min((p for p in offer if size[offer <= p].sum() >= load), default=case.price_cap)
    sold = size * (offer < price)
    if (tied := size * (offer == price)).any():
        sold += (load - sold.sum()) * tied / tied.sum()
    return sold * (price - cost), float(price)


def regrets(case: Case, actions: Sequence[Action], choices: Sequence[Action], friction: Array) -> Array:
    """By unit. `friction` is in money."""

    def net(g: int, action: Action) -> float:
        profit = payoffs(case, [*actions[:g], action, *actions[g + 1 :]])[0][g]
        return float(profit - friction[g] * (action != Action()))

    return np.array(
        [max(net(g, choice) for choice in choices) - net(g, own) for g, own in enumerate(actions)]
    )


def outcome(case: Case, agents: str, seed: int, days: int = 200) -> tuple[float, float, float]:
    """The price, and the regret left and when truthful, over five evaluated days that follow ten others."""
    settings = Settings(noise=0, reward="counterfactual", actions="markup,withhold")
    choices = [Action.of(choice) for choice in action_set(settings.actions).choices]
    trained = train_population(case, agents, settings, days, seed)
    market = Market(case, trained.strategies, settings, seed, learning=False)
    found = []
    for _ in range(15):
        market.step()
        assert market.record is not None
        actions = [market.record.offers.action(g) for g in range(len(case.units))]
        left, truthful = (
            regrets(case, own, choices, market.what_if.evaluator.deviation_cost).sum()
            for own in (actions, [Action()] * len(actions))
        )
        found.append((market.record.energy_price.item(), left, truthful))
    price, left, truthful = np.mean(found[10:], axis=0).tolist()
    return price, left, truthful


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", default="best-response,bandit,ppo")
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    for case, agents, seed in product((bertrand(), pivotal()), args.agents.split(","), range(args.seeds)):
        price, left, truthful = outcome(case, agents, seed)
        text = f"price {price:8.2f}, regret {left:9.1f} of {truthful:9.1f}"
        print(f"{case.name:<10}{agents:<15}seed {seed}: {text}", flush=True)


if __name__ == "__main__":
    main()
