"""The `unravel` command."""

import argparse
import importlib
import io
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from market.errors import InputError, SolverError

JOBS = {
    "Compare pricing rules over a year": ("compare", "report", "export", "explain"),
    "Study observed offers": ("monitor",),
    "Train and simulate agents": ("train", "simulate"),
    "Look at one day": ("clear", "audit"),
    "Prepare a case": ("check", "convert"),
    "Other market designs, and published results": ("realtime", "benchmark", "reproduce"),
}
"""The commands, by what a user comes to do. The first line of each one's module describes it in the help."""

_ABOUT = """Unravel simulates a day-ahead electricity market. It shows who would pay and earn what under
another pricing rule, and whether generators would start to self-schedule."""
_MORE = """Run 'unravel COMMAND --help' for a command's flags and an example. To begin, clear one day of the
built-in system:

  unravel clear demo"""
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


def _filled(text: str, first: str = "") -> str:
    """Wrap the text to the terminal's width, after `first`. An indented example stays as it is."""
    width = max(shutil.get_terminal_size().columns - 2, 40)
    indents: dict[str, Any] = {"initial_indent": first, "subsequent_indent": " " * len(first)}
    return "\n\n".join(
        part if part.startswith(" ") else textwrap.fill(part, width, break_on_hyphens=False, **indents)
        for part in text.strip().split("\n\n")
    )


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """Only a command that the `words` name gets its flags, since those of a study load the simulator."""
    formatter = argparse.RawDescriptionHelpFormatter
    parser = _Parser(prog="unravel", epilog=_filled(_MORE), formatter_class=formatter)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, help="one of the commands above"
    )
    lines = [_filled(_ABOUT)]
    for job, names in JOBS.items():
        lines += ["", f"{job}:"]
        for name in names:
            module = importlib.import_module(
                f"experiments.cli.commands.{'studies.' * (name in _OF_STUDIES)}{name}"
            )
            about = module.__doc__ or ""
            lines.append(_filled(about.partition("\n")[0], f"  {name:<11}"))
            command = commands.add_parser(
                name, description=_filled(about), formatter_class=formatter, allow_abbrev=False
            )
            if name in words[:1]:
                module.add_arguments(command)
            command.set_defaults(run=module.run)
    parser.description = "\n".join(lines)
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
