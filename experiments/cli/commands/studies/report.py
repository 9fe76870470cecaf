"""Draw the report of a results folder again."""

import argparse

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="what simulate or compare wrote")
    options.add_html(parser, "write it here, and not as report.html in DIR")


def run(args: argparse.Namespace) -> int:
    from experiments.api.results import open_results

    results = open_results(args.folder)
    path = results.report(args.html)
    print(f"{results}\n\nReport: {path}")
    return 0
