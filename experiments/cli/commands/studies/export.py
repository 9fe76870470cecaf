"""Write a results folder's tables as CSV, and its charts as SVG, PDF or PNG."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="what simulate, train or compare wrote")
    parser.add_argument("--out", metavar="DIR", help="default: export, in the results folder")
    parser.add_argument("--figures", metavar="FORMAT", help="also write the charts, as svg, pdf or png")


def run(args: argparse.Namespace) -> int:
    from experiments.api.results import open_results

    print(*open_results(args.folder).export(args.out, args.figures), sep="\n")
    return 0
