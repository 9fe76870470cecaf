"""LPs that start from the basis of a similar one, against the same LPs solved from nothing."""

from dataclasses import replace

import numpy as np
import pytest

from market import Counterfactuals, Effort, Mode, clear, price
from market.clearing.dispatch import dispatch
from market.solver import lp
from market.solver.highs import Solver
from tests.generated import random_case, random_offers


@pytest.fixture(autouse=True)
def every_lp_is_large(monkeypatch):
    monkeypatch.setattr(lp, "MANY_ROWS", 0)


@pytest.fixture
def pivots(monkeypatch):
    counts = []
    run = Solver._run

    def counted(solver):
        status = run(solver)
        counts.append(solver.highs.getInfo().simplex_iteration_count)
        return status

    monkeypatch.setattr(Solver, "_run", counted)
    return counts


def scrambled(basis, rng):
    return replace(basis, columns=rng.permutation(basis.columns), own_rows=rng.permutation(basis.own_rows))


@pytest.mark.parametrize("seed", range(12))
def test_no_start_changes_the_cost_or_the_prices(seed):
    rng = np.random.default_rng(seed)
    case = random_case(seed, units=6, extended=seed % 2, network=seed % 3 == 0)
    day = clear(case, effort=Effort(0.01))
    other = clear(case, random_offers(rng, case), Effort(0.01))
    for start in (day.solution.basis, scrambled(day.solution.basis, rng)):
        warm = dispatch(other.auction, day.solution.rows, other.schedule.on, other.accepted, start=start)
        assert warm.objective == pytest.approx(other.solution.objective, abs=1e-4)
        assert price(replace(other, solution=warm), "mp").energy == pytest.approx(
            price(other, "mp").energy, abs=1e-4
        )
    basis = price(day, "aic").basis
    for start in (basis, scrambled(basis, rng), day.solution.basis):
        assert price(replace(other, pricing_start=start), "aic").energy == pytest.approx(
            price(other, "aic").energy, rel=1e-6, abs=1e-4
        )


def test_an_lp_needs_no_pivot_from_its_own_basis(pivots):
    day = clear(random_case(3, units=8, periods=8, network=True), effort=Effort(0.01))
    same = day.auction, day.solution.rows, day.schedule.on
    pivots.clear()
    dispatch(*same)
    assert pivots[0] > 0
    pivots.clear()
    dispatch(*same, start=day.solution.basis)
    assert pivots[0] == 0


def test_a_start_that_stalls_is_given_up(monkeypatch):
    day = clear(random_case(3, units=8, periods=8), effort=Effort(0.01))
    set_basis = Solver.set_basis

    def with_one_pivot(solver, columns, rows):
        set_basis(solver, columns, rows)
        solver.set(simplex_iteration_limit=1)

    monkeypatch.setattr(Solver, "set_basis", with_one_pivot)
    start = scrambled(day.solution.basis, np.random.default_rng(0))
    warm = dispatch(day.auction, day.solution.rows, day.schedule.on, start=start)
    assert warm.objective == pytest.approx(day.solution.objective)


def test_deviations_start_from_a_basis_and_their_order_does_not_matter(monkeypatch):
    starts = []
    set_basis = Solver.set_basis
    monkeypatch.setattr(Solver, "set_basis", lambda *args: starts.append(set_basis(*args)))
    day = clear(random_case(5, units=6), effort=Effort(0.01))
    limits = day.auction.limits
    changes = [
        day.offers.with_unit(g, Mode.SELF_SCHEDULE, on, on * (limits.minimum[g] + limits.cap[g] / 2))
        for g, on in enumerate(day.schedule.on)
        if on.any()
    ]
    forwards, backwards = Counterfactuals(day, "aic"), Counterfactuals(day, "aic")
    gains = [forwards.ask(offers).gain for offers in changes]
    assert len(starts) >= 2
    assert np.array_equal(gains[::-1], [backwards.ask(offers).gain for offers in reversed(changes)])
