"""Measure what self-commitment cost on past days, from their offers.

A generator self-commits by flagging its offer as must-run. Each day is cleared twice, as it was offered and
with those flags removed, and the difference in cost is reported by day, unit and owner.

  unravel monitor examples/offers --rules mp,chp --html monitor.html
"""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cases",
        metavar="OFFERS",
        nargs="+",
        help="files or folders of a market's published offers, or any case with must-run units",
    )
    options.add_case_flags(parser)
    parser.add_argument(
        "--days",
        type=int,
        metavar="N",
        help="the number of days to study (default: all of them, or one if --date is given)",
    )
    options.add_burn_in(parser)
    group = parser.add_argument_group("the study")
    group.add_argument(
        "--rules",
        type=options.names,
        default=("mp",),
        metavar="A,B",
        help="the pricing rules, separated by commas (default mp, which is marginal pricing). The units' "
        "profits are computed under the first",
    )
    group.add_argument(
        "--only",
        type=options.names,
        default=(),
        metavar="A,B",
        help="remove only the must-run flags of these units, owners or technologies (default: all flags)",
    )
    group.add_argument(
        "--prices",
        metavar="FILE",
        help="a CSV file of published prices per MWh to compare with. It has a row for each period, and "
        "one column, or one for each bus or zone",
    )
    group.add_argument(
        "--dispatch",
        metavar="FILE",
        help="a CSV file of actual output in MW to compare with. It has a row for each period, and a "
        "column for each unit",
    )
    group.add_argument(
        "--no-flag-costs",
        action="store_true",
        help="do not work out what each unit's and each owner's flags cost on their own, which takes most "
        "of the running time",
    )
    options.add_auction(parser, gap="0.0001")
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="the number of processes that share the days (default: one for each core)",
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER", help="also write the tables to this folder, as CSV files"
    )
    options.add_html(parser)


def run(args: argparse.Namespace) -> int:
    from experiments.monitoring.study import GAP, monitor
    from experiments.studies.workers.local import cores
    from market.errors import InputError, SolverError

    if args.out and args.out.expanduser().is_file():
        raise InputError(f"{args.out}: it is a file; name a folder")
    effort = options.effort(args)
    found = monitor(
        [options.whole_case(args, source) for source in args.cases],
        rules=args.rules,
        only=args.only,
        prices=args.prices,
        dispatch=args.dispatch,
        date=args.date,
        days=args.days,
        periods=args.periods,
        burn_in=args.burn_in,
        uplift=args.uplift or "make-whole",
        flag_costs=not args.no_flag_costs,
        effort=replace(effort, gap=GAP) if args.gap is None else effort,
        workers=cores() if args.workers is None else args.workers,
        progress=_show if sys.stderr.isatty() else None,
    )
    for note in found.notes:
        options.note(note)
    print(json.dumps(found.document()) if args.json else found)
    if args.out:
        found.write_tables(args.out)
    if args.html:
        found.write_page(args.html)
    if found.failed:
        raise SolverError("\n".join(f"{date} is left out: {cause}" for date, cause in found.failed.items()))
    return 0


def _show(day: str) -> None:
    print(f"cleared {day}", file=sys.stderr)
