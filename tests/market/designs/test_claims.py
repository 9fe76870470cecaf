"""Markups and withholding in one auction: by hand, and against cases with those costs and limits."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from market import (
    Action,
    Case,
    Cluster,
    Counterfactuals,
    Effort,
    InputError,
    Mode,
    Offers,
    Unit,
    clear,
    initial_state,
    linear_curve,
    price,
    read_case,
    settle,
    violations,
)
from market.case.fleet import costs_of
from market.case.offered import claimed_costs
from market.pricing.plugins import plugin_names
from sim import Market
from tests.generated import random_case

EXACT = Effort(gap=0)


def needed_at_its_minimum():
    """`cheap` sets the price at 10. `dear` must give 40 MW, at 30 a MWh, 200 of no-load and 300 to start."""
    cheap = Unit("cheap", curve=linear_curve(0, 100, 10))
    dear = Unit("dear", curve=((40, 1400), (60, 2000)), startup=((0, 300),))
    return Case(demand=[120], units=[cheap, dear])


def settled(case, offers, rule="mp", uplift="make-whole"):
    clearing = clear(case, offers, EXACT)
    return settle(clearing, price(clearing, rule), uplift)


@pytest.mark.parametrize(
    ("action", "padding"),
    [
        (Action(), 0),
        (Action(markup=0.1), 120),
        (Action(fixed_markup=0.5), 250),
        (Action(markup=0.1, fixed_markup=0.5), 370),
        (Action(markup=np.inf), 40 * 970),
    ],
)
def test_a_unit_that_lives_on_uplift_gains_what_it_adds_to_its_offer(action, padding):
    case = needed_at_its_minimum()
    books = settled(case, Offers.truthful(case).with_unit(1, action))
    assert books.profit[1] == pytest.approx(400 - 1700)
    assert books.uplift[1] == pytest.approx(1300 + padding)
    assert books.production_cost == pytest.approx(800 + 1700)
    assert books.consumer_payment == pytest.approx(1200 + 1300 + padding)


def test_no_markup_passes_the_cap_and_none_lowers_an_offer():
    case = needed_at_its_minimum()
    offers = replace(Offers.truthful(case), markup=[np.inf, 9.0], fixed_markup=np.inf, cap=25.0)
    claimed, true = claimed_costs(case, offers), costs_of(case)
    assert claimed.slope[:, 0, 0].tolist() == [25, 30]
    assert claimed.start[1, -1, 0] == 25 * 60
    assert claimed.on[1, 0] == 1200 + 25 * 60
    assert all((mine >= real).all() for mine, real in zip(claimed, true, strict=True))


@pytest.mark.parametrize(
    "bound", [{"ramp_down": 30, "shutdown_limit": 40}, {"min_up": 4}, {"must_run": True}]
)
def test_what_the_operator_cannot_refuse_earns_no_markup(bound):
    units = [
        Unit("cheap", curve=linear_curve(0, 200, 10)),
        Unit("held", curve=linear_curve(40, 100, 30), **bound),
    ]
    case = Case(
        demand=[150] * 3, units=units, state=initial_state(units, power={"held": 100}, hours={"held": 1})
    )
    truthful = settled(case, None)
    greedy = settled(case, Offers.truthful(case).with_unit(1, Action(markup=np.inf, fixed_markup=np.inf)))
    assert greedy.uplift[1] == pytest.approx(truthful.uplift[1])
    assert truthful.uplift[1] > 0


def test_loc_is_paid_on_the_offer_so_that_pricing_oneself_out_earns_nothing():
    units = [Unit(name, curve=linear_curve(0, 100, cost)) for name, cost in (("a", 10), ("b", 20))]
    case = Case(demand=[50], units=units)
    for action in (Action(markup=2.0), Action(withheld=1.0)):
        books = settled(case, Offers.truthful(case).with_unit(0, action), uplift="loc")
        assert books.loc[0] == pytest.approx(1000)
        assert books.uplift[0] == pytest.approx(0)


def test_a_unit_withholds_only_what_its_minimum_and_its_ramp_allow():
    slow = Unit("slow", curve=linear_curve(30, 100, 10), ramp_down=25)
    case = Case(demand=[150] * 4, units=[slow, Unit("peak", curve=linear_curve(0, 200, 50))])
    case = replace(case, state=initial_state(case.units, power={"slow": 100, "peak": 50}))
    for share, power in ((0.4, [75, 60, 60, 60]), (0.9, [75, 50, 30, 30]), (1.0, [75, 50, 0, 0])):
        clearing = clear(case, replace(Offers.truthful(case), withheld=[share, 0]), EXACT)
        assert clearing.schedule.power[0] == pytest.approx(power)


def test_a_unit_that_holds_up_a_voltage_cannot_withhold():
    case = replace(needed_at_its_minimum(), clusters=[Cluster("coast", ("dear",), min_online=1)])
    assert clear(case, replace(Offers.truthful(case), withheld=[0, 1])).schedule.on[1].all()


def test_withholding_what_is_needed_sheds_load_and_giving_it_back_serves_it():
    case = Case(demand=[90], units=[Unit("only", curve=linear_curve(0, 100, 10))])
    days = Counterfactuals(clear(case), "mp")
    short = days.ask(days.clearing.offers.with_unit(0, Action(withheld=0.25)))
    assert short.after.clearing.schedule.unserved.sum() == pytest.approx(15)
    assert short.gain[0] == pytest.approx(75 * (case.price_cap - 10))
    back = days.following(short).ask(days.clearing.offers)
    assert back.gain[0] == pytest.approx(-short.gain[0])


def random_claims(case, rng):
    count = len(case.units)
    some = {name: rng.choice([0, 0, 0.1, 0.6], count) for name in ("markup", "fixed_markup", "withheld")}
    return replace(Offers.truthful(case), **some)


@pytest.mark.parametrize("seed", range(12))
def test_a_changed_claim_is_answered_as_a_cold_clearing_is(seed):
    rng = np.random.default_rng(seed)
    case = random_case(seed)
    first = random_claims(case, rng)
    days = Counterfactuals(clear(case, first, EXACT), "mp", prove=True)
    for action in (
        Action(),
        Action(markup=0.3),
        Action(fixed_markup=1),
        Action(withheld=0.3),
        Action(withheld=1),
    ):
        offers = first.with_unit(int(rng.integers(len(case.units))), action)
        warm, cold = days.ask(offers).clearing, clear(case, offers, EXACT)
        assert warm.solution.objective == pytest.approx(cold.solution.objective, rel=1e-6, abs=1e-4)
        assert warm.objective_bound <= cold.solution.objective + 1e-4
        assert not violations(warm.case, warm.schedule)


@pytest.mark.parametrize("rule", ["mp", "chp", "aic", "fast-start"])
def test_what_is_answered_without_a_solve_is_what_a_solve_gives(rule):
    case = replace(read_case("demo").window(8), products=())
    days = Counterfactuals(clear(case, effort=EXACT), rule)
    kept = held = 0
    for g, action in product(range(0, len(case.units), 2), (Action(markup=0.1), Action(fixed_markup=0.5))):
        offers = days.clearing.offers.with_unit(g, action)
        answer = days.ask(offers)
        if answer.clearing.kept:
            cold = clear(case, offers, EXACT)
            assert answer.clearing.solution.objective == pytest.approx(cold.solution.objective)
            kept += answer.clearing.schedule.on[g].any()
            if not answer.solved:
                assert answer.after.prices.energy == pytest.approx(price(cold, rule).energy, abs=1e-2)
                held += 1
    assert kept and held


def test_a_unit_that_asks_for_more_is_replaced_where_a_cold_clearing_replaces_it():
    """That takes a commitment which neither the day nor the hull is near."""
    market = Market("pglib:rts_gmlc/2020-07-06")
    market.step()
    days = market.evaluator(market.record).counterfactuals(market.record.offers)
    day = days.clearing
    turbines = [
        g for g, unit in enumerate(day.case.units) if "_CT_" in unit.name and day.schedule.on[g].any()
    ]
    for action in (Action(fixed_markup=0.5), Action(withheld=0.25)):
        offers = day.offers.with_unit(turbines[-1], action)
        best = clear(day.case, offers, day.effort).solution.objective
        assert days.ask(offers).clearing.solution.objective <= best + day.effort.allowed(day.cost)


def twins(seed):
    """A case with claims, and one whose costs and availability really are what those claim."""
    rng = np.random.default_rng(seed)
    real, claimed, available = [], [], {}
    shares = rng.choice([0, 0.2, 0.5], (3, 5))
    for g, (markup, fixed, withheld) in enumerate(shares.T):
        slope, no_load, start = rng.uniform((10, 0, 0), (60, 300, 500))
        for units, m, f in ((real, 0, 0), (claimed, markup, fixed)):
            curve = tuple((mw, no_load * (1 + f) + slope * (1 + m) * mw) for mw in (20, 80))
            units.append(Unit(f"g{g}", curve=curve, startup=((0, start * (1 + f)),), min_up=1 + g % 3))
        available[f"g{g}"] = np.full(6, 80 * (1 - withheld))
    case = Case(demand=rng.uniform(60, 190, 6), units=real)
    offers = replace(Offers.truthful(case), markup=shares[0], fixed_markup=shares[1], withheld=shares[2])
    return case, offers, replace(case, units=claimed, availability=available)


@pytest.mark.parametrize("rule", plugin_names("market.pricing.rules"))
@pytest.mark.parametrize("seed", range(2))
def test_prices_and_uplift_are_those_of_a_fleet_that_is_as_it_claims(rule, seed):
    case, offers, twin = twins(seed)
    ours, theirs = (
        Counterfactuals(clear(*day, effort=EXACT), rule, "loc:0.5", periods=4).day
        for day in ((case, offers), (twin,))
    )
    assert ours.clearing.schedule.power == pytest.approx(theirs.clearing.schedule.power)
    assert ours.prices.energy == pytest.approx(theirs.prices.energy, abs=1e-3)
    assert ours.books.uplift == pytest.approx(theirs.books.uplift, abs=0.1)
    assert ours.books.production_cost < theirs.books.production_cost


@pytest.mark.parametrize(
    ("mitigation", "action", "gain"),
    [
        ("none", Action(fixed_markup=4), 2000),
        ("screen", Action(fixed_markup=4), 0),
        ("screen", Action(fixed_markup=1), 500),
        ("screen:uplift=100", Action(fixed_markup=1), 0),
        ("screen:uplift=100:share=1", Action(fixed_markup=1), 500),
    ],
)
def test_the_screen_takes_both_conduct_and_impact(mitigation, action, gain):
    days = Counterfactuals(clear(needed_at_its_minimum()), "mp", mitigation=mitigation)
    answer = days.ask(days.clearing.offers.with_unit(1, action))
    assert answer.gain[1] == pytest.approx(gain)
    assert answer.after.mitigated == (() if gain else (1,))


def test_the_screen_puts_back_a_markup_that_moves_the_price():
    days = Counterfactuals(clear(needed_at_its_minimum()), "mp", mitigation="screen:price=4")
    for markup, energy_price in ((0.2, 12), (0.39, 13.9), (0.5, 10)):
        after = days.ask(days.clearing.offers.with_unit(0, Action(markup=markup))).after
        assert after.prices.energy.item() == pytest.approx(energy_price)


def test_a_self_scheduler_gets_no_uplift_on_its_markup():
    case = needed_at_its_minimum()
    offers = Offers.truthful(case).with_unit(1, Action(Mode.SELF_COMMIT, fixed_markup=1), on=1, power=40)
    assert not settled(case, offers).uplift.any()


@pytest.mark.parametrize("bad", [{"markup": -0.1}, {"withheld": 25}, {"markup": [0, 0, 0]}, {"cap": np.nan}])
def test_bad_claims_are_refused(bad):
    with pytest.raises(InputError, match="offers: "):
        replace(Offers.truthful(needed_at_its_minimum()), **bad)


def test_what_the_look_ahead_cannot_ramp_down_from_stays_marked_up():
    units = [
        Unit("slow", curve=linear_curve(0, 100, 20), ramp_down=30),
        Unit("peak", curve=linear_curve(0, 100, 21)),
    ]
    case = Case(
        demand=[170, 170, 145], units=units, state=initial_state(units, power={"slow": 20, "peak": 100})
    )
    day = clear(case, Offers.truthful(case).with_unit(0, Action(markup=0.1)), Effort(gap=0))
    books = settle(day, price(day, "mp"), periods=2)
    assert books.claimed.cost[0] == pytest.approx(2 * 70 * 22)
    assert books.claimed.loc[0] == pytest.approx(0, abs=1e-6)
