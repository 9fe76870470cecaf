"""Users' own kind of system, against the plain MIP in HiGHS and against PyPSA."""

import datetime
import json
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.cases import Options
from benchmarks.systems import system
from benchmarks.timing import Ratios, forked, python, timed, unravel
from market import Case, Effort, Offers, clear, read_case, write_case
from market.formulation.auction import Auction

FIRST_SEED = 1_000
"""The searches were tuned on systems with lower seeds."""

PERIODS = 30

_PYPSA = """
import sys, pypsa
network = pypsa.Network(sys.argv[1])
network.optimize(solver_name="highs", solver_options={"threads": 1})
print(network.objective)
"""


def _by_highs(case: Case) -> tuple[float, float]:
    clearing = clear(case, effort=Effort(solver="highs"))
    return clearing.solution.objective, clearing.objective_bound


def _against_highs(cases: Iterable[tuple[str, Case]], options: Options) -> None:
    """Without compiling or importing. It fails unless each one's cost is at least the other's bound."""
    clear(system(2, periods=6))
    _by_highs(system(2, periods=6))
    ratios = Ratios()
    for name, case in cases:
        _ = Auction(case, Offers.truthful(case)).program
        ours, clearing = timed(clear, case)
        peer, found = forked(_by_highs, case, cap=options.cap)
        cost = clearing.solution.objective
        if found is not None and max(clearing.objective_bound, found[1]) > min(cost, found[0]) + 1e-6 * abs(
            cost
        ):
            raise RuntimeError(f"{name}: our cost is {cost}, and HiGHS's cost and bound are {found}")
        remark = f"{len(case.units)} units, {len(case.stores)} stores, gap {clearing.gap:.1e}"
        ratios.add(name, ours, peer, found is None, remark)
    ratios.close()


def generated(options: Options) -> None:
    """Generated systems of 4 to 60 units over 30 hours, against `--solver highs`."""
    first = FIRST_SEED * (options.seed + 1)
    sizes = np.geomspace(4, 60, options.cases).round().astype(int).tolist()
    cases = (system(seed, PERIODS, size) for seed, size in enumerate(sizes, first))
    _against_highs(((case.name, case) for case in cases), options)


def own(options: Options) -> None:
    """The --case against `--solver highs`. Of a calendar, --cases days of 30 periods, spread over it."""
    if options.case is None:
        return print("skipped: it needs --case PATH")
    case = read_case(options.case)
    if case.start is None or case.periods < 2 * case.periods_per_day:
        return _against_highs([(case.name, case)], options)
    rng = np.random.default_rng(options.seed)
    days = (case.periods - PERIODS) // case.periods_per_day
    spans = np.array_split(np.arange(days), min(options.cases, days))
    dates = [case.start + datetime.timedelta(int(rng.choice(span))) for span in spans]
    return _against_highs(((str(date), case.window(PERIODS, date)) for date in dates), options)


def against_pypsa(options: Options) -> None:
    """The --pypsa network as whole processes. We also price and settle under mp."""
    if options.pypsa is None:
        return print("skipped: it needs --pypsa FOLDER")
    peer = python("-c", _PYPSA, options.pypsa, cap=options.cap)
    theirs = "" if peer.capped else f", peer's {float(peer.output.splitlines()[-1]):,.2f}"
    case = read_case(options.pypsa)
    clear(case)  # Stores the templates.
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, converted := Path(folder, "case.json"))
        for name, path in (("from PyPSA's files", options.pypsa), ("converted to JSON", str(converted))):
            ours = unravel("clear", path, "--rules", "mp", "--json")
            remark = f"cost {json.loads(ours.output)['cost']:,.2f}{theirs}"
            Ratios().add(name, ours.seconds, peer.seconds, peer.capped, remark)
    return None
