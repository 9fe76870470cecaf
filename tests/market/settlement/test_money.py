"""Amounts that are known by hand, and laws that hold on generated days with offers, a look-ahead, several
start-up categories and large numbers."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.unit_milps import unit_milps
from market import Action, Case, Effort, Mode, Offers, Unit, clear, initial_state, linear_curve, price, settle
from market.case.fleet import costs_of, limits_of
from market.case.power_flow import grid_of
from market.case.schedule import start_costs
from market.formulation.auction import Auction
from market.settlement.network import best_rent
from tests.generated import random_case, random_network, random_offers
from tests.reference import commitment_cost


def books_of(case, offers=None, rule="mp", periods=None):
    clearing = clear(case, offers, Effort(gap=1e-7))
    return settle(clearing, price(clearing, rule), periods=periods)


def test_a_convex_unit_that_marks_up_its_fixed_costs_is_left_off():
    units = [Unit("cheap", curve=linear_curve(0, 100, 20)), Unit("idle", curve=linear_curve(0, 50, 55))]
    case = Case(demand=[60, 60], units=units)
    books = books_of(case, Offers.truthful(case).with_unit(1, Action(fixed_markup=np.inf)))
    assert books.uplift.sum() == 0
    assert books.consumer_payment == pytest.approx(2_400)


@pytest.mark.parametrize("mode", [Mode.SELF_COMMIT, Mode.SELF_SCHEDULE])
def test_a_plan_of_no_hours_is_the_economic_offer(mode):
    peak = Unit("peak", curve=linear_curve(10, 50, 50), startup=((1, 700),))
    case = Case(demand=[120, 120], units=[Unit("base", curve=linear_curve(0, 100, 20)), peak])
    offers = Offers.truthful(case).with_unit(1, mode, on=[0, 0])
    assert not offers.deviates.any()
    assert books_of(case, offers).uplift[1] == pytest.approx(700)


def test_a_part_of_the_day_keeps_the_mode_of_a_plan_that_lies_outside_it():
    assert Offers([Mode.SELF_COMMIT], [[0, 1]], [[0, 10]]).head(1).mode.tolist() == [Mode.SELF_COMMIT]


def test_a_restart_pays_for_the_time_that_the_unit_was_really_off():
    units = [Unit("u", curve=linear_curve(40, 100, 10), startup=((1, 100), (13, 3_000)))]
    case = Case(demand=[50, 0, 0, 50], units=units, state=initial_state(units, hours={"u": 12}))
    assert clear(case).cost == pytest.approx(2 * 100 + 100 * 10)


def with_long_lags(case, rng):
    """Categories that reach beyond the horizon, where the initial state and a restart disagree."""
    units = []
    for unit in case.units:
        lags = unit.min_down + np.r_[0, np.cumsum(rng.integers(1, 6, 2))]
        startup = tuple(zip(lags.tolist(), (20.0, 150.0, 500.0), strict=True))
        units.append(unit if unit.convex else replace(unit, startup=startup, min_up=min(unit.min_up, 2)))
    return replace(case, units=units)


@pytest.mark.parametrize("seed", range(6))
def test_every_commitment_pays_the_starts_of_the_reference(seed):
    case = with_long_lags(random_case(seed, periods=7), np.random.default_rng(seed))
    limits, costs, state = limits_of(case), costs_of(case), case.state
    compared = 0
    for (g, unit), on in product(enumerate(case.units), product((0, 1), repeat=7)):
        expected = commitment_cost(case, unit, int(state.on[g]), state.hours[g], state.power[g], on)
        if expected is not None:
            assert start_costs(limits, costs, np.array([on], dtype=bool), np.array([g])).sum() == expected
            compared += 1
    assert compared > 10


def in_other_money(case, factor):
    def scaled(points):
        return tuple((x, factor * money) for x, money in points)

    limits = {name: factor * getattr(case, name) for name in ("price_cap", "price_floor")}
    return replace(
        case,
        units=[replace(unit, curve=scaled(unit.curve), startup=scaled(unit.startup)) for unit in case.units],
        reserve_shortage_price=factor * case.reserve_shortage_price,
        **limits,
    )


@pytest.mark.parametrize("seed", range(24))
def test_loc_with_offers_and_a_look_ahead_is_that_of_the_units_milps(seed):
    rng = np.random.default_rng(seed)
    factor = 1_000 if seed % 2 else 1
    case = with_long_lags(random_case(seed, periods=10, network=seed % 3 == 0), rng)
    case = in_other_money(case, factor)
    offers = replace(
        random_offers(rng, case),
        fixed_markup=rng.choice([0, 0, 0.5, np.inf], len(case.units)),
        cap=1e3 * factor,
    )
    clearing = clear(case, offers)
    prices = price(clearing, ("mp", "chp", "aic")[seed // 2 % 3])
    books = settle(clearing, prices, periods=6)

    # The best whole day, less the best that keeps what was settled.
    truthful = Auction(case, Offers.truthful(case))
    earnings = truthful.coupling.earnings(prices.of_positions(case))
    schedule = clearing.schedule
    for g, solver in enumerate(unit_milps(truthful, earnings)):
        assert solver.solve()
        best = -solver.objective
        kept = books.revenue[g] - books.cost[g] + books.ahead.best[g]
        assert books.loc[g] == pytest.approx(best - kept, abs=1e-3 * factor)
        assert books.ahead.best[g] >= books.ahead.cleared[g] - 1e-6 * factor
        if not schedule.on[g].any() and not case.state.on[g]:
            assert books.uplift[g] == 0
    assert (offers.on.any(axis=1) == (offers.mode > 0)).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_best_rent_scales_with_power_and_money_and_ignores_the_level_of_prices(seed):
    rng = np.random.default_rng(seed)
    network = replace(random_network(rng), interfaces=(), links=())
    network = replace(network, lines=[replace(line, limit=min(line.limit, 90)) for line in network.lines])
    large = replace(network, lines=[replace(line, limit=1e3 * line.limit) for line in network.lines])
    prices = rng.choice([0, 0, 7.3, 41.1], (len(network.buses), 6))
    expected = 1e7 * best_rent(grid_of(network), prices)
    assert best_rent(grid_of(large), 1e4 * (prices + 900)) == pytest.approx(expected, rel=1e-7)
