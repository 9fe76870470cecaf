"""Run days in a row under one rule, beside the truthful benchmark."""

import argparse

from experiments.cli import simulation_options
from experiments.settings import defaults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation_options.add_one_run(parser, defaults.DAYS)
    parser.add_argument(
        "--agents",
        default="truthful",
        metavar="NAME",
        help="truthful (default), equilibrium, best-response, bandit, threshold, a policy's folder, "
        "a .py file, or a mix",
    )
    parser.add_argument("--audit-days", type=int, metavar="N", help="first days to audit (default 0)")
    parser.add_argument(
        "--regret-days", type=int, metavar="N", help="last days on which to measure regret (default 0)"
    )
    simulation_options.add_keys(parser, out="results")


def run(args: argparse.Namespace) -> int:
    from experiments.api.studies import simulate
    from experiments.results.layout import REPORT

    settings = simulation_options.settings(args, "days", "seed", "out", "audit_days", "regret_days")
    results = simulate(args.case, args.rule, args.agents, progress=not args.quiet, **settings)
    print(f"{results}\n\nReport: {results.folder / REPORT}")
    return 0
