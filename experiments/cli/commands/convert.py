"""Convert a case to JSON, an Excel workbook or CSV tables.

unravel convert demo demo.xlsx
"""

import argparse

from experiments.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser, required=True)
    parser.add_argument(
        "out",
        metavar="OUT",
        help="where to write the case: a file whose name ends in .json or .xlsx, or a folder for CSV tables",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")


def run(args: argparse.Namespace) -> int:
    from dataclasses import replace

    from market.validation import lasting_notes
    from market.writers import write_case

    case = options.whole_case(args)
    for note in case.notes:
        options.note(note)
    if args.date or args.periods is not None:
        case = replace(case.window(args.periods, args.date), notes=lasting_notes(case))
    write_case(case, args.out, overwrite=args.overwrite)
    print(args.out)
    return 0
