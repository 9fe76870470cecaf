"""What learners win of the gains that the certificate finds open on truthful days, and how noisy those are.

python -m benchmarks.learners lumpy.json --rule mp
python -m benchmarks.learners pglib:rts_gmlc/2020-07-06 --rule aic:minimum=no
"""

import argparse
import time

import numpy as np

from agents import Observation, Strategy
from market import Case, read_case
from market.case.arrays import Array
from sim import Market, Settings
from sim.deviations.evaluator import Evaluator
from sim.deviations.menu import Deviation
from sim.equilibrium.examination import Examination
from sim.equilibrium.game import Game, Mixture
from sim.learning.training import Trained, train_population

SHOWN = 4


def truthful_days(
    case: Case, settings: Settings, seed: int, days: int
) -> tuple[list[Evaluator], Array, Array]:
    """Each day's game and, by day and unit, the best gain that is open and the income at cost."""
    market = Market(case, "truthful", settings, seed, collect=False)
    games, gains, incomes = [], np.zeros((days, len(case.units))), []
    for day in range(days):
        market.step()
        assert market.record is not None
        games.append(market.evaluator(market.record))
        incomes.append(market.record.outcome.income[: len(case.units)])
        game = Game(games[-1:], market.ownership.players(), market.action_set, seed)
        for player, gain in Examination(game, Mixture.pure(market.record.offers)).of_menu().best.items():
            gains[day, player.units[0]] = gain.amount
    return games, gains, np.array(incomes)


def won(case: Case, trained: Trained, settings: Settings, seed: int, games: list[Evaluator]) -> Array:
    """By day: the sum of what each learner's choice would gain alone on the truthful day, which is how the
    certificate counts; the same sum in the learners' own market; and how many do not offer at cost."""
    truthful = Market(case, "truthful", settings, seed, collect=False)
    own = Market(case, trained.strategies, settings, seed, learning=False, collect=False)
    rows = []
    for game in games:
        at_cost = game.day.reference.offers
        # Each learner chooses on what the truthful market has shown it.
        shown = truthful.outlook
        alone = 0.0
        for g, strategy in trained.strategies.items():
            assert isinstance(strategy, Strategy)
            offer = shown.offer(g, strategy.choose(Observation(*shown.observations[g].tolist()), False))
            alone += game.screen(at_cost, Deviation({case.units[g].name: offer}))
        truthful.step()
        own.step()
        rewards = own.what_if
        rows.append((alone, rewards.over_economic() @ rewards.turnover, rewards.offers.deviates.sum()))
    return np.array(rows)


def print_noise(case: Case, gains: Array, incomes: Array) -> None:
    """A mean gain stands two standard errors clear of the noise after so many days with each of two offers.
    The noise is that of the days at cost, without any rival's exploration, so more may be needed."""
    mean = gains.mean(axis=0)
    at_cost, deviating = incomes.var(axis=0, ddof=1), (incomes + gains).var(axis=0, ddof=1)
    for g in np.argsort(-mean)[: min(SHOWN, np.count_nonzero(mean))]:
        print(
            f"  {case.units[g].name:<16} gains {mean[g]:9,.0f} a day, on {np.count_nonzero(gains[:, g])} of "
            f"{len(gains)} days; its income at cost varies by {np.sqrt(at_cost[g]):9,.0f}; "
            f"{4 * (at_cost[g] + deviating[g]) / mean[g] ** 2:7,.0f} days of each to tell"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case")
    parser.add_argument("--rule", default="mp")
    parser.add_argument("--agents", default="bandit,ppo")
    parser.add_argument("--reward", default="profit")
    parser.add_argument("--train-days", type=int, default=2000)
    parser.add_argument("--days", type=int, default=20, help="evaluated, each with a certificate")
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    case, settings = read_case(args.case), Settings(rule=args.rule, reward=args.reward)
    for seed in range(args.seeds):
        games, gains, incomes = truthful_days(case, settings, seed, args.days)
        print(f"seed {seed}: {gains.sum() / args.days:,.0f} a day is open in the truthful market", flush=True)
        print_noise(case, gains, incomes)
        for agents in args.agents.split(","):
            begun = time.process_time()
            trained = train_population(case, agents, settings, args.train_days, seed)
            seconds = time.process_time() - begun
            alone, together, deviating = won(case, trained, settings, seed, games).mean(axis=0)
            print(
                f"  {agents}, after {args.train_days} days in {seconds:.0f} s, wins {alone:,.0f} a day "
                f"against truthful rivals and {together:,.0f} against one another; "
                f"{deviating:.1f} units deviate",
                flush=True,
            )


if __name__ == "__main__":
    main()
