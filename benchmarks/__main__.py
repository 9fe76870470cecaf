"""Time Unravel, on one core but for `workers`."""

import argparse
import inspect
import os
import platform

os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")

from benchmarks import (
    against_egret,
    deviations,
    islands,
    memory,
    networks,
    ordinary,
    parts,
    pglib,
    real_offers,
    scale,
    training,
)
from benchmarks.cases import Options

BENCHMARKS = {
    "pglib": pglib.all_cases,
    "large": against_egret.large,
    "rts": against_egret.rts,
    "simulated": against_egret.simulated,
    "network": networks.rts_gmlc,
    "egret-network": networks.against_egret,
    "systems": ordinary.generated,
    "case": ordinary.own,
    "pypsa": ordinary.against_pypsa,
    "n-1": networks.secure,
    "small": networks.small,
    "unlinked": networks.unlinked,
    "islands": islands.three_islands,
    "deviation": deviations.one_deviation,
    "certified": deviations.certified_day,
    "training": training.without_counterfactuals,
    "offers": real_offers.iso_new_england,
    "elmp": parts.relaxation,
    "loc": parts.fleet_loc,
    "chp": parts.exact_chp,
    "overhead": parts.overhead,
    "units": scale.units,
    "days": scale.days,
    "runs": memory.many_runs,
    "sweep": memory.ferc_sweep,
    "compile": scale.first_compile,
    "harder": scale.harder,
    "workers": scale.workers,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--cases", type=int, default=6, help="cases drawn for each row (default 6)")
    parser.add_argument("--seed", type=int, default=0, help="of that draw (default 0)")
    parser.add_argument(
        "--cap", type=float, default=600, help="processor seconds for each peer or audit (default 600)"
    )
    parser.add_argument("--rts-gmlc", metavar="FOLDER", help="RTS-GMLC as published, for the networked days")
    parser.add_argument("--case", metavar="PATH", help="a case of your own, for `case`")
    parser.add_argument("--pypsa", metavar="FOLDER", help="a network of PyPSA's, for `pypsa`")
    parser.add_argument("--iso-ne", metavar="FOLDER", help="ISO New England's offers and load, for `offers`")
    args = parser.parse_args()
    if unknown := set(args.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    cores = os.sched_getaffinity(0)
    for name in args.names or BENCHMARKS:
        os.sched_setaffinity(0, cores if name in ("workers", "offers") else {min(cores)})
        print(f"\n## {name}: {inspect.getdoc(BENCHMARKS[name])}", flush=True)
        BENCHMARKS[name](
            Options(args.cases, args.seed, args.cap, args.rts_gmlc, args.case, args.pypsa, iso_ne=args.iso_ne)
        )


if __name__ == "__main__":
    main()
