"""Train a bidding policy by reinforcement learning.

All learning generators share the one policy. It is saved in a folder, which simulate and compare accept as
--agents.

  unravel train demo --rule aic --days 300 --out policy
"""

import argparse

from experiments.cli import simulation_options
from experiments.settings import defaults
from experiments.text import table

_STAGES = 5
_LEGEND = """\
These are days of training, which include exploration. The reward is a share of a unit's daily turnover, and
"not at cost" is a share of the learners. Self-scheduled energy, and the part of it that displaces other
plants, are shares of all energy. Extra cost is measured against the same day with every offer at cost."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation_options.add_one_run(parser, defaults.TRAIN_DAYS)
    parser.add_argument(
        "--algorithm",
        default="ppo",
        metavar="NAME",
        help="the reinforcement learning algorithm: ppo (default), a2c or dqn",
    )
    parser.add_argument(
        "--held-out",
        type=int,
        metavar="N",
        help="for a case with a calendar: keep the first N days out of training, so that the policy can be "
        "evaluated on days that it has not seen (default 0)",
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
    print(table(["days", "reward", "not at cost", "self-scheduled", "displacing", "extra cost a day"], rows))
    print(f"\n{_LEGEND}\n\nTo evaluate the policy: unravel simulate --agents {args.out}")
    return 0
