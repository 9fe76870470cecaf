"""Show what each unit really gains by deviating alone, beside its LOC."""

import argparse
import json
from dataclasses import asdict

from experiments.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_rules(parser)
    options.add_auction(parser)
    parser.add_argument(
        "--most", type=int, default=40, metavar="N", help="audit the N units with most LOC (default 40)"
    )
    parser.add_argument(
        "--moves", type=int, default=0, metavar="N", help="also follow best responses for up to N moves"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    options.add_html(parser)


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from experiments.audit_summary import audit_table, moves_text
    from experiments.deviations import audit, best_response_dynamics
    from market.pricing import find_rule

    rules, case = [find_rule(rule) for rule in args.rules], options.one_day(args)
    if len(case.units) > args.most:
        options.note(f"only the {args.most} of {len(case.units)} units with most LOC are audited; see --most")
    total = None if args.moves else len(rules) * min(args.most, len(case.units))
    with tqdm(total=total, unit="unit", desc="audit", leave=False, disable=None) as bar:
        shared = {"uplift": args.uplift or "make-whole", "effort": options.effort(args), "most": args.most}
        audits = [audit(case, rule, after_unit=bar.update, **shared) for rule in rules]
        dynamics = {
            rule.name: best_response_dynamics(case, rule, moves=args.moves, after_unit=bar.update, **shared)
            for rule in rules
            if args.moves > 0
        }
    if args.json:
        found = {a.rule: {deviation.unit: asdict(deviation) for deviation in a.deviations} for a in audits}
        paths = {
            rule: {
                "ending": path.ending,
                "moves": [asdict(move) | {"cost": cost} for move, cost in path.moves],
            }
            for rule, path in dynamics.items()
        }
        print(json.dumps({"version": 1, "units": len(case.units), "rules": found, "dynamics": paths}))
    else:
        print(
            "\n\n".join(audit_table(a) + (moves_text(dynamics[a.rule]) if dynamics else "") for a in audits)
        )
    if args.html:
        from experiments.report.one_day import write_audit_page

        write_audit_page(case, audits, args.html)
    return 0
