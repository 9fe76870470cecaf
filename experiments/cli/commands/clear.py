"""Clear one day, and price and settle it under each rule."""

import argparse
import json

from experiments.cli import options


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
    from experiments.days.offers_file import read_offers
    from experiments.days.priced import causes, clear_day, failure_lines, raise_failures, under_each
    from experiments.days.priced_text import day_document, day_table, split_table
    from market.clearing.result import widest_gap
    from market.designs.day_ahead import Terms, price_and_settle
    from market.pricing import find_rule
    from market.settlement import Uplift

    effort = options.effort(args)
    case = options.one_day(args)
    offers, start = (None, None) if args.offers is None else read_offers(args.offers, case)
    rules = [find_rule(rule) for rule in args.rules]
    uplift = Uplift.named(args.uplift or "make-whole")
    clearing = clear_day(case, effort, offers, start)
    if clearing.gap > widest_gap(effort.gap):
        options.note(f"the search stopped at a gap of {clearing.gap:.1e}; for less, raise --nodes")
    priced, failed = under_each(rules, lambda rule: price_and_settle(clearing, Terms(rule, uplift)))
    if not priced:
        raise_failures(failed)
    if args.json:
        print(json.dumps(day_document(clearing, priced) | {"failed": causes(failed)}))
    else:
        print(day_table(clearing, priced))
    if args.html:
        from experiments.report.one_day import write_day_page

        write_day_page(clearing, priced, args.html, failure_lines(failed))
    if args.split and not args.json:
        print(f"\n{split_table(priced)}")
    raise_failures(failed)
    return 0
