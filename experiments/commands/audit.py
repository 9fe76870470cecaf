"""Show what each unit really gains by deviating alone, beside its LOC."""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from experiments.commands import options
from experiments.text import money, table

if TYPE_CHECKING:
    from experiments.deviations import Audit, Dynamics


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
        print("\n\n".join(_table(a) + (_moves(dynamics[a.rule]) if dynamics else "") for a in audits))
    if args.html:
        from experiments.report.one_day import write_audit_page

        write_audit_page(case, audits, args.html)
    return 0


def _table(audit: "Audit") -> str:
    rows = [
        [
            d.unit,
            d.deviation,
            *map(money, (d.loc, d.gain, d.at_old_prices, d.price_move, d.uplift_change)),
            "" if d.resolved or abs(d.change) < 0.005 else "within the gap",
        ]
        for d in audit.deviations
    ]
    header = ["unit", "best deviation", "LOC", "gain", "at old prices", "price move", "uplift change", ""]
    loc, resolved = sum(d.loc for d in audit.deviations), sum(d.gain for d in audit.deviations if d.resolved)
    summary = (
        f"{audit.rule}: LOC {money(loc)}; gains {money(audit.distance)}, {money(resolved)} beyond the gap"
    )
    return f"{summary}\n{table(header, rows, text_columns=2)}"


def _moves(path: "Dynamics") -> str:
    lines = [
        f"\n{number}. {move.unit} turns to {move.mode} and gains {money(move.gain)}; "
        f"cost is {money(cost - path.first_cost)} above truthful"
        for number, (move, cost) in enumerate(path.moves, 1)
    ]
    return "\n" + "".join(lines) + f"\nBest responses: after {len(lines)} moves the market {path.ending}."
