"""Our dual simplex method against HiGHS, and the cuts against schedules that they must not cut off."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from benchmarks.systems import system
from market import Effort, Offers, Store, Unit, clear, linear_curve, price, settle
from market.case import Case
from market.clearing import mip
from market.formulation.auction import Auction
from market.solver.cuts.elimination import AT_LOWER, BASIC
from market.solver.cuts.nodes import cut_space
from market.solver.cuts.simplex import CUT_OFF, SOLVED
from market.solver.highs import Solver
from market.solver.hull import search as hull_search
from tests.generated import random_case, random_offers


def space_of(auction):
    return cut_space(auction, auction.coupling.fixed_rows, price=30.0, allowed=1e-3)


def highs_on(model):
    """The model's LP as it stands, with its cuts."""
    lp, n, m = model.lp, model.columns, model.lp.rows[0]
    start = lp.matrix.start[: m + 1].astype(int)
    matrix = sparse.csr_array((lp.matrix.value[: start[-1]], lp.matrix.indices[: start[-1]], start), (m, n))
    return Solver(lp.cost, lp.lower[:n], lp.upper[:n], matrix, lp.lower[n : n + m], lp.upper[n : n + m])


def drawn(seed):
    if seed % 2:
        case = system(seed, periods=8)
    else:
        case = random_case(seed, units=6, periods=6, extended=True, network=seed % 4 == 0)
    case = replace(case, blocks=())
    offers = random_offers(np.random.default_rng(seed), case) if seed % 3 == 0 else Offers.truthful(case)
    return Auction(case, offers).softened()


@pytest.mark.parametrize("seed", range(20))
def test_the_simplex_method_agrees_with_highs_through_cuts_and_fixings(seed):
    rng = np.random.default_rng(seed)
    space = space_of(drawn(seed))
    model = space.model
    for _ in range(6):
        ending, bound = model.solve(np.inf)
        highs = highs_on(model)
        if not highs.solve():
            assert (ending, bound) == (CUT_OFF, np.inf)
            return
        expected = highs.objective * model.money + model.linking.offset
        assert ending == SOLVED
        assert [bound, model.objective] == pytest.approx([expected] * 2, rel=1e-6, abs=1e-2)
        model.add_cuts(np.arange(model.rows.periods))
        column = rng.choice(space.columns)
        model.lp.lower[column] = model.lp.upper[column] = rng.integers(2)


@pytest.mark.parametrize("seed", range(5))
def test_any_basis_can_start_it_even_a_singular_one(seed):
    model = space_of(drawn(seed)).model
    _, expected = model.solve(np.inf)
    m = model.lp.rows[0]
    model.lp.status[: model.columns + m] = AT_LOWER
    model.lp.status[np.random.default_rng(seed).choice(model.columns + m, m, replace=False)] = BASIC
    assert model.solve(np.inf) == (SOLVED, pytest.approx(expected, rel=1e-6))


def test_cuts_raise_the_bound_and_cut_off_no_schedule():
    """HiGHS finds, among the schedules without the cuts, the one that comes nearest to breaking each."""
    tested = 0
    for seed in (2, 3, 8, 11):
        model = space_of(Auction(case := system(seed, periods=3), Offers.truthful(case))).model
        lp, n = model.lp, model.columns
        _, before = model.solve(np.inf)
        schedules = highs_on(model)
        schedules.highs.changeColsIntegrality(n, np.arange(n), model.sums.integer.astype(np.uint8))
        schedules.set(mip_rel_gap=0.0, mip_abs_gap=0.0)
        if model.add_cuts(np.arange(3)):
            assert model.solve(np.inf)[1] > before
        for i in range(model.first_cut, lp.rows[0]):
            entries = slice(lp.matrix.start[i], lp.matrix.start[i + 1])
            cut = np.bincount(lp.matrix.indices[entries], lp.matrix.value[entries], n)
            schedules.set_costs(np.arange(n), -cut)
            assert schedules.solve() and -schedules.objective <= lp.upper[n + i] + 1e-5
            tested += 1
    assert tested >= 10


@pytest.mark.parametrize("seed", [2, 3, 8, 11, 12])
def test_a_generated_system_is_proven_without_highs_and_agrees_with_it(seed, monkeypatch):
    case = system(seed, periods=10)
    optimum = clear(case, effort=Effort(1e-6, solver="highs")).solution.objective
    monkeypatch.setattr(mip, "_solve", None)
    clearing = clear(case, effort=Effort(1e-5))
    assert clearing.gap <= 1e-5
    assert clearing.objective_bound <= optimum + 1e-3
    assert clearing.solution.objective >= optimum * (1 - 1e-6)


def test_a_convex_day_with_a_store_is_one_lp_whose_duals_leave_no_loc(monkeypatch):
    monkeypatch.setattr(hull_search, "_search", None)
    units = [Unit("base", curve=linear_curve(0, 100, 10)), Unit("peak", curve=linear_curve(0, 500, 500))]
    store = Store("store", discharge_limit=40, charge_limit=40, capacity=40, efficiency=0.8)
    case = Case(demand=[50] * 48 + [120] * 48, units=units, stores=[store], period_minutes=15)
    clearing = clear(case)
    assert clearing.cost == pytest.approx((12 * 150 + 50) * 10 + (12 * 20 - 40) * 500)
    assert clearing.gap == 0
    assert settle(clearing, price(clearing, "chp")).total_loc == pytest.approx(0, abs=1e-6)
