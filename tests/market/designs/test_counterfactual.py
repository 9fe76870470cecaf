"""The counterfactual engine against clearing from the start."""

from dataclasses import replace

import numpy as np
import pytest

from agents.plan import make_plans
from market import (
    Case,
    Counterfactuals,
    Effort,
    Mode,
    Offers,
    Unit,
    clear,
    linear_curve,
    price,
    settle,
    violations,
)
from market.case.offered import least_change, offered_costs
from market.case.schedule import unit_costs
from market.clearing import clear_valid
from tests.cases import two_blocks
from tests.generated import random_case, random_offers

EXACT = Effort(gap=0)


def fleet_without_ties(seed, count):
    rng = np.random.default_rng(seed)
    units = [Unit("peak", curve=linear_curve(0, 300, 90))]
    for g in range(count):
        most = rng.uniform(30, 80)
        curve = linear_curve(most * rng.uniform(0.3, 0.9), most, rng.uniform(10, 60))
        units.append(
            Unit(f"g{g}", curve=curve, startup=((1, rng.uniform(0, 400)),), min_up=int(rng.integers(1, 3)))
        )
    return Case(demand=rng.uniform(0.3, 0.6, 3) * 55 * count, units=units)


def questions(days, rng, count):
    """Plans at the day's prices, a little disturbed; and the economic offer."""
    case, offers = days.clearing.case, days.clearing.offers
    prices = days.day.prices.of_positions(case)
    plans = make_plans(case, prices * rng.uniform(0.9, 1.3, prices.shape))
    for g in rng.permutation(len(case.units))[:count]:
        mode = Mode((offers.mode[g] + rng.integers(1, 3)) % 3)
        yield g, offers.with_unit(g, mode, plans.on[g], plans.power[g])


@pytest.mark.parametrize("rule", ["mp", "chp", "aic", "elmp", "mmwp-elmp", "fast-start", "aelmp"])
@pytest.mark.parametrize("seed", range(3))
def test_gains_are_those_of_a_day_cleared_from_the_start(seed, rule):
    rng = np.random.default_rng(seed)
    days = Counterfactuals(clear(fleet_without_ties(seed, 5 + 3 * seed), effort=EXACT), rule, prove=True)
    for _ in range(2):
        for g, offers in questions(days, rng, 4):
            answer, cold = days.ask(offers), clear(days.clearing.case, offers, EXACT)
            books, base = settle(cold, price(cold, rule)), days.day.books
            assert answer.after.clearing.cost == pytest.approx(cold.cost)
            gain = (books.profit + books.uplift - base.profit - base.uplift)[g]
            assert answer.gain[g] == pytest.approx(gain, abs=0.5)
        days = Counterfactuals(answer.clearing, rule, prove=True)


@pytest.mark.parametrize("seed", range(10))
def test_every_answer_is_feasible_and_its_bound_is_true(seed):
    rng = np.random.default_rng(seed)
    case = random_case(
        seed, units=4 + 6 * (seed % 3 == 0), periods=5, extended=seed % 2 == 1, network=seed % 4 == 1
    )
    days = Counterfactuals(clear(case, random_offers(rng, case), Effort(gap=0.01)), "mp", periods=4)
    for _, offers in questions(days, rng, 3):
        found = days.ask(offers).after.clearing
        best = clear(case, offers, EXACT).solution.objective
        slack = 1e-6 * abs(best) + 1e-4
        assert violations(found.case, found.schedule) == []
        assert found.solution.objective == pytest.approx(found.auction.program.cost @ found.solution.x)
        assert found.objective_bound - slack <= best <= found.solution.objective + slack


def test_no_answer_depends_on_the_order_of_the_questions():
    clearing = clear(fleet_without_ties(7, 14), effort=Effort(gap=0.01))
    asked = [
        offers for _, offers in questions(Counterfactuals(clearing, "chp"), np.random.default_rng(0), 15)
    ]

    def answers(order):
        days = Counterfactuals(clearing, "chp")
        return {i: days.ask(asked[i]) for i in order}

    forward, backward = answers(range(15)), answers(reversed(range(15)))
    assert {answer.solved for answer in forward.values()} == {True, False}
    assert all(np.array_equal(forward[i].gain, backward[i].gain) for i in range(15))


def test_a_plan_that_is_cleared_anyway_takes_no_solver(monkeypatch):
    days = Counterfactuals(clear(two_blocks()), "aic")
    assert days.day.books.profit[2] == pytest.approx(1500)
    monkeypatch.setattr("highspy.Highs", None)
    answer = days.ask(days.clearing.offers.with_unit(2, Mode.SELF_SCHEDULE, [1], [50]))
    assert (answer.solved, answer.gain[2]) == (False, 0)


def test_a_deviation_gets_no_credit_for_a_schedule_that_was_better_all_along():
    """Within a wide gap `block2` runs and `block1` does not, although `block1` is the cheaper."""
    case, dearer = two_blocks(), np.array([[1], [1], [0], [1]], dtype=bool)
    clearing = clear_valid(case, Offers.truthful(case), Effort(gap=0.3), dearer)
    answer = Counterfactuals(clearing, "mp").ask(clearing.offers.with_unit(2, Mode.SELF_COMMIT, [1], [50]))
    assert (clearing.cost, answer.before.clearing.cost) == pytest.approx((2200, 2100))
    assert answer.gain[2] == pytest.approx(0)


@pytest.mark.parametrize("seed", range(10))
def test_no_schedule_changes_its_cost_by_less_than_the_least_change(seed):
    rng = np.random.default_rng(seed)
    case = replace(random_case(seed, extended=True), availability={})
    auction = clear(case).auction
    old, new = (offered_costs(case, random_offers(rng, case)) for _ in range(2))
    for _ in range(20):
        on = rng.random(old.on.shape) < 0.7
        power = (auction.limits.minimum + rng.random(on.shape) * auction.limits.cap) * on
        reserve = np.zeros((len(on), len(case.products), case.periods))
        before, after = (unit_costs(auction.limits, c, on, power, reserve).sum(axis=1) for c in (old, new))
        assert (after - before >= least_change(old, new) - 1e-6).all()


@pytest.mark.parametrize(("uplift", "gain"), [("make-whole", -1000), ("none", 0)])
def test_a_self_scheduler_forfeits_the_uplift_on_the_loss_that_it_forces_on_tomorrow(uplift, gain):
    """`stuck` breaks even today at 30, and must stay on tomorrow at a price of 10."""
    units = [Unit("base", curve=linear_curve(0, 60, 10)), Unit("peak", curve=linear_curve(0, 20, 30))]
    clearing = clear(
        Case(demand=[120, 70], units=[*units, Unit("stuck", curve=linear_curve(50, 50, 30), min_up=2)])
    )
    days = Counterfactuals(clearing, "mp", uplift, periods=1)
    assert days.ask(clearing.offers.with_unit(2, Mode.SELF_COMMIT, [1, 1], [50, 50])).gain[
        2
    ] == pytest.approx(gain)
