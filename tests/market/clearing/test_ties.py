"""Tie-breaks choose among optima and nothing else, and say when they fail."""

import json

import numpy as np
import pytest
from scipy import sparse

from experiments.days.priced_text import day_document, day_table
from market import Case, Mode, Offers, SolverError, Unit, clear, linear_curve
from market.clearing import ties
from market.solver.faces import hold_optimal
from market.solver.highs import Solver
from market.solver.lp import Coupled, solve_lp
from tests.generated import random_case, random_offers


def two_at_the_cap():
    """Each schedules 20 MW and offers the other 80 at the cap. The load is 100."""
    units = [Unit(name, curve=linear_curve(0, 100, cost)) for name, cost in (("cheap", 10), ("dear", 90))]
    case = Case(demand=[100], units=units, must_offer=False)
    return case, Offers(Mode.SELF_SCHEDULE, [[1], [1]], [[20], [20]])


@pytest.mark.parametrize("seed", range(20))
def test_a_second_objective_on_the_optimal_face_is_the_lexicographic_optimum(seed):
    """Assignments with costs of 0, 1 or 2 tie often. Their vertices are whole, so a large weight is exact."""
    rng, size = np.random.default_rng(seed), 5
    first, second = rng.integers(0, 3, (2, size * size)).astype(float)
    each = np.eye(size), np.ones(size)
    matrix = sparse.csr_array(np.vstack([np.kron(*each), np.kron(*each[::-1])]))
    at_least_one = np.ones(2 * size), np.full(2 * size, np.inf)
    solver, weighted = (
        Solver(cost, np.zeros(size * size), np.ones(size * size), matrix, *at_least_one)
        for cost in (first, 1000 * first - second)
    )
    assert solver.solve()
    hold_optimal(solver, solver.vertex())
    solver.set_costs(np.arange(size * size), -second)
    assert solver.solve()
    assert weighted.solve()
    assert (1000 * first - second) @ solver.vertex().x == pytest.approx(weighted.objective)


@pytest.mark.parametrize("seed", range(24))
def test_sharing_costs_nothing_as_offered(seed):
    case = random_case(seed, units=5, extended=seed % 4 > 0, network=seed % 3 == 0)
    clearing = clear(case, random_offers(np.random.default_rng(seed), case))
    auction, shared = clearing.auction, clearing.solution
    held = {name: (shared.x[auction.columns[name]],) * 2 for name in ("unit.on", "block.accepted")}
    plain = solve_lp(auction.program.bounded(held), auction.coupling, shared.rows)
    assert shared.objective == pytest.approx(plain.objective, rel=1e-12, abs=1e-7)
    assert clearing.notes == []


def test_an_offer_a_hair_below_the_cap_does_not_tie_with_it():
    case, offers = two_at_the_cap()
    close = Unit("close", curve=linear_curve(0, 30, case.price_cap - 1e-5))
    case = Case(demand=case.demand, units=[*case.units, close], must_offer=False)
    offers = Offers([*offers.mode, Mode.ECONOMIC], [[1]] * 3, [[20]] * 3)
    assert clear(case, offers).schedule.power.ravel() == pytest.approx([35, 35, 30], abs=1e-9)


def _stall():
    raise SolverError("HiGHS stopped with status 'Unknown'")


@pytest.mark.parametrize("solve", [_stall, lambda: False])
def test_a_day_whose_tie_cannot_be_shared_stands_and_says_so(solve, monkeypatch):
    class Failing(Coupled):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.solver.solve = solve

    monkeypatch.setattr(ties, "Coupled", Failing)
    clearing = clear(*two_at_the_cap())
    assert clearing.schedule.power.sum() == pytest.approx(100)
    (note,) = clearing.notes
    assert "not shared pro rata" in note
    assert note in day_table(clearing, {})
    assert json.loads(json.dumps(day_document(clearing, {})))["notes"] == [note]


def test_prices_whose_tie_cannot_be_broken_are_not_posted(monkeypatch):
    clearing = clear(*two_at_the_cap())
    answers, solve = iter([True, False]), Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda solver: solve(solver) and next(answers))
    with pytest.raises(SolverError, match="choose among the optimal prices"):
        solve_lp(clearing.auction.program, clearing.auction.coupling, clearing.solution.rows)
