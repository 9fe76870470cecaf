"""Flags that the commands for a single day share."""

import argparse
import datetime
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.settings import case_flags, defaults

if TYPE_CHECKING:
    from market.case import Case
    from market.clearing import Effort


def names(text: str) -> tuple[str, ...]:
    """A list with commas, each entry once."""
    found = tuple(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))
    if not found:
        raise argparse.ArgumentTypeError("name at least one")
    return found


def date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date like 2020-07-06") from None


def add_case_name(parser: argparse.ArgumentParser, required: bool = False) -> None:
    parser.add_argument(
        "case",
        metavar="CASE",
        nargs=None if required else "?",
        default="demo",
        help="the power system: a case file, a folder, pglib:NAME for a PGLib-UC case, or demo for the "
        "built-in system" + ("" if required else " (default demo)"),
    )


def add_case(parser: argparse.ArgumentParser, required: bool = False) -> None:
    add_case_name(parser, required)
    add_case_flags(parser)


def add_case_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the case")
    group.add_argument(
        "--date",
        type=date,
        metavar="D",
        help="for a case with a calendar: the day, or the first day, such as 2020-07-06 (default: the "
        "calendar's first)",
    )
    group.add_argument("--periods", type=int, metavar="N", help="keep only the first N periods")
    group.add_argument("--load-profile", metavar="FILE", help=case_flags.LOAD_PROFILE)
    group.add_argument("--load", metavar="FILE", help=case_flags.LOAD)
    group.add_argument("--load-share", type=float, metavar="X", help=case_flags.LOAD_SHARE)
    group.add_argument("--unit-data", metavar="FILE", help=case_flags.UNIT_DATA)
    group.add_argument("--n-1", action="store_true", help=case_flags.N_1)
    group.add_argument("--single-node", action="store_true", help=case_flags.SINGLE_NODE)


def add_rules(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules",
        type=names,
        default=names(defaults.RULES),
        metavar="A,B",
        help=f"the pricing rules, separated by commas (default {defaults.RULES}). {defaults.RULES_HELP}",
    )


def add_auction(parser: argparse.ArgumentParser, gap: str = "0.001") -> None:
    group = parser.add_argument_group("the auction")
    group.add_argument(
        "--uplift",
        metavar="NAME",
        help="the side payments to participants: make-whole (default) covers their losses; loc pays all "
        "lost opportunity cost (LOC); loc:SHARE, such as loc:0.25, covers losses and that share of the "
        "remaining LOC; ramsey is make-whole with buyers' losses charged to the other buyers; none pays "
        "nothing",
    )
    group.add_argument(
        "--gap",
        type=float,
        metavar="G",
        help="the optimality gap at which the solver stops, as a share of production cost; 0.001 is 0.1%% "
        f"(default {gap})",
    )
    group.add_argument(
        "--nodes",
        type=int,
        metavar="N",
        help="the most branch-and-bound nodes that the solver may search in one auction; if they run out, "
        "the result has a wider gap (default 100000)",
    )
    group.add_argument(
        "--solver",
        metavar="NAME",
        help="the name of a Pyomo solver, such as gurobi or highs, to use in place of Unravel's own",
    )


def add_replay(group: "argparse._ArgumentGroup") -> None:
    """The flags that settle a day as a study did."""
    group.add_argument(
        "--settle",
        type=int,
        metavar="N",
        help="settle only the first N periods; the rest are a look-ahead, which is cleared but not paid "
        "(default: settle all)",
    )
    group.add_argument(
        "--carried",
        metavar="FILE",
        help="a JSON file with the profit that each participant carried over from the day before",
    )
    add_mitigation(group)


def add_offers(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--offers",
        metavar="FILE",
        help="a JSON file with the offers of the units that do not offer at cost (default: every unit "
        "offers at cost)",
    )


def _page(text: str) -> Path:
    """Checked before the work, and so that a slip cannot overwrite a case."""
    if Path(text).suffix.lower() not in (".html", ".htm"):
        raise argparse.ArgumentTypeError(f"'{text}' does not end in .html")
    return Path(text).expanduser()


def add_html(parser: argparse.ArgumentParser, what: str = "also write an HTML page with charts") -> None:
    parser.add_argument("--html", type=_page, metavar="FILE", help=what)


def whole_case(args: argparse.Namespace, source: str | None = None) -> "Case":
    """The case that the flags describe, by default from the command's own `CASE`."""
    from experiments.days.sources import open_case

    flags = ("load_profile", "load", "load_share", "unit_data", "n_1", "single_node")
    return open_case(args.case if source is None else source, **{flag: getattr(args, flag) for flag in flags})


def add_burn_in(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--burn-in",
        type=int,
        default=0,
        metavar="N",
        help="first clear the N days before this one with the case's own offers, and start from the state "
        "that they leave instead of the case's initial state (default 0)",
    )


def one_day(args: argparse.Namespace) -> "Case":
    """The periods that the flags choose. What there is to say about them goes to stderr."""
    from experiments.days.sources import chosen_day
    from market.validation import lasting_notes, warnings

    whole = whole_case(args)
    case, notes = chosen_day(whole, args.date, args.periods, args.burn_in, effort(args))
    for message in (*lasting_notes(whole), *notes, *warnings(case)):
        note(message)
    return case


def effort(args: argparse.Namespace) -> "Effort":
    from market.clearing import Effort

    return Effort(
        **{name: value for name in ("gap", "nodes", "solver") if (value := getattr(args, name)) is not None}
    )


def note(message: str) -> None:
    print(f"note: {message}", file=sys.stderr)


def add_actions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--actions",
        metavar="A,B",
        help="what generators may do besides offering at cost: any of self-schedule (default), markup, "
        "withhold and zero-cost, or all for the first three. Options set the steps to choose from: "
        "markup:energy=0.1/0.5/cap:fixed=0.5:cap=1000 allows energy markups of 10%%, 50%% or up to an "
        "offer cap of 1000 per MWh, and a markup of 50%% on fixed costs",
    )
    add_mitigation(parser)
    parser.add_argument(
        "--portfolio",
        action="store_true",
        help="treat all the units of one owner as a firm that maximises their joint profit",
    )


def add_mitigation(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--mitigation",
        metavar="NAME",
        help="market power mitigation: none (default), or screen:share=0.25:price=5:uplift=1000, which "
        "resets markups above 25%% to cost if they raise a price by more than 5 per MWh or the day's "
        "uplift by more than 1000",
    )
