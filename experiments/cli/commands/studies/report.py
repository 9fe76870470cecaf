"""Print a finished study's summary, and write its HTML report again.

unravel report results
"""

import argparse

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a results folder that compare or simulate wrote")
    options.add_html(parser, "write the report to this file (default: report.html in DIR)")


def run(args: argparse.Namespace) -> int:
    from experiments.api.results import open_results

    results = open_results(args.folder)
    path = results.report(args.html)
    print(f"{results}\n\nReport: {path}")
    return 0
