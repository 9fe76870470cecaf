"""Clear one day, and price and settle it under each rule."""

import argparse
import json

from experiments.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_rules(parser)
    options.add_auction(parser)
    parser.add_argument(
        "--split", action="store_true", help="also split LOC and shortfall by kind of supplier"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the schedule, prices and settlements as JSON"
    )
    parser.add_argument("--offers", metavar="FILE", help="offers as JSON; by default all are at cost")
    options.add_html(parser)


def run(args: argparse.Namespace) -> int:
    from experiments.day import run_day
    from experiments.day_summary import day_document, day_table, split_table
    from experiments.offers_file import read_offers
    from market.clearing.result import widest_gap

    effort, case = options.effort(args), options.one_day(args)
    offers, start = (None, None) if args.offers is None else read_offers(args.offers, case)
    clearing, priced = run_day(case, args.rules, args.uplift or "make-whole", effort, offers, start)
    if clearing.gap > widest_gap(effort.gap):
        options.note(f"the search stopped at a gap of {clearing.gap:.1e}; for less, raise --nodes")
    print(json.dumps(day_document(clearing, priced)) if args.json else day_table(clearing, priced))
    if args.html:
        from experiments.report.one_day import write_day_page

        write_day_page(clearing, priced, args.html)
    if args.split and not args.json:
        print(f"\n{split_table(priced)}")
    return 0
