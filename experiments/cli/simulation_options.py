"""The flags of the commands that run days in a row. Each is derived from the study's key of its name."""

import argparse
import datetime
from collections.abc import Callable
from typing import Any

from experiments.cli import options

_GROUPS = {
    "study": "the study",
    "case": "the case",
    "auction": "the auction",
    "days": "the days",
    "generators": "the generators",
}
_LISTS = ("agents", "uplift", "noise", "forecast_error", "information")
"""The axes whose help does not already say that they take several values."""


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 0.03") from None


def add_keys(parser: argparse.ArgumentParser, out: str, whole_study: bool = False) -> None:
    """Only `compare` takes the keys of a `whole_study`; the other commands describe their one run."""
    from experiments.settings.keys import KEYS

    options.add_case_name(parser)
    parser.add_argument(
        "--out",
        default=out,
        metavar="DIR",
        help=f"the folder to write to (default {out}). If the command is interrupted, run it again to resume",
    )
    parser.add_argument("--quiet", action="store_true", help="do not show progress")
    groups = {name: parser.add_argument_group(title) for name, title in _GROUPS.items()}
    flags = [
        key for key in KEYS.values() if key.declared.group and (whole_study or key.declared.group != "study")
    ]
    for key in flags:
        declared = key.declared
        how: dict[str, Any] = {"action": "store_true"}
        text = declared.help
        if key.kind is not bool:
            types: dict[type, Callable[[str], Any]] = {
                datetime.date: options.date,
                float: _numbers if key.is_axis else float,
            }
            how = {"type": types.get(key.kind, key.kind), "metavar": declared.metavar}
            default = key.default[0] if key.is_axis else key.default
            if default is not None and "default" not in text:
                text += f" (default {default})"
        if declared.repeats and whole_study:
            how["action"] = "append"
            text += ". Repeat the flag to compare several"
        elif key.name in _LISTS and whole_study:
            text += ". To compare several, separate them by commas"
        groups[declared.group].add_argument(
            f"--{key.name.replace('_', '-')}", help=text.replace("%", "%%"), **how
        )
    parser.set_defaults(study_keys=[key.name for key in flags])


def add_one_run(parser: argparse.ArgumentParser, days: int) -> None:
    parser.add_argument(
        "--rule",
        default="mp",
        metavar="R",
        help="the pricing rule, such as mp (marginal pricing, the default), chp (convex hull pricing) or "
        "aic (average incremental cost pricing), or a .py file with a rule of your own",
    )
    parser.add_argument(
        "--days", type=int, default=days, metavar="N", help=f"the number of days to run (default {days})"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="the seed of the random draws (default 0)"
    )


def settings(args: argparse.Namespace, *more: str) -> dict[str, Any]:
    """The values that were given, so that the other keys keep those of a study file."""
    values = {key: getattr(args, key) for key in (*args.study_keys, *more)}
    return {key: value for key, value in values.items() if value is not None and value is not False}
