"""Show what each unit could gain by changing its offer alone.

Each unit in turn tries other offers, knowing the day's prices, and the day is cleared and priced again. Its
best gain is shown beside its lost opportunity cost (LOC), which assumes that prices would not move.

  unravel audit demo --rules mp,aic --most 5
"""

import argparse
import json
from dataclasses import asdict

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_burn_in(parser)
    options.add_rules(parser)
    options.add_auction(parser)
    options.add_actions(parser)
    parser.add_argument(
        "--most",
        type=int,
        metavar="N",
        help="audit only the N units with the largest LOC (default: all units)",
    )
    parser.add_argument(
        "--moves",
        type=int,
        default=0,
        metavar="N",
        help="also let the unit with the largest gain change its offer, then the next, for up to N moves "
        "(default 0)",
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    options.add_html(parser)


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from agents.actions import DEFAULT, action_set
    from experiments.days.audit import audit, best_response_dynamics
    from experiments.days.audit_text import LEGEND, audit_table, moves_text
    from experiments.days.priced import causes, raise_failures, under_each
    from experiments.text import paragraph
    from market.designs.mitigation import Screen
    from market.pricing import find_rule

    rules = [find_rule(rule) for rule in args.rules]
    actions = action_set(DEFAULT if args.actions is None else args.actions).name
    Screen.named(mitigation := args.mitigation or "none")
    case = options.one_day(args)
    total = None if args.moves else len(rules) * len(case.units[: args.most])
    with tqdm(total=total, unit="unit", desc="audit", leave=False, disable=None) as bar:
        shared = {"uplift": args.uplift or "make-whole", "effort": options.effort(args), "most": args.most}
        shared |= {"actions": actions, "mitigation": mitigation, "portfolio": args.portfolio}
        audited, failed = under_each(rules, lambda rule: audit(case, rule, after_unit=bar.update, **shared))
        if not audited:
            raise_failures(failed)
        dynamics, stopped = under_each(
            [rule for rule in rules if rule.name in audited and args.moves > 0],
            lambda rule: best_response_dynamics(
                case, rule, moves=args.moves, after_unit=bar.update, **shared
            ),
        )
    audits = list(audited.values())
    failed |= stopped
    if args.json:
        found = {a.rule: {deviation.unit: asdict(deviation) for deviation in a.deviations} for a in audits}
        paths = {
            rule: {
                "ending": path.ending,
                "moves": [asdict(move) | {"cost": cost} for move, cost in path.moves],
            }
            for rule, path in dynamics.items()
        }
        document = {"version": 1, "units": len(case.units), "rules": found, "dynamics": paths}
        print(json.dumps(document | {"failed": causes(failed)}))
    else:
        moves = {rule: moves_text(path) for rule, path in dynamics.items()}
        print("\n\n".join(audit_table(a) + moves.get(a.rule, "") for a in audits))
        print(f"\n{paragraph(LEGEND)}")
    if args.html:
        from experiments.report.one_day import write_audit_page

        write_audit_page(case, audits, args.html)
    raise_failures(failed)
    return 0
