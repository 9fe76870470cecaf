"""Flags of the commands that run days in a row. Each is named as its key in a study file."""

import argparse
from typing import Any

from experiments.cli import options

_KEYS = (
    "date",
    "periods",
    "load_profile",
    "n_1",
    "single_node",
    "uplift",
    "gap",
    "nodes",
    "solver",
    "noise",
    "forecast_error",
    "lookahead",
    "burn_in",
    "learners",
    "actions",
    "portfolio",
    "hide_loc",
    "friction",
    "plans_at",
    "reward",
    "mitigation",
)


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 0.03") from None


def add_market(parser: argparse.ArgumentParser, out: str, several: bool = False) -> None:
    parser.add_argument("--out", default=out, metavar="DIR", help=f"default {out}; the same command resumes")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    options.add_case(parser)
    options.add_auction(parser)
    group = parser.add_argument_group("the days and the learners")
    group.add_argument(
        "--noise", type=_numbers, metavar="X", help="deviation of load (default 0.03); 0 repeats the day"
    )
    group.add_argument(
        "--forecast-error", type=_numbers, metavar="X", help="share of it that is not foreseen (default 0.3)"
    )
    group.add_argument(
        "--lookahead", type=int, metavar="N", help="periods cleared beyond those settled (default six hours)"
    )
    group.add_argument("--burn-in", type=int, metavar="N", help="truthful days before the first (default 2)")
    group.add_argument(
        "--friction",
        type=float,
        metavar="X",
        help="cost of not offering at cost, as a share of a day's turnover (default 0.001)",
    )
    group.add_argument("--plans-at", metavar="PRICE", help="offer plans at the floor (default) or at zero")
    group.add_argument(
        "--learners",
        metavar="A,B",
        help="units, owners, technologies or a share like 25%%; the rest are truthful",
    )
    group.add_argument(
        "--reward",
        metavar="NAME",
        help="set a learner's income against its counterfactual (default) or the benchmark",
    )
    options.add_actions(group, several)
    group.add_argument("--hide-loc", action="store_true", help="show learners a LOC of 0")


def add_one_run(parser: argparse.ArgumentParser, days: int) -> None:
    parser.add_argument("--rule", default="mp", metavar="R", help="a rule or a .py file (default mp)")
    parser.add_argument("--days", type=int, default=days, metavar="N", help=f"default {days}")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default 0")


def settings(args: argparse.Namespace, *more: str) -> dict[str, Any]:
    """Those that were given, so that the others keep a study file's values."""
    values = {key: getattr(args, key) for key in (*_KEYS, *more)}
    return {key: value for key, value in values.items() if value is not None and value is not False}
