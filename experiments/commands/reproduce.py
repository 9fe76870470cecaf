"""Work out the papers' results again, and print them beside the published ones."""

import argparse
import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from market.errors import InputError

if TYPE_CHECKING:
    from experiments.papers.checks import Check

QUICK = ("aic", "one-pass", "make-whole", "italy")
GAPS = {"ferc": 1e-6, "pglib": 0.05}
NODES = {"ferc": 200, "pglib": 500}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        choices=(*QUICK, *GAPS),
        help=f"{', '.join(QUICK)} (by default all four); ferc for the AIC paper's Table 1 and Figure 3; "
        "pglib for aic on every PGLib-UC case",
    )
    group = parser.add_argument_group("ferc and pglib")
    group.add_argument("--match", metavar="TEXT", help="only the cases with this in their name")
    group.add_argument("--gap", type=float, metavar="G", help="default 1e-6 for ferc, 0.05 for pglib")
    group.add_argument("--nodes", type=int, metavar="N", help="in one auction; default 200 and 500")
    group.add_argument("--reserve", action="store_true", default=None, help="keep ferc's reserve requirement")
    group.add_argument("--out", type=Path, metavar="DIR", help="where ferc's figure goes (default results)")


def run(args: argparse.Namespace) -> int:
    from experiments.papers.checks import checks_table

    if args.name in GAPS:
        checks = _on_pglib(args)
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


def _on_pglib(args: argparse.Namespace) -> "list[Check]":
    from tqdm import tqdm

    from experiments.papers import ferc, pglib
    from market.clearing import Effort

    effort = Effort(
        GAPS[args.name] if args.gap is None else args.gap,
        NODES[args.name] if args.nodes is None else args.nodes,
    )
    known = pglib.case_names("ferc" if args.name == "ferc" else "*")
    if not (names := [name for name in known if (args.match or "") in name]):
        raise InputError(f"no case has '{args.match}' in its name; they look like {known[0]}")
    if args.name == "pglib":
        return [
            check
            for name in tqdm(names, unit="case", disable=None)
            for check in pglib.aic_solves(name, effort)
        ]

    from experiments.papers.ferc_figure import draw

    folder = args.out or Path("results")
    folder.mkdir(parents=True, exist_ok=True)
    days = [ferc.ferc_day(name, effort, bool(args.reserve)) for name in tqdm(names, unit="day", disable=None)]
    print(f"{ferc.ferc_table(days)}\nFigure 3: {' and '.join(map(str, draw(days, folder)))}\n")
    return ferc.ferc_checks(days)
