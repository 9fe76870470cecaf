"""The `unravel` command."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from market.errors import InputError, SolverError

COMMANDS = (
    "compare",
    "clear",
    "simulate",
    "train",
    "audit",
    "explain",
    "monitor",
    "report",
    "export",
    "check",
    "convert",
    "realtime",
    "benchmark",
    "reproduce",
)
_OF_STUDIES = ("compare", "simulate", "train", "report", "export")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"unravel: {message} (see '{self.prog} --help')\n")


class _Version(argparse.Action):
    """Looks it up only when asked, which spares every other command the time."""

    def __call__(self, parser: argparse.ArgumentParser, *given: Any, **named: Any) -> None:
        from importlib.metadata import version

        print(f"unravel {version('unravel-market')}")
        parser.exit()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """Only a command that the `words` name gets its flags, since those of a study load the simulator."""
    parser = _Parser(
        prog="unravel",
        description="Do generators learn to self-schedule under a pricing rule, and at what cost?",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(
            f"experiments.cli.commands.{'studies.' * (name in _OF_STUDIES)}{name}"
        )
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        if name in words[:1]:
            module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exits with 2 on bad input, 1 on any other failure, and 130 when interrupted."""
    # The matrices are small, and the order of a threaded sum would make results depend on the machine.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    for stream in (sys.stdout, sys.stderr):
        # A name may have letters that the console's encoding lacks.
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if argv is None else argv
    args = _parser(words).parse_args(words)
    try:
        return int(args.run(args))
    except InputError as error:
        return _fail(str(error), 2)
    except SolverError as error:
        return _fail(str(error), 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)


def _fail(message: str, status: int) -> int:
    print(f"unravel: {message}", file=sys.stderr)
    return status
