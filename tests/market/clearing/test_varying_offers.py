"""Offers that vary in time, through clearing, every rule and settlement."""

from dataclasses import replace

import numpy as np
import pytest

from market import (
    Case,
    Effort,
    Offers,
    Prices,
    SolverError,
    Status,
    Unit,
    UnitSeries,
    allocate,
    clear,
    initial_state,
    linear_curve,
    price,
    settle,
    violations,
)
from market.case.fingerprint import fingerprint
from market.case.midnight import starting_from
from market.designs.real_time.rolling import operate
from market.formulation.auction import Auction
from market.pricing.registry import rule_names
from market.pricing.runs.zones import zonal_market
from market.settlement.opportunity import best_profits
from market.solver.hull.relaxed import solve_relaxation
from market.solver.hull.search import solve_hull
from market.solver.kernel import best_responses
from market.solver.lp import solve_lp
from tests.generated import random_case, random_offers, with_varying_offers
from tests.market.settlement.test_midnight import best_unit_profit
from tests.reference import brute_force

EXACT = Effort(gap=1e-9)


def drawn(seed, units=4, periods=6, **features):
    return with_varying_offers(random_case(seed, units, periods, **features), seed, days=1 + seed % 2)


@pytest.mark.parametrize("seed", range(8))
def test_clearing_equals_brute_force(seed):
    case = drawn(seed, units=2, periods=4)
    clearing = clear(case, effort=EXACT)
    best = brute_force(case)
    assert clearing.auction.soft if best == np.inf else clearing.cost == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_branch_and_price_equals_the_plain_milp(seed):
    case = drawn(seed, units=10, extended=seed % 2 > 0)
    ours, plain = (clear(case, effort=Effort(gap=1e-7, solver=solver)) for solver in (None, "highs"))
    assert ours.solution.objective == pytest.approx(plain.solution.objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_every_rule_settles_and_convex_hull_prices_leave_the_least_loc(seed):
    case = drawn(seed, extended=True, network=seed % 4 == 3)
    clearing = clear(case, effort=EXACT)
    least = settle(clearing, price(clearing, "chp")).total_loc
    assert least == pytest.approx(clearing.solution.objective - clearing.convex_hull.bound, abs=0.02)
    for rule in rule_names():
        allocated = allocate(clearing, rule)
        prices = price(allocated, rule)
        if prices.payments is None and allocated is clearing:
            assert settle(clearing, prices).total_loc >= least - 0.02, rule
        assert np.isfinite(settle(allocated, prices, periods=2 + seed % 2).loc).all()


@pytest.mark.parametrize("seed", range(4))
def test_self_schedules_and_markups_clear_and_settle(seed):
    case = drawn(seed, extended=True)
    offers = replace(random_offers(np.random.default_rng(seed), case), markup=0.2, fixed_markup=0.3)
    ours, plain = (clear(case, offers, Effort(gap=1e-7, solver=solver)) for solver in (None, "highs"))
    assert ours.solution.objective == pytest.approx(plain.solution.objective, rel=1e-6, abs=0.01)
    assert np.isfinite(settle(ours, price(ours, "mp"), periods=4).loc).all()


@pytest.mark.parametrize("seed", range(6))
def test_loc_with_a_look_ahead_agrees_with_a_milp_for_each_unit(seed):
    rng = np.random.default_rng(seed)
    clearing = clear(drawn(seed, units=3, periods=7, extended=seed % 3 == 0))
    periods = int(rng.integers(2, 8))
    marginal = price(clearing, "mp")
    prices = Prices(rng.uniform(0, 70, marginal.energy.shape), rng.uniform(0, 5, marginal.services.shape))
    books = settle(clearing, prices, "none", periods)
    for g in range(len(clearing.case.units)):
        as_cleared = best_unit_profit(clearing, prices, g, periods)
        more = best_unit_profit(clearing, prices, g, periods, least=True)
        assert books.loc[g] == pytest.approx(best_unit_profit(clearing, prices, g) - as_cleared, abs=0.01)
        assert books.gain_from_more[g] == pytest.approx(more - as_cleared, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_relaxation_from_the_hull_is_the_whole_lp(seed):
    case = replace(drawn(seed, units=8, extended=True), blocks=())
    auction = Auction(case, Offers.truthful(case), soft=True)
    hull = solve_hull(auction)
    whole = solve_lp(auction.program, auction.coupling, hull.rows)
    assert solve_relaxation(auction, hull).objective == pytest.approx(whole.objective, rel=1e-8, abs=1e-4)


@pytest.mark.parametrize("seed", [3, 6, 8, 16])
def test_real_time_keeps_the_limits(seed):
    """`operate` raises unless the checker passes the whole day."""
    case = drawn(seed, units=5, extended=seed % 2 > 0)
    ahead = clear(case, effort=EXACT)
    if not ahead.scarcity:
        foreseen = operate(ahead, case, lookahead=case.periods).clearing
        assert foreseen.solution.objective == pytest.approx(ahead.solution.objective, rel=1e-3)
    operation = operate(ahead, replace(case, demand=1.05 * case.demand), 2, {"g1": 4, "g2": -4})
    assert not violations(operation.clearing.case, operation.clearing.schedule)


def test_a_long_auction_has_a_limit_for_each_day():
    load = 200 + 90 * np.sin(np.arange(72) / 4)
    units = [
        Unit("hydro", curve=linear_curve(40, 100, 5)),
        Unit("gas", curve=((0, 0), (150, 3e3), (300, 9e3))),
    ]
    series = {"hydro": UnitSeries(daily_energy=np.repeat([130, 420, 990], 24))}
    clearing = clear(Case(demand=load, units=units, unit_series=series), effort=Effort(gap=1e-6))
    assert clearing.schedule.power[0].reshape(3, 24).sum(axis=1) == pytest.approx([130, 420, 990])
    loc = settle(clearing, price(clearing, "chp")).total_loc
    assert loc == pytest.approx(clearing.cost - clearing.convex_hull.bound, abs=0.05)


def block_loaded(sizes, limit):
    """One unit whose output is fixed at each hour's size, and its best response to a flat margin of 1."""
    curve = np.stack([sizes, 0 * sizes])[None]
    unit = Unit("block", curve=linear_curve(sizes.min(), sizes.max(), 0))
    series = UnitSeries(curve=curve, daily_energy=np.full(len(sizes), limit))
    case = Case(demand=0 * sizes, units=[unit], unit_series={"block": series})
    auction = Auction(case, Offers.truthful(case))
    return auction, np.ones((1, len(sizes)))


def test_many_equal_hours_are_no_knapsack():
    auction, margin = block_loaded(np.full(24, 10.0), 125)
    assert best_profits(auction, margin) == pytest.approx([120])


def test_a_knapsack_that_is_not_solved_gives_a_bound_and_no_loc():
    # All sizes are even and the limit is odd, so no schedule reaches the bound, and no node is ruled out.
    auction, margin = block_loaded(100 + 2.0 * np.arange(24), 1501)
    best = best_responses(auction.limits, auction.costs, auction.coupling.earnings(margin))
    assert (best.profit[0], best.doubt[0]) == pytest.approx((1501, 1))
    with pytest.raises(SolverError, match="its daily energy limit is known only to within 1"):
        best_profits(auction, margin)


def hydro_and_gas(limit=120.0, **more):
    """Gas sets prices of 20, 50, 30 and 40, at which the hydro plant would give 400 MWh without its limit."""
    hydro = Unit("hydro", curve=linear_curve(40, 100, 5))
    gas = Unit("gas", curve=linear_curve(0, 500, 0), fuel="gas", fuel_use=(0, 5_000))
    series = {"hydro": UnitSeries(daily_energy=np.full(4, limit), **more)}
    return Case(demand=[200] * 4, units=[hydro, gas], unit_series=series, fuel_prices={"gas": [2, 5, 3, 4]})


def test_a_limited_unit_saves_its_energy_for_the_dearest_hours_and_has_no_loc_for_the_others():
    clearing = clear(hydro_and_gas(), effort=EXACT)
    # 80 MW at 45 and its minimum of 40 MW at 35 earn 5,000. All 100 MW in the best hour would earn 4,500.
    assert clearing.schedule.power[0] == pytest.approx([0, 80, 0, 40])
    prices = price(clearing, "mp")
    assert prices.energy[0] == pytest.approx([20, 50, 30, 40])
    books = settle(clearing, prices)
    assert (books.profit[0], books.loc[0]) == pytest.approx((5_000, 0))


def test_the_zonal_market_keeps_the_limit():
    clearing = clear(hydro_and_gas(), effort=EXACT)
    assert zonal_market(clearing).sold[0] == pytest.approx([0, 100, 0, 20])


def test_a_unit_that_must_run_gets_no_uplift_where_the_case_says_so():
    case = hydro_and_gas(status=[Status.MUST_RUN, *[Status.UNAVAILABLE] * 3])
    case = replace(case, fuel_prices={"gas": [0.1] * 4})
    for pays, uplift in ((True, 160), (False, 0)):
        clearing = clear(replace(case, must_run_uplift=pays))
        books = settle(clearing, price(clearing, "mp"))
        assert (books.shortfall[0], books.uplift[0]) == pytest.approx((160, uplift))


def test_todays_offers_take_precedence_over_what_yesterday_left():
    slow = Unit("slow", curve=linear_curve(10, 100, 20), ramp_up=10, ramp_down=10, min_up=3, min_down=5)
    units = [replace(slow, name=name) for name in ("raised", "barred", "held")]
    must_run = [Status.MUST_RUN] * 2
    series = {
        "raised": UnitSeries(curve=[[[60, 60], [1200] * 2], [[100, 100], [2000] * 2]], status=must_run),
        "barred": UnitSeries(status=must_run),
        "held": UnitSeries(daily_energy=[5, 5]),
    }
    case = Case(demand=[80, 80], units=units, unit_series=series)
    state = initial_state(units, power={"raised": 10, "held": 10}, hours={"barred": 1, "held": 1})
    assert clear(starting_from(case, state)).schedule.power == pytest.approx(
        np.repeat([[60], [10], [10]], 2, 1)
    )


def test_the_fingerprint_sees_each_series():
    case = hydro_and_gas()
    others = (
        hydro_and_gas(121),
        hydro_and_gas(status=[1, 0, 0, 0]),
        replace(case, fuel_prices={"gas": [2] * 4}),
    )
    assert len({fingerprint(c) for c in (case, hydro_and_gas(), *others)}) == 4
