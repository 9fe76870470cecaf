"""Clear one day, and price and settle it under each rule."""

import argparse
import json

from experiments.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_rules(parser)
    options.add_auction(parser)
    parser.add_argument(
        "--json", action="store_true", help="print the schedule, prices and settlements as JSON"
    )


def run(args: argparse.Namespace) -> int:
    from experiments.day import day_document, day_table, run_day

    effort = options.effort(args)
    clearing, priced = run_day(options.one_day(args), args.rules, args.uplift or "make-whole", effort)
    if clearing.gap > 1.01 * effort.gap + 1e-7:
        options.note(f"the search stopped at a gap of {clearing.gap:.1e}; for less, raise --nodes")
    print(json.dumps(day_document(clearing, priced)) if args.json else day_table(clearing, priced))
    return 0
