"""Games like Entry and Trap, with every payoff by enumeration. The payoffs use no solver of ours.

python -m benchmarks.games     # the share of the truthful market's gains that learners leave
"""

import argparse
from collections.abc import Sequence
from itertools import product

import numpy as np

from benchmarks.one_hour import best_gains, modes_of
from market import Case, Unit, linear_curve
from market.case.arrays import Array
from sim import Market, Settings
from sim.learning.training import train_population


def entry(costs: Sequence[float] = (20, 22, 24, 26), load: float = 170, size: float = 50) -> Case:
    """Two blocks fit beside `peak`, and a third drops the price to 10."""
    units = [Unit("base", curve=linear_curve(0, 60, 10)), Unit("peak", curve=linear_curve(0, 100, 50))]
    units += [Unit(f"block{i}", curve=linear_curve(size, size, cost)) for i, cost in enumerate(costs, 1)]
    return Case(name="entry", demand=[load], units=units)


def game_like_entry(seed: int) -> Case:
    """3 to 6 blocks, of which some are left out although the price is above their cost."""
    rng = np.random.default_rng([seed, 5])
    count = int(rng.integers(3, 7))
    size = float(rng.choice([40, 45, 50]))
    fitting = int(rng.integers(1, count))
    costs = np.sort(rng.uniform(16, 32, count)).round(1).tolist()
    return entry(costs, 60 + fitting * size + rng.uniform(2, 7), size)


def game_like_trap(seed: int) -> Case:
    """`big` runs at its minimum, so the price is low and none of 1 to 3 small blocks has any LOC. Each can
    push `big` out, which lifts the price to the peaker's cost. A second block would crash it again."""
    rng = np.random.default_rng([seed, 27])
    base, big = rng.uniform(80, 150), rng.uniform(80, 120)
    units = [
        Unit("base", curve=linear_curve(0, base, rng.uniform(5, 12))),
        Unit("big", curve=linear_curve(big / 2, big, rng.uniform(15, 25), rng.uniform(3, 6) * big)),
    ]
    rest = rng.uniform(0.2, 0.35) * big
    for number in range(rng.integers(1, 4)):
        size = rest - rng.uniform(2, 8)
        units.append(Unit(f"small{number}", curve=linear_curve(size, size, rng.uniform(55, 80))))
    units.append(Unit("peaker", curve=linear_curve(0, 10, rng.uniform(100, 150))))
    units.append(Unit("imports", curve=linear_curve(0, 500, rng.uniform(200, 300))))
    return Case(name="trap", demand=[base + rest], units=units)


def payoffs(case: Case, entered: Array) -> Array:
    """By unit, under marginal prices with make-whole, if the blocks `entered` self-schedule at the floor."""
    blocks = case.units[2:]
    size = blocks[0].maximum
    true = np.array([block.curve[0][1] / size for block in blocks])
    offered = np.where(entered, case.price_floor, true)
    best = np.inf
    for on in map(np.array, product((0, 1), repeat=len(blocks))):
        rest = case.demand.item() - size * on.sum()
        cost = size * on @ offered + 10 * min(rest, 60) + 50 * max(rest - 60, 0)
        if 0 <= rest <= 160 and cost < best:
            best, running, price = cost, on, 50 if rest > 60 else 10
    profit = running * size * (price - true)
    return np.where(entered, profit, profit.clip(min=0))


def regrets(case: Case, modes: Sequence[int] | Array, friction: float = 0.001) -> Array:
    """By unit. `base` and `peak` can only waste the friction, at the turnover of a price of 50."""
    turnover = 50 * np.array([unit.maximum for unit in case.units])
    left = np.asarray(modes) > 0
    found = friction * turnover * left
    entered = left[2:]
    for b in range(len(entered)):
        switched = entered ^ (np.arange(len(entered)) == b)
        gain = payoffs(case, switched)[b] - payoffs(case, entered)[b]
        found[2 + b] = max(gain + friction * turnover[2 + b] * (1 if entered[b] else -1), 0)
    return found


def share_left(case: Case, agents: str, seed: int, days: int = 200, reward: str = "counterfactual") -> float:
    """Of the gains that the truthful market leaves open, over ten evaluated days that follow ten others."""
    settings = Settings(noise=0, reward=reward)
    trained = train_population(case, agents, settings, days, seed)
    market = Market(case, trained.strategies, settings, seed, learning=False)
    left = []
    for _ in range(20):
        market.step()
        assert market.record is not None
        cost = market.what_if.evaluator.deviation_cost
        left.append(best_gains(case, modes_of(case, market.record.offers), cost).sum())
    return float(np.mean(left[10:]) / best_gains(case, np.zeros(len(case.units), int), cost).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", default="bandit,ppo")
    parser.add_argument("--reward", default="profit")
    parser.add_argument("--days", default="600", help="of training; several, with commas between")
    parser.add_argument("--games", default="12,13,14", help="seeds; lower ones served to set the defaults")
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    seeds = [int(seed) for seed in args.games.split(",")]
    families = {"entry": game_like_entry, "trap": game_like_trap}
    for agents, days in product(args.agents.split(","), map(int, args.days.split(","))):
        passed = []
        for (family, make), game in product(families.items(), seeds):
            case = make(game)
            shares = [share_left(case, agents, seed, days, args.reward) for seed in range(args.seeds)]
            passed += [share <= 0.1 for share in shares]
            shown = (f"{share:7.1%}" for share in shares)
            print(
                f"{agents:<14}{days:5} days  {family:<6}{game:<3}{len(case.units):2} units",
                *shown,
                flush=True,
            )
        print(f"{agents} after {days} days leaves at most a tenth in {sum(passed)} of {len(passed)} runs\n")


if __name__ == "__main__":
    main()
