"""Simulate consecutive days under one pricing rule.

Each day is compared with the same day in the truthful market, in which every generator offers at cost. There
is no separate training: strategies that learn, such as bandit, do so during these days.

  unravel simulate demo --rule aic --agents threshold --days 30
"""

import argparse

from experiments.cli import simulation_options
from experiments.settings import defaults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation_options.add_one_run(parser, defaults.DAYS)
    parser.add_argument(
        "--agents",
        default="truthful",
        metavar="NAME",
        help="how generators choose their offers: truthful (always at cost; the default); equilibrium (a "
        "Nash equilibrium of each day, with full information); best-response (iterated best response on a "
        "forecast); bandit (learning by trial); threshold (self-schedule after a day with unpaid lost "
        "opportunity cost); a trained policy's folder; a .py file; or a mix such as bandit@50%%+threshold",
    )
    parser.add_argument(
        "--audit-days",
        type=int,
        metavar="N",
        help="on the first N days, measure what each unit could gain by changing its offer alone (default 0)",
    )
    parser.add_argument(
        "--regret-days",
        type=int,
        metavar="N",
        help="on the last N days, measure regret: what each generator could still gain by another way of "
        "offering, without knowing the day in advance (default 0)",
    )
    simulation_options.add_keys(parser, out="results")


def run(args: argparse.Namespace) -> int:
    from experiments.api.studies import simulate
    from experiments.results.layout import REPORT

    settings = simulation_options.settings(args, "days", "seed", "out", "audit_days", "regret_days")
    results = simulate(args.case, args.rule, args.agents, progress=not args.quiet, **settings)
    print(f"{results}\n\nReport: {results.folder / REPORT}")
    return 0
