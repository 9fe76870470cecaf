"""Write a case as JSON, as an Excel workbook or as a folder of CSV tables."""

import argparse
import datetime
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="file, folder, demo or pglib:NAME")
    parser.add_argument("out", metavar="OUT", help="a name ending in .json or .xlsx, or a folder")
    parser.add_argument("--load-profile", metavar="CSV", help="load by period, for a MATPOWER case")
    parser.add_argument(
        "--date", type=datetime.date.fromisoformat, help="one day of a calendar, as 2020-07-06"
    )
    parser.add_argument("--periods", type=int, metavar="N", help="keep the first N periods")
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")


def run(args: argparse.Namespace) -> int:
    from dataclasses import replace

    from market.readers import read_case
    from market.validation import lasting_notes
    from market.writers import write_case

    case = read_case(args.case, load_profile=args.load_profile)
    for note in case.notes:
        print(f"note: {note}", file=sys.stderr)
    if args.date or args.periods is not None:
        case = replace(case.window(args.periods, args.date), notes=lasting_notes(case))
    write_case(case, args.out, overwrite=args.overwrite)
    print(args.out)
    return 0
