"""Export a study's tables as CSV, and its charts as SVG, PDF or PNG.

unravel export results --figures svg
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", help="a results folder that compare, simulate or train wrote"
    )
    parser.add_argument(
        "--out", metavar="DIR", help="the folder to write to (default: export, inside the results folder)"
    )
    parser.add_argument(
        "--figures", metavar="FORMAT", help="also write the charts, in this format: svg, pdf or png"
    )


def run(args: argparse.Namespace) -> int:
    from experiments.api.results import open_results

    print(*open_results(args.folder).export(args.out, args.figures), sep="\n")
    return 0
