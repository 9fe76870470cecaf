"""Compare pricing rules, and write tables and an HTML report.

Each rule is run on the same days twice: with every generator offering at cost (the truthful market), and with
agents that choose their own offers. Agents that learn are trained first, and evaluated on other days. CASE
may also be a study file, whose name ends in .toml; flags then override its settings.

  unravel compare my_year --rules mp,chp --agents equilibrium --dates 24
"""

import argparse

from experiments.cli import simulation_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="the number of local processes (default: one for each core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster whose scheduler has this address"
    )
    parser.add_argument(
        "--time-limit",
        metavar="TIME",
        help="a time in seconds, or such as 5m or 2h. The study starts no date (or, without --dates, no "
        "seed) that is likely to end later, and reports what is finished. Run the same command again to "
        "continue",
    )
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="only check the study, list its runs, and estimate its running time from a short sample. No "
        ".py file that the study names is run",
    )
    simulation_options.add_keys(parser, out="results", whole_study=True)


def run(args: argparse.Namespace) -> int:
    settings = simulation_options.settings(args)
    if args.dry_run:
        from experiments.studies.dry_run import estimate
        from experiments.studies.planning.describe import listing
        from experiments.studies.planning.file import load_study
        from experiments.studies.planning.plan import make_plan
        from experiments.studies.run_study import check_solver, check_workers, quiet_mesa
        from experiments.studies.workers.local import cores

        plan = make_plan(load_study(args.case, settings), dry=True)
        check_workers(args.workers, args.scheduler)
        check_solver(plan, args.scheduler)
        print(listing(plan), flush=True)
        with quiet_mesa():
            print(estimate(plan, args.workers or cores(), on_cluster=args.scheduler is not None))
        return 0

    from experiments.api.studies import compare
    from experiments.results.layout import REPORT

    results = compare(
        args.case,
        out=args.out,
        workers=args.workers,
        scheduler=args.scheduler,
        time_limit=args.time_limit,
        progress=not args.quiet,
        **settings,
    )
    print(f"{results}\n\nReport: {results.folder / REPORT}")
    return 1 if results.failures else 0
