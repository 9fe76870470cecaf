"""Single stages, within one process."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import Ratios, timed
from benchmarks.unit_milps import unit_milps
from experiments import simulate
from market import Offers, clear, price, read_case
from market.designs import day_ahead as priced
from market.formulation.auction import Auction
from market.solver.highs import Status
from market.solver.hull.search import solve_hull
from market.solver.kernel import best_responses
from market.solver.lp import Coupled
from market.solver.reduction import reduce
from sim.auctions import auctioneer


def _auction(name: str) -> Auction:
    case = read_case(f"pglib:{name}").window(24)
    return Auction(case, Offers.truthful(case))


def fleet_loc(options: Options) -> None:
    """Every unit's best profit at the convex hull prices: the kernel, against solving one MILP a unit."""
    ratios = Ratios()
    for name in options.draw("ferc", "ca", "rts_gmlc"):
        auction = _auction(name)
        hull = solve_hull(auction)
        earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
        runs = [timed(best_responses, auction.limits, auction.costs, earnings) for _ in range(5)]
        peer = 0.0
        difference = 0.0
        for solver, profit in zip(unit_milps(auction, earnings), runs[0][1].profit, strict=True):
            peer += timed(solver.solve)[0]
            difference = max(difference, abs(solver.objective + profit) / max(abs(profit), 1))
        ratios.add(
            name, float(np.median([run[0] for run in runs])), peer, remark=f"they differ by {difference:.0e}"
        )
    ratios.close()


def exact_chp(options: Options) -> None:
    """Exact convex hull prices on FERC, against the tight LP relaxation with HiGHS's defaults."""
    ratios = Ratios()
    solve_hull(_auction("rts_gmlc/2020-07-06"))
    for name in options.draw("ferc"):
        auction = _auction(name)
        ours, hull = timed(solve_hull, auction)
        reduced = reduce(auction.program)
        assert reduced is not None
        highs = Coupled(
            auction.program, reduced, auction.coupling, hull.rows, False, time_limit=options.cap
        ).solver.highs
        peer = timed(highs.run)[0]
        capped = highs.getModelStatus() == Status.kTimeLimit
        ratios.add(name, ours, peer, capped, f"proven to {hull.distance / hull.bound:.0e}")
    ratios.close()


def relaxation(options: Options) -> None:
    """elmp and mmwp-elmp on FERC, against the day's clearing and chp together."""
    ratios = Ratios()
    for name in options.draw("ferc"):
        case = read_case(f"pglib:{name}").window(24)
        price(clear(case), "mmwp-elmp")  # Loads the templates and the libraries.
        cleared, clearing = timed(clear, case)
        peer = cleared + timed(price, clearing, "chp")[0]
        for rule in ("elmp", "mmwp-elmp"):
            ratios.add(name, timed(price, clearing, rule)[0], peer, remark=rule)
    ratios.close()


def overhead(options: Options) -> None:
    """The share of simulated demo days that is spent outside clearing and pricing, tables included."""
    inside = [0.0]

    def counted(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            seconds, result = timed(function, *arguments)
            inside[0] += seconds
            return result

        return call

    run = partial(simulate, "demo", "aic", "bandit", progress=False)
    clearing = patch.object(auctioneer, "clear_valid", counted(auctioneer.clear_valid))
    pricing = patch.object(priced, "price", counted(priced.price))
    with tempfile.TemporaryDirectory() as folder:
        run(days=1, seed=99, out=f"{folder}/warm")
        with clearing, pricing:
            total, _ = timed(partial(run, days=60, seed=options.seed, out=f"{folder}/timed"))
    print(f"{total / 60:.3f} s a day with its benchmark, {1 - inside[0] / total:.1%} of it outside")
