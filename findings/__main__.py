"""Run studies, write their summary tables, and draw their figures."""

import argparse
from pathlib import Path

import pandas as pd

from findings import figures, summary
from findings.pooling import outcomes, predictors
from findings.study import Study, names
from market import InputError


def rerun(study: Study, args: argparse.Namespace) -> None:
    results = {arm: study.run(arm, args.work, args.workers, args.rts_gmlc) for arm in study.arms}
    tables = {study.name: summary.runs}
    if study.by_unit:
        tables[f"{study.name}-units"] = summary.units
    if any("actions" in keys for keys in study.arms.values()):
        tables[f"{study.name}-kinds"] = summary.kinds
    (args.out / "tables").mkdir(parents=True, exist_ok=True)
    for name, summarise in tables.items():
        table = pd.concat({arm: summarise(each) for arm, each in results.items()}, names=["arm"])
        path = args.out / "tables" / f"{name}.csv"
        table.reset_index("arm").round(4).to_csv(path, index=False, float_format="%.7g")


def draw(study: Study, out: Path) -> None:
    path = out / "tables" / f"{study.name}.csv"
    if not path.is_file():
        raise InputError(f"{path}: there is no such table; run the study without --draw")
    found = list(outcomes(pd.read_csv(path), study.pooled))
    figure = figures.chart(study.question, found, study.drawn).save(out / "figures" / f"{study.name}.svg")
    print(f"\n{study.question}\n\n{figures.markdown(found, study.drawn)}\n\nFigure: {figure}")
    if study.by_unit:
        print(predictors(pd.read_csv(path.with_stem(f"{study.name}-units"))).round(2))


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m findings", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names())}; default all")
    parser.add_argument("--draw", action="store_true", help="run nothing, and draw the tables that are there")
    parser.add_argument("--work", type=Path, default=Path("results-findings"), help="for the raw results")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="for tables/ and figures/")
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    parser.add_argument("--rts-gmlc", type=Path, metavar="FOLDER", help="RTS-GMLC as published")
    args = parser.parse_args(argv)
    try:
        for study in [Study.named(name) for name in args.names or names()]:
            if not args.draw:
                rerun(study, args)
            draw(study, args.out)
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
