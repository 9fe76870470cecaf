"""Recompute published papers' results, and show both side by side.

Each check is marked as the same, as a difference that is explained, or as one that is not. docs/papers.md
lists the papers.

  unravel reproduce aic
"""

import argparse
import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from market.errors import InputError

if TYPE_CHECKING:
    from experiments.papers.checks import Check
    from market.clearing import Effort

QUICK = ("aic", "one-pass", "make-whole", "italy")
GAPS = {"ferc": 1e-6, "pglib": 0.05}
NODES = {"ferc": 200, "pglib": 500}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        choices=(*QUICK, *GAPS),
        help=f"the worked examples of one paper: {', '.join(QUICK)} (default: all four). Or ferc, for the "
        "eleven FERC days of the paper on average incremental cost pricing (aic); or pglib, to run aic on "
        "every PGLib-UC case",
    )
    group = parser.add_argument_group("for ferc and pglib only")
    group.add_argument(
        "--match",
        metavar="TEXT",
        help="run only the cases with this text in their name; for ferc, they are chosen from all 24 days",
    )
    group.add_argument(
        "--gap",
        type=float,
        metavar="G",
        help="the optimality gap at which the solver stops, as a share of production cost (default 1e-6 "
        "for ferc, 0.05 for pglib)",
    )
    group.add_argument(
        "--nodes",
        type=int,
        metavar="N",
        help="the most branch-and-bound nodes in one auction (default 200 for ferc, 500 for pglib)",
    )
    group.add_argument(
        "--reserve",
        action="store_true",
        default=None,
        help="for ferc: keep the reserve requirement, which the paper leaves out",
    )
    group.add_argument(
        "--spread",
        type=int,
        metavar="N",
        help="for ferc: look for N more near-optimal schedules of each day, and show how much lost "
        "opportunity cost depends on the schedule, on ties among the dual prices, and on aic's epsilon",
    )
    group.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="for ferc: the folder to write the figure to (default results)",
    )


def run(args: argparse.Namespace) -> int:
    from experiments.papers.checks import checks_table

    if args.spread is not None and args.name != "ferc":
        raise InputError("--spread is for 'reproduce ferc'")
    if args.spread is not None and args.spread < 0:
        raise InputError(f"--spread must be at least 0, not {args.spread}")
    if args.name in GAPS:
        checks = _on_ferc(args) if args.name == "ferc" else _on_pglib(args)
        print(checks_table(checks))
    elif any(value is not None for value in (args.match, args.gap, args.nodes, args.reserve, args.out)):
        raise InputError("--match, --gap, --nodes, --reserve and --out are for 'reproduce ferc' or 'pglib'")
    else:
        checks = []
        for name in [args.name] if args.name else QUICK:
            paper = importlib.import_module(f"experiments.papers.{name.replace('-', '_')}")
            checks += (own := list(paper.checks()))
            print(f"{paper.__doc__}\n\n{checks_table(own)}\n")
    verdicts = [check.verdict for check in checks]
    same, explained, unexplained = map(verdicts.count, ("same", "explained", "DIFFERS"))
    print(f"{len(checks)} checks: {same} the same, {explained} explained, {unexplained} unexplained")
    return 1 if unexplained else 0


def _effort(args: argparse.Namespace) -> "Effort":
    from market.clearing import Effort

    return Effort(
        GAPS[args.name] if args.gap is None else args.gap,
        NODES[args.name] if args.nodes is None else args.nodes,
    )


def _matching(family: str, text: str) -> list[str]:
    from experiments.papers.pglib import case_names

    known = case_names(family)
    if not (names := [name for name in known if text in name]):
        raise InputError(f"no case has '{text}' in its name; they look like {known[0]}")
    return names


def _on_pglib(args: argparse.Namespace) -> "list[Check]":
    from tqdm import tqdm

    from experiments.papers.pglib import aic_solves

    effort = _effort(args)
    names = _matching("*", args.match or "")
    return [check for name in tqdm(names, unit="case", disable=None) for check in aic_solves(name, effort)]


def _on_ferc(args: argparse.Namespace) -> "list[Check]":
    from tqdm import tqdm

    from experiments.papers.ferc import published, spread_tables, tables
    from experiments.papers.ferc.days import measured, paper_case
    from experiments.papers.ferc.figure import draw
    from experiments.papers.ferc.spread import spread_of
    from market.clearing import clear

    effort = _effort(args)
    names = list(published.LOC) if args.match is None else _matching("ferc", args.match)
    folder = args.out or Path("results")
    folder.mkdir(parents=True, exist_ok=True)
    days = []
    spreads = []
    for name in tqdm(names, unit="day", disable=None):
        day = clear(paper_case(name, bool(args.reserve)), effort=effort)
        days.append(measured(day))
        if args.spread is not None:
            spreads.append(spread_of(day, args.spread))
    if args.reserve:
        print("These days keep their reserve requirement. The published figures are without it.\n")
    print(f"{tables.by_day_table(days)}\n\n{tables.means_table(days)}\n")
    if spreads:
        print(f"{spread_tables.schedules_table(spreads)}\n\n{spread_tables.choices_table(spreads)}\n")
    print(f"Figure 3: {' and '.join(map(str, draw(days, folder)))}\n")
    return tables.checks(days)
