"""Compare rules: benchmark, train, evaluate on unseen days, and write a report. CASE may be a STUDY.toml."""

import argparse

from experiments.cli import simulation_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--dry-run", action="store_true", help="check the study and list its runs; run no .py file"
    )
    simulation_options.add_keys(parser, out="results", whole_study=True)


def run(args: argparse.Namespace) -> int:
    settings = simulation_options.settings(args)
    if args.dry_run:
        from experiments.studies.planning.describe import listing
        from experiments.studies.planning.file import load_study
        from experiments.studies.planning.plan import make_plan
        from experiments.studies.run_study import check_solver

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
