"""Compare rules: benchmark, train, evaluate on unseen days, and write a report. CASE may be a STUDY.toml."""

import argparse

from experiments.cli import simulation_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--time-limit",
        metavar="TIME",
        help="begin no date (or seed) that would end after so many seconds, or after 5m or 2h; "
        "report what is finished. The same command goes on",
    )
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="check the study, list its runs, and estimate its time from a short sample; run no .py file",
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
