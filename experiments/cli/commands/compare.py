"""Compare rules: benchmark, train, evaluate on unseen days, and write a report. CASE may be a STUDY.toml."""

import argparse

from experiments.cli import options, simulation_options
from experiments.studies.planning import defaults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rules", type=options.names, metavar="A,B", help=f"default {defaults.RULES}")
    parser.add_argument(
        "--agents",
        metavar="NAME",
        help="ppo (default), best-response, a2c, dqn, bandit, threshold, truthful, a policy's folder, "
        "a .py file, or a mix like ppo@50%%+threshold",
    )
    parser.add_argument("--train-days", type=int, metavar="N", help=f"default {defaults.TRAIN_DAYS}")
    parser.add_argument("--days", type=int, metavar="N", help=f"days evaluated (default {defaults.DAYS})")
    parser.add_argument("--seeds", type=int, metavar="N", help=f"how many (default {defaults.SEEDS})")
    parser.add_argument(
        "--audit-days",
        type=int,
        metavar="N",
        help=f"evaluated days to audit (default {defaults.AUDIT_DAYS} up to {defaults.AUDITED_UP_TO_UNITS} "
        "units, else 0)",
    )
    parser.add_argument(
        "--regret-days",
        type=int,
        metavar="N",
        help=f"last evaluated days on which to measure regret (default {defaults.REGRET_DAYS})",
    )
    parser.add_argument("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--dry-run", action="store_true", help="check the study and list its runs; run no .py file"
    )
    simulation_options.add_market(parser, out="results", several=True)


def run(args: argparse.Namespace) -> int:
    settings = simulation_options.settings(
        args, "rules", "agents", "train_days", "days", "seeds", "audit_days", "regret_days"
    )
    if args.dry_run:
        from experiments.studies.conduct import check_solver
        from experiments.studies.planning.describe import listing
        from experiments.studies.planning.file import load_study
        from experiments.studies.planning.plan import make_plan

        plan = make_plan(load_study(args.case, settings), dry=True)
        check_solver(plan, args.scheduler)
        print(listing(plan))
        return 0

    from experiments.api.studies import compare
    from experiments.results.layout import REPORT

    results = compare(
        args.case,
        out=args.out,
        workers=args.workers,
        scheduler=args.scheduler,
        progress=not args.quiet,
        **settings,
    )
    print(f"{results}\n\nReport: {results.folder / REPORT}")
    return 1 if results.failures else 0
