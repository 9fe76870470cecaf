from dataclasses import replace

import numpy as np
import pytest

from benchmarks.unit_milps import unit_milps
from market import Offers, read_case
from market.case.schedule import Schedule, unit_costs
from market.checker.units import unit_violations
from market.formulation.auction import Auction
from market.solver.kernel import best_responses
from tests.generated import random_case, random_earnings, random_offers, with_varying_offers


def drawn(seed, varying=False):
    rng = np.random.default_rng(seed)
    case = random_case(seed, units=6, periods=int(rng.integers(1, 13)), extended=seed % 4 > 0)
    if varying:
        case = with_varying_offers(case, seed, days=1 + seed % 3)
    offers = random_offers(rng, case) if seed % 3 == 0 else Offers.truthful(case)
    return Auction(case, offers), random_earnings(rng, case)


def milp_profits(auction, earnings):
    return [-solver.objective if solver.solve() else -np.inf for solver in unit_milps(auction, earnings)]


@pytest.mark.parametrize("seed", range(60))
def test_kernel_equals_the_units_milp(seed):
    auction, earnings = drawn(seed)
    best = best_responses(auction.limits, auction.costs, earnings)
    assert best.profit == pytest.approx(milp_profits(auction, earnings), rel=1e-8, abs=1e-4)


def test_kernel_equals_the_milp_on_the_demo():
    case = read_case("demo")
    auction, earnings = Auction(case, Offers.truthful(case)), random_earnings(np.random.default_rng(0), case)
    best = best_responses(auction.limits, auction.costs, earnings)
    assert best.profit == pytest.approx(milp_profits(auction, earnings), rel=1e-9, abs=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_its_schedule_is_feasible_and_earns_that_profit(seed):
    auction, earnings = drawn(seed)
    best = best_responses(auction.limits, auction.costs, earnings)
    power = best.above + auction.limits.minimum * best.on
    cost = unit_costs(auction.limits, auction.costs, best.on, power, best.reserve).sum(axis=1)
    assert earnings.revenue(best.on, power, best.reserve) - cost == pytest.approx(best.profit, abs=1e-5)
    assert not list(unit_violations(auction.case, Schedule(best.on, power, best.reserve, *[None] * 11)))


def test_spare_reserve_is_feasible_and_changes_no_profit():
    held = 0.0
    for seed in range(60):
        auction, earnings = drawn(seed)
        limits = auction.limits
        costs = auction.costs._replace(reserve=0 * auction.costs.reserve)
        paid = np.random.default_rng(seed).random(earnings.reserve.shape) < 0.4
        earnings = earnings._replace(reserve=earnings.reserve * paid)
        plain = best_responses(limits, costs, earnings)
        best = best_responses(limits, costs, earnings, spare=True)
        power = best.above + limits.minimum * best.on
        cost = unit_costs(limits, costs, best.on, power, best.reserve).sum(axis=1)
        assert earnings.revenue(best.on, power, best.reserve) - cost == pytest.approx(plain.profit, abs=1e-5)
        assert not list(unit_violations(auction.case, Schedule(best.on, power, best.reserve, *[None] * 11)))
        held += (best.reserve - plain.reserve).sum()
    assert held > 1_000


@pytest.mark.parametrize("seed", range(30))
def test_regret_is_the_loss_from_reversing_one_period(seed):
    auction, earnings = drawn(seed)
    limits = auction.limits
    best = best_responses(limits, auction.costs, earnings, regret=True)
    for t in range(auction.case.periods):
        must_on, may_on = limits.must_on.copy(), limits.may_on.copy()
        must_on[:, t] |= ~best.on[:, t]
        may_on[:, t] &= ~best.on[:, t]
        reversed_ = best_responses(limits._replace(must_on=must_on, may_on=may_on), auction.costs, earnings)
        assert best.regret[:, t] == pytest.approx(best.profit - reversed_.profit, abs=1e-5)


@pytest.mark.parametrize("seed", range(24))
def test_with_offers_that_vary_it_equals_the_milp_and_passes_the_checker(seed):
    auction, earnings = drawn(seed, varying=True)
    limits = auction.limits
    best = best_responses(limits, auction.costs, earnings, regret=True, spare=True)
    assert best.profit == pytest.approx(milp_profits(auction, earnings), rel=1e-8, abs=1e-4)
    assert not best.doubt.any()
    power = best.above + limits.minimum * best.on
    cost = unit_costs(limits, auction.costs, best.on, power, best.reserve).sum(axis=1)
    assert earnings.revenue(best.on, power, best.reserve) - cost == pytest.approx(best.profit, abs=1e-5)
    assert not list(unit_violations(auction.case, Schedule(best.on, power, best.reserve, *[None] * 11)))
    for t in range(auction.case.periods):
        must_on, may_on = limits.must_on.copy(), limits.may_on.copy()
        must_on[:, t] |= ~best.on[:, t]
        may_on[:, t] &= ~best.on[:, t]
        reversed_ = best_responses(limits._replace(must_on=must_on, may_on=may_on), auction.costs, earnings)
        assert (best.regret[:, t] <= best.profit - reversed_.profit + 1e-5).all()


def test_a_unit_that_would_just_break_even_stays_off():
    case = read_case("demo")
    block = replace(next(unit for unit in case.units if unit.name == "block_1"), startup=((1, 0),))
    alone = type(case)(demand=case.demand, units=[block])
    auction = Auction(alone, Offers.truthful(alone))
    price = np.full((1, 24), block.curve[0][1] / block.maximum)
    assert not best_responses(auction.limits, auction.costs, auction.coupling.earnings(price)).on.any()
    assert best_responses(auction.limits, auction.costs, auction.coupling.earnings(price + 1e-6)).on.all()
