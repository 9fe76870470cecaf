"""`fast-start` and `aelmp`: by hand, and against a merit order that knows nothing of the pricing run."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from market import (
    Case,
    Counterfactuals,
    Effort,
    Line,
    Mode,
    Network,
    Offers,
    Product,
    Unit,
    clear,
    initial_state,
    linear_curve,
    price,
    settle,
)
from market.case.fingerprint import fingerprint
from tests.generated import random_case, with_demand_curves

EXACT = Effort(gap=0)
BASE = Unit("base", curve=linear_curve(0, 100, 20))
TURBINE = Unit("turbine", curve=linear_curve(30, 50, 60, no_load=200), startup=((0, 600),))
"""At its maximum, its no-load cost is 4 per MWh, and its start 12 per MW."""


def town(load, turbine=TURBINE, *others, **settings):
    return Case(demand=np.atleast_1d(load), units=(BASE, turbine, *others), **settings)


def energy(case, rule="fast-start", offers=None):
    return price(clear(case, offers, EXACT), rule).energy[0].tolist()


@pytest.mark.parametrize(("load", "marginal"), [(110, 20), (140, 60)])
def test_a_quick_unit_sets_the_price_at_marginal_cost_plus_fixed_costs_over_maximum(load, marginal):
    assert energy(town(load), "mp") == pytest.approx([marginal])
    assert energy(town(load)) == pytest.approx([60 + (200 + 600) / 50])


def test_it_keeps_the_fixed_costs_of_what_it_does_not_sell_and_those_that_make_room_get_loc():
    clearing = clear(town(110))
    books = settle(clearing, price(clearing, "fast-start"))
    assert books.shortfall == pytest.approx([0, 800 * 20 / 50])
    assert books.loc[0] == pytest.approx(20 * (76 - 20))


@pytest.mark.parametrize(
    ("traits", "options", "quick"),
    [
        ({"min_up": 1, "start_time": 1}, "", True),
        ({"min_up": 1.5}, "", False),
        ({"start_time": 1.5}, "", False),
        ({"start_time": 0.167}, ":start-minutes=10", True),
        ({"start_time": 0.25}, ":start-minutes=10", False),
        ({"min_up": 3}, ":run-minutes=180", True),
        ({"min_up": 3, "start_time": 9, "fast_start": True}, "", True),
        ({"fast_start": False}, "", False),
        ({"must_run": True, "fast_start": True}, "", False),
    ],
)
def test_who_is_quick(traits, options, quick):
    found = energy(town(110, replace(TURBINE, **traits)), f"fast-start:spread=first{options}")
    assert found == pytest.approx([76 if quick else 20])


@pytest.mark.parametrize(
    ("spread", "starts"),
    [("minimum-run", [24, 24, 0, 0]), ("run", [12, 12, 12, 12]), ("first", [48, 0, 0, 0])],
)
def test_the_start_is_spread_over_time(spread, starts):
    """Quarter hours, a minimum run of two, and a run of four."""
    case = town([90, 110, 110, 110, 110, 90], replace(TURBINE, min_up=0.5), period_minutes=15)
    assert energy(case, f"fast-start:spread={spread}") == pytest.approx([20, *np.add(64, starts), 20])


def test_a_start_of_yesterday_is_left_out_and_the_maximum_is_what_is_available():
    state = initial_state((BASE, TURBINE), power={"turbine": 30})
    case = town([110, 110], state=state, availability={"turbine": [50, 40]})
    assert energy(case) == pytest.approx([60 + 200 / 50, 60 + 200 / 40])


@pytest.mark.parametrize(("load", "fast_start", "aelmp"), [(105, 62, 50), (125, 62, 70), (145, 92, 80)])
def test_under_aelmp_the_minimum_bears_the_no_load_cost(load, fast_start, aelmp):
    """30 MW for 2,100, 10 MW at 50 and 10 MW at 80: no-load is 600, and there is no start."""
    case = town(load, Unit("turbine", curve=((30, 2100), (40, 2600), (50, 3400))))
    assert energy(case) == pytest.approx([fast_start])
    assert energy(case, "aelmp") == pytest.approx([aelmp])


def test_a_negative_no_load_cost_is_no_rebate():
    turbine = Unit("turbine", curve=linear_curve(30, 50, 60, no_load=-300))
    assert energy(town([110, 140], turbine)) == pytest.approx([50, 60])


DEAR = Unit("dear", curve=linear_curve(0, 50, 200))


@pytest.mark.parametrize(
    ("traits", "hours_off", "expected"),
    [
        ({}, 9, 76),
        ({"min_down": 3}, 2, 200),
        ({"startup": ((0, 100), (5, 600))}, 4, 66),
        ({"startup": ((0, 100), (5, 600))}, 5, 76),
        ({"startup_limit": 20}, 9, 200),
        ({"min_up": 2, "fast_start": True}, 9, 70),
    ],
)
def test_a_unit_that_is_off_sets_the_price_only_if_asked_and_if_it_could_start(traits, hours_off, expected):
    case = town(102, replace(TURBINE, **traits), DEAR)
    case = replace(case, state=initial_state(case.units, hours={"turbine": hours_off}))
    assert energy(case) == pytest.approx([200])
    assert energy(case, "fast-start:offline=yes") == pytest.approx([expected])


def test_a_unit_that_has_stopped_rests_before_it_counts_again():
    case = town([140, 102, 102, 102], replace(TURBINE, min_down=2), DEAR)
    assert energy(case, "fast-start:offline=yes") == pytest.approx([76, 200, 200, 76])


def test_a_unit_that_is_off_offers_no_more_than_it_can_start_at():
    turbine = Unit("turbine", curve=linear_curve(1, 50, 60), startup=((0, 5000),), startup_limit=4)
    assert energy(town([103, 105], turbine, DEAR), "fast-start:offline=yes") == pytest.approx([160, 200])


@pytest.mark.parametrize("rule", ["fast-start", "aelmp"])
def test_behind_a_full_line_only_its_own_bus_pays_for_it(rule):
    network = Network(("a", "b"), lines=(Line("ab", "a", "b", 0.1, 60),))
    units = replace(BASE, bus="a"), replace(TURBINE, bus="b", curve=linear_curve(30, 50, 60))
    clearing = clear(Case(demand=[[0], [70]], units=units, network=network))
    assert price(clearing, rule).energy[:, 0] == pytest.approx([20, 72])


def test_reserve_bears_no_fixed_costs_but_what_is_forgone_for_it():
    """The turbine has 20 MW of room, so `base` holds the other 5, and the turbine makes up for them."""
    clearing = clear(town(110, products=[Product("spin", [25])]))
    prices = price(clearing, "fast-start")
    assert (prices.energy[0, 0], prices.services[0, 0]) == pytest.approx((76, 56))


@pytest.mark.parametrize("mode", [Mode.SELF_COMMIT, Mode.SELF_SCHEDULE])
def test_a_plan_takes_the_fixed_costs_of_its_periods_and_its_start_out_of_the_price(mode):
    """The operator begins the second run an hour before the plan, and ends it an hour after."""
    case = town([140, 40, 40, 110, 110, 140, 140])
    plan = np.array([0, 0, 0, 0, 1, 1, 0])
    offers = Offers.truthful(case).with_unit(1, mode, plan, 30 * plan)
    assert energy(case) == pytest.approx([76, 20, 20, 76, 64, 64, 64])
    assert energy(case, offers=offers) == pytest.approx([76, 20, 20, 64, 20, 60, 64])


def test_a_quick_units_plan_is_priced_again_although_it_is_cleared_anyway():
    days = Counterfactuals(clear(town(140)), "fast-start")
    quick = days.ask(days.clearing.offers.with_unit(1, Mode.SELF_COMMIT, [1], [30]))
    assert quick.after.prices.energy[0, 0] == pytest.approx(60)
    assert quick.gain == pytest.approx([-1600, -800])
    assert not days.ask(days.clearing.offers.with_unit(0, Mode.SELF_SCHEDULE, [1], [100])).solved


def merit_order(case, on, t, offline):
    """For linear costs, no ramps or minimum down times, and `spread=run`."""
    steps = []
    left = case.demand[0, t]
    for unit, status in zip(case.units, on, strict=True):
        (low, at_low), (high, at_high) = unit.curve
        run = [len(same) for same in (list(group) for _, group in groupby(status)) for _ in same][t]
        if unit.min_up <= 1 and (status[t] or offline):
            steps.append(((at_high + unit.startup[0][1] / (run if status[t] else 1)) / high, high))
        elif status[t]:
            left -= low
            steps.append(((at_high - at_low) / (high - low), high - low))
    for cost, size in sorted(steps):
        left -= size
        if left < 0:
            return cost
    raise AssertionError("the load is not met")


@pytest.mark.parametrize("seed", range(8))
def test_without_ramps_the_price_is_a_merit_orders(seed):
    rng = np.random.default_rng(seed)
    units = [Unit("peak", curve=linear_curve(0, 300, 150))]
    for g in range(6):
        most = rng.uniform(30, 80)
        curve = linear_curve(most * rng.uniform(0.3, 0.9), most, rng.uniform(10, 60), rng.uniform(0, 300))
        units.append(Unit(f"g{g}", curve=curve, startup=((0, rng.uniform(0, 900)),), min_up=1 + (g < 2)))
    case = Case(demand=rng.uniform(120, 300, 5), units=units)
    clearing = clear(case, effort=EXACT)
    for offline in (False, True):
        expected = [merit_order(case, clearing.schedule.on, t, offline) for t in range(case.periods)]
        assert price(clearing, f"fast-start:spread=run:offline={offline}").energy[0] == pytest.approx(
            expected
        )


@pytest.mark.parametrize("seed", range(4))
def test_without_quick_units_it_is_mp(seed):
    clearing = clear(random_case(seed, extended=True, network=seed % 2 == 0))
    marginal = price(clearing, "mp")
    for rule in ("fast-start:run-minutes=0", "aelmp:run-minutes=0"):
        prices = price(clearing, rule)
        assert prices.energy == pytest.approx(marginal.energy, abs=1e-6)
        assert prices.services == pytest.approx(marginal.services, abs=1e-6)


def test_a_flag_or_a_start_time_makes_another_case():
    changes = [{}, {"fast_start": False}, {"fast_start": True}, {"start_time": 1}]
    assert len({fingerprint(town(110, replace(TURBINE, **change))) for change in changes}) == 4


@pytest.mark.parametrize("rule", ["fast-start:run-minutes=120", "aelmp:run-minutes=120"])
def test_prices_that_are_kept_without_a_solve_are_those_of_a_new_run(rule):
    """Each unit in turn commits itself to just the hours for which it is cleared."""
    solved = set()
    for seed in range(5):
        case = random_case(seed, units=5)
        days = Counterfactuals(
            clear(with_demand_curves(case, seed) if seed % 2 else case, effort=EXACT), rule
        )
        schedule = days.clearing.schedule
        for g in np.flatnonzero(schedule.on.any(axis=1)):
            answer = days.ask(days.clearing.offers.with_unit(g, Mode.SELF_COMMIT, schedule.on[g], 0.0))
            assert answer.after.prices.energy == pytest.approx(price(answer.clearing, rule).energy, abs=1e-5)
            solved.add(answer.solved)
    assert solved == {True, False}
