"""All of PGLib-UC."""

from statistics import median

from benchmarks.cases import ROOT, Options
from benchmarks.timing import timed
from market import Offers, clear, read_case
from market.formulation.auction import Auction


def all_cases(options: Options) -> None:
    """`clear` on the first 24 periods of all 56 cases. It fails unless each reaches a gap of 1e-3."""
    clear(read_case("pglib:rts_gmlc/2020-01-27").window(24))  # Loads the compiled code.
    for family in ("rts_gmlc", "ca", "ferc"):
        times = []
        for path in sorted((ROOT / family).glob("*.json")):
            case = read_case(f"pglib:{family}/{path.stem}").window(24)
            if not times:
                _ = Auction(case, Offers.truthful(case)).program  # Loads the templates.
            seconds, clearing = timed(clear, case)
            if clearing.gap > 1e-3:
                raise RuntimeError(f"{case.name}: the gap is {clearing.gap}")
            times.append(seconds)
        spread = f"least {min(times):.1f} s, median {median(times):.1f} s, most {max(times):.1f} s"
        print(f"{family:10} {len(times)} cases: {spread}", flush=True)
