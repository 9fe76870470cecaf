"""Clear one day, then price and settle it under each pricing rule.

For each rule it prints the mean price, the lost opportunity cost (LOC), the uplift and what consumers pay.

  unravel clear demo --rules mp,chp --html day.html
"""

import argparse
import json

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_burn_in(parser)
    options.add_rules(parser)
    options.add_auction(parser)
    parser.add_argument(
        "--split",
        action="store_true",
        help="also split LOC and losses between convex and non-convex participants, and between those that "
        "may stay off and those that must run",
    )
    parser.add_argument(
        "--json", action="store_true", help="print the schedule, prices and settlements as JSON"
    )
    options.add_offers(parser)
    options.add_html(parser)
    group = parser.add_argument_group("replaying a day on which a study failed")
    options.add_replay(group)
    group.add_argument(
        "--after",
        metavar="FILE",
        help="clear the offers in this file first, and then treat --offers as a deviation from them",
    )


def run(args: argparse.Namespace) -> int:
    from experiments.cli.progress import ClearingProgress
    from experiments.days.carried_file import read_carried
    from experiments.days.offers_file import read_offers
    from experiments.days.priced import causes, clear_day, failure_lines, raise_failures, under_each
    from experiments.days.priced_text import day_document, day_table, split_table
    from market.case.offers import Offers
    from market.clearing.result import widest_gap
    from market.designs.counterfactual import Counterfactuals
    from market.designs.day_ahead import Priced
    from market.designs.mitigation import Screen
    from market.pricing import Rule, find_rule
    from market.settlement import Uplift
    from market.solver.notices import watching

    effort = options.effort(args)
    case = options.one_day(args)
    offers, start = (Offers.truthful(case), None) if args.offers is None else read_offers(args.offers, case)
    rules = [find_rule(rule) for rule in args.rules]
    uplift = Uplift.named(args.uplift or "make-whole")
    carried = None if args.carried is None else read_carried(args.carried, case)
    screen = Screen.named(args.mitigation)
    first_offers, start = (offers, start) if args.after is None else read_offers(args.after, case)
    with watching(ClearingProgress):
        clearing = clear_day(case, effort, first_offers, start)
    if clearing.gap > widest_gap(effort.gap):
        options.note(
            f"the solver stopped at an optimality gap of {clearing.gap:.1e}; to narrow it, raise --nodes"
        )
    deviations = []

    def settled(rule: Rule) -> Priced:
        days = Counterfactuals(
            clearing, rule, uplift, periods=args.settle, inherited=carried, mitigation=screen
        )
        if args.after is None:
            return days.day
        deviations.append(days.ask(offers))
        return deviations[-1].after

    priced, failed = under_each(rules, settled)
    if not priced:
        raise_failures(failed)
    if deviations:
        clearing = deviations[0].clearing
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
