"""Flags that the commands for a single day share."""

import argparse
import datetime
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.settings import defaults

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
        help="a file, a folder, pglib:NAME or demo" + ("" if required else " (default)"),
    )


def add_case(parser: argparse.ArgumentParser, required: bool = False) -> None:
    add_case_name(parser, required)
    add_case_flags(parser)


def add_case_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the case")
    group.add_argument("--date", type=date, metavar="D", help="the (first) day, in a case with a calendar")
    group.add_argument("--periods", type=int, metavar="N", help="keep the first N periods")
    group.add_argument("--load-profile", metavar="FILE", help="load by period, for a MATPOWER case")
    group.add_argument("--load", metavar="FILE", help="load in MW, for a table of offers")
    group.add_argument("--load-share", type=float, metavar="X", help="the part of it that the offers serve")
    group.add_argument("--unit-data", metavar="FILE", help="minimum times and ramps, for a table of offers")
    group.add_argument("--n-1", action="store_true", help="survive the outage of any one line")
    group.add_argument("--single-node", action="store_true", help="leave the network out")


def add_rules(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules", type=names, default=names(defaults.RULES), metavar="A,B", help=f"default {defaults.RULES}"
    )


def add_auction(parser: argparse.ArgumentParser, gap: str = "0.001") -> None:
    group = parser.add_argument_group("the auction")
    group.add_argument("--uplift", metavar="NAME", help="none, make-whole (default), ramsey, loc, loc:SHARE")
    group.add_argument(
        "--gap", type=float, metavar="G", help=f"proven gap, as a share of cost (default {gap})"
    )
    group.add_argument("--nodes", type=int, metavar="N", help="most nodes of the search in one auction")
    group.add_argument("--solver", metavar="NAME", help="send the Pyomo model to this solver")


def _page(text: str) -> Path:
    """Checked before the work, and so that a slip cannot overwrite a case."""
    if Path(text).suffix.lower() not in (".html", ".htm"):
        raise argparse.ArgumentTypeError(f"'{text}' does not end in .html")
    return Path(text).expanduser()


def add_html(parser: argparse.ArgumentParser, what: str = "also write a page with charts") -> None:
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
        help="first clear the N days before, at cost, and start from the state that they leave (default 0)",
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
        help="all, or any of self-schedule (default), markup and withhold, with grids as in "
        "markup:energy=0.1/0.5/cap:fixed=0.5:cap=1000",
    )
    parser.add_argument(
        "--mitigation", metavar="NAME", help="none (default), or screen:share=0.25:price=5:uplift=1000"
    )
    parser.add_argument("--portfolio", action="store_true", help="each owner is a firm, with one profit")
