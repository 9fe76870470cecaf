"""A convex market has no LOC, under every rule that aims at that."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from market import Case, Effort, Line, Network, Unit, allocate, clear, linear_curve, price, settle
from market.case.offers import Offers
from market.formulation.auction import Auction
from market.pricing.runs.scaling import _unlimited_transfers
from market.solver.hull.search import solve_hull
from market.solver.lp import solve_lp
from tests.generated import random_convex_case

MARGINAL = ["mp", "chp", "elmp", "european", "lip1", "lip2"]
SEEDS = range(32)


def with_two_limits(case):
    """Only the first two lines have a limit, and any line may be lost."""
    lines = [
        replace(line, limit=15 if k < 2 else np.inf, emergency_limit=None)
        for k, line in enumerate(case.network.lines)
    ]
    network = replace(case.network, lines=lines, contingencies=[line.name for line in lines])
    return replace(case, network=network)


def convex_case(seed, periods=8):
    case = random_convex_case(seed, periods, secure=seed % 2 == 1, running=seed % 4 > 1)
    return with_two_limits(case) if seed % 3 == 0 else case


@cache
def cleared(seed):
    return clear(convex_case(seed), effort=Effort(gap=0))


def books(clearing, rule):
    allocated = allocate(clearing, rule)
    return settle(allocated, price(allocated, rule))


def noise(clearing):
    return 1e-3 + 1e-8 * abs(clearing.solution.objective)


@pytest.mark.parametrize("rule", MARGINAL)
@pytest.mark.parametrize("seed", SEEDS)
def test_marginal_prices_leave_no_loc(seed, rule):
    assert books(cleared(seed), rule).total_loc <= noise(cleared(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_mmwp_elmp_leaves_loc_only_to_lessen_a_shortfall(seed):
    """A unit that cannot ramp down at once may lose at marginal prices. This rule then leaves them."""
    clearing = cleared(seed)
    marginal, least = books(clearing, "elmp"), books(clearing, "mmwp-elmp")
    if least.total_loc > noise(clearing):
        assert clearing.case.state.power.any()
        assert least.total_shortfall < marginal.total_shortfall - noise(clearing)
    else:
        assert least.total_shortfall <= marginal.total_shortfall + noise(clearing)


@pytest.mark.parametrize("rule", ["elmp", "mmwp-elmp"])
def test_a_line_without_a_limit_is_limited_by_what_its_outage_does_to_another(rule):
    """Without `west`, all that the hydro plant gives takes `direct`. So it gives 50 MW, and gas the rest."""
    lines = [
        Line("west", "dam", "works", 0.2),
        Line("east", "works", "town", 0.2),
        Line("direct", "dam", "town", 0.2, limit=50),
    ]
    units = [
        Unit("hydro", bus="dam", curve=linear_curve(0, 150, 5)),
        Unit("gas", bus="works", curve=linear_curve(0, 150, 45)),
    ]
    network = Network(["dam", "works", "town"], lines, contingencies=["west"])
    clearing = clear(Case(demand=[[0], [0], [70]], units=units, network=network))
    assert price(clearing, rule).energy.ravel() == pytest.approx([5, 45, 45])
    assert books(clearing, rule).total_loc == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_unlimited_transfers_are_those_that_move_no_limited_flow(seed):
    """Against every limit written out, each outage as a network without that line."""
    clearing = cleared(seed)
    network, grid = clearing.case.network, clearing.auction.coupling.grid
    buses = len(network.buses)
    at = dict(zip(network.buses, np.eye(buses), strict=True))
    rows = [np.ones(buses)]
    for lost in [None, *grid.outages]:
        lines = [line for k, line in enumerate(network.lines) if k != lost]
        ends = np.array([at[line.source] - at[line.target] for line in lines])
        branch = ends / [[line.reactance] for line in lines]
        limited = [np.isfinite(network.rating(line, after_outage=lost is not None)) for line in lines]
        rows += list((branch @ np.linalg.pinv(ends.T @ branch, 1e-10))[limited])
    free = _unlimited_transfers(clearing).toarray()[:: clearing.case.periods, :: clearing.case.periods]
    assert free.shape[1] == buses - np.linalg.matrix_rank(rows, tol=1e-8)
    assert rows @ free[:buses] == pytest.approx(0, abs=1e-8)


def test_the_hull_is_found_where_schedules_tie_in_cost_but_for_rounding():
    """Their costs differ by 1e-12 in the master. HiGHS fails on this day if it scales by those."""
    case = random_convex_case(377, secure=True)
    auction = Auction(case, Offers.truthful(case))
    relaxed = solve_lp(auction.program, auction.coupling, auction.coupling.fixed_rows)
    assert solve_hull(auction).bound == pytest.approx(relaxed.objective, rel=1e-8)
