"""Train a policy into a folder that --agents accepts."""

import argparse

from experiments.cli import simulation_options
from experiments.settings import defaults
from experiments.text import table

_STAGES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation_options.add_one_run(parser, defaults.TRAIN_DAYS)
    parser.add_argument("--algorithm", default="ppo", metavar="NAME", help="ppo (default), a2c or dqn")
    parser.add_argument(
        "--held-out", type=int, metavar="N", help="in a calendar, keep the first N days out of training"
    )
    simulation_options.add_keys(parser, out="policy")


def run(args: argparse.Namespace) -> int:
    from experiments.api.studies import open_results, train

    settings = simulation_options.settings(args, "days", "seed", "out", "held_out")
    train(args.case, args.rule, args.algorithm, progress=not args.quiet, **settings)
    curve = open_results(args.out).table("curves")
    rows = [
        [
            f"{days['day'].min() + 1}-{days['day'].max() + 1}",
            f"{days['reward'].mean():+.3%}",
            *(
                f"{days[name].mean():.1%}"
                for name in ("not_economic", "self_scheduled_share", "displacing_share")
            ),
            f"{(days['true_cost'] - days['benchmark_cost']).mean():+,.2f}",
        ]
        for _, days in curve.groupby(curve["day"] * _STAGES // len(curve))
    ]
    # Training on own profit measures only some of its days.
    rows = [["" if "nan" in cell else cell for cell in row] for row in rows]
    print(table(["days", "reward", "not economic", "self-scheduled", "displacing", "extra cost a day"], rows))
    print(f"\nThese days include exploration. To evaluate the policy: unravel simulate --agents {args.out}")
    return 0
