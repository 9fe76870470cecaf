"""Run one day through a day-ahead and a real-time market.

The day is cleared on the forecast, and then dispatched period by period on the load and wind that occur. Both
markets are settled. Every generator offers at cost.

  unravel realtime demo --rule lip1 --rules mp,lip1 --noise 0.03
"""

import argparse
import json
from pathlib import Path

from experiments.cli import options
from market.errors import InputError


def _deviations(text: str) -> dict[str, float]:
    try:
        return {
            name.strip(): float(mw) for name, mw in (entry.rsplit("=", 1) for entry in options.names(text))
        }
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list like coal=20,peaker=-5") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    options.add_burn_in(parser)
    add = parser.add_argument
    add(
        "--rule",
        default="lip1",
        metavar="R",
        help="the day-ahead pricing rule (default lip1, which is locational incremental pricing)",
    )
    add(
        "--rules",
        type=options.names,
        default=("mp", "lip1"),
        metavar="A,B",
        help="the real-time pricing rules, each of which settles the same dispatch (default mp,lip1; mp is "
        "marginal pricing)",
    )
    add(
        "--lookahead",
        type=int,
        default=3,
        metavar="N",
        help="the number of further periods that each real-time dispatch looks ahead (default 3)",
    )
    add(
        "--noise",
        type=float,
        default=0.02,
        metavar="X",
        help="the standard deviation of the error in the day-ahead load forecast, as a share of load "
        "(default 0.02)",
    )
    add("--seed", type=int, default=0, metavar="S", help="the seed of the random forecast error (default 0)")
    add(
        "--deviate",
        type=_deviations,
        metavar="UNIT=MW,..",
        help="units that miss every dispatch instruction by so many MW, such as coal=20,peaker=-5",
    )
    add(
        "--penalty",
        type=float,
        default=0.0,
        metavar="X",
        help="what such a unit pays for each MWh that it misses, on top of the cost of re-dispatch "
        "(default 0)",
    )
    options.add_auction(parser)
    add("--json", action="store_true", help="print the dispatch, prices and accounts as JSON")


def run(args: argparse.Namespace) -> int:
    from experiments.days.priced import causes, raise_failures, run_day, under_each
    from experiments.days.real_time_text import realtime_document, realtime_table
    from experiments.days.realised import realise
    from market.designs.real_time.accounts import Accounts, two_settlements
    from market.designs.real_time.rolling import operate
    from market.pricing import Prices, Rule, find_rule, price
    from market.readers.rts import real_time_wind

    if args.uplift not in (None, "make-whole"):
        raise InputError(
            f"realtime always pays make-whole over both settlements, so --uplift cannot be {args.uplift}"
        )
    rules = [find_rule(rule) for rule in args.rules]
    case = options.one_day(args)
    wind, notes = real_time_wind(args.case, case) if Path(args.case).is_dir() and case.start else ({}, ())
    for note in (
        *notes,
        *[f"real-time wind comes from the recorded data for {', '.join(wind)}"] * bool(wind),
    ):
        options.note(note)
    actual = realise(case, args.noise, args.seed, wind)
    ahead = run_day(case, [args.rule], "none", options.effort(args))[1][args.rule]
    operation = operate(ahead.clearing, actual, args.lookahead, args.deviate)
    real = operation.clearing

    def settle_under(rule: Rule) -> tuple[Prices, Accounts]:
        if rule.allocate is not None and rule.allocate(real) is not real:
            raise InputError(
                f"rule {rule.name}: it changes the dispatch, so it cannot price a real-time dispatch that "
                "has already happened"
            )
        if (prices := price(real, rule)).payments is not None:
            raise InputError(
                f"rule {rule.name}: it has no uniform price at which to settle real-time differences"
            )
        return prices, two_settlements(ahead, operation, prices, args.penalty)

    settled, failed = under_each(rules, settle_under)
    if not settled:
        raise_failures(failed)
    day = ahead, operation, settled
    if args.json:
        print(json.dumps(realtime_document(*day) | {"failed": causes(failed)}))
    else:
        print(realtime_table(*day))
    raise_failures(failed)
    return 0
