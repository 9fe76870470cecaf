"""Run studies, write their tables, and draw their figures."""

import argparse
from pathlib import Path

from findings import page, systems
from findings.cases import PUBLISHED, Folders
from findings.study import Study, names
from findings.tables import save_table
from market import InputError


def rerun(study: Study, args: argparse.Namespace) -> None:
    folders: Folders = {name: vars(args)[name.replace("-", "_")] for name in PUBLISHED}
    save_table(study.run(args.work, args.workers, folders), args.out, study.name)
    if study.placed:
        save_table(systems.places(study.placed, folders), args.out, systems.TABLE)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m findings", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names())}; default all")
    parser.add_argument("--draw", action="store_true", help="run nothing, and draw the tables that are there")
    parser.add_argument("--work", type=Path, default=Path("results-findings"), help="for the raw results")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="for tables/ and figures/")
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    for name, what in PUBLISHED.items():
        parser.add_argument(f"--{name}", type=Path, metavar="FOLDER", help=what)
    args = parser.parse_args(argv)
    try:
        for study in [Study.named(name) for name in args.names or names()]:
            if not args.draw:
                rerun(study, args)
            print("", study.question, *page.tables(study, args.out), sep="\n\n")
            if figure := page.draw(study, args.out):
                print(f"\nFigure: {figure}")
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
