"""Run studies, write their summary tables, and draw their figures."""

import argparse
from pathlib import Path

import pandas as pd

from findings import summary
from findings.study import Study, names
from market import InputError

HERE = Path(__file__).parent


def rerun(study: Study, args: argparse.Namespace) -> None:
    results = {arm: study.run(arm, args.work, args.workers, args.rts_gmlc) for arm in study.arms}
    tables = {study.name: summary.runs}
    if study.by_unit:
        tables[f"{study.name}-units"] = summary.units
    if any("actions" in keys for keys in study.arms.values()):
        tables[f"{study.name}-kinds"] = lambda each: each.kinds()[["actions", "rule", *_KINDS]]
    for name, summarise in tables.items():
        table = pd.concat({arm: summarise(each) for arm, each in results.items()}, names=["arm"])
        path = args.out / "tables" / f"{name}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        table.reset_index("arm").round(4).to_csv(path, index=False, float_format="%.7g")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m findings", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names())}; default all")
    parser.add_argument("--work", type=Path, default=Path("results-findings"), help="for the raw results")
    parser.add_argument("--out", type=Path, default=HERE, help="for tables/ and figures/")
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    parser.add_argument("--rts-gmlc", type=Path, metavar="FOLDER", help="RTS-GMLC as published")
    args = parser.parse_args()
    try:
        for study in [Study.named(name) for name in args.names or names()]:
            rerun(study, args)
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


_KINDS = ("kind", "extra_cost", "extra_payment", "regret_when_truthful", "regret_left")

if __name__ == "__main__":
    main()
