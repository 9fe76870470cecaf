"""Offers that vary in time, through clearing, every rule and settlement."""

from dataclasses import replace

import numpy as np
import pytest

from market import (
    Case,
    Effort,
    Status,
    Unit,
    UnitSeries,
    allocate,
    clear,
    initial_state,
    linear_curve,
    price,
    settle,
)
from market.case.fingerprint import fingerprint
from market.case.midnight import starting_from
from market.pricing.registry import rule_names
from market.pricing.runs.zones import zonal_market
from tests.generated import random_case, random_offers, with_varying_offers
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


@pytest.mark.parametrize("seed", range(4))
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
