"""Burn-in, look-ahead and friction."""

from dataclasses import replace

import numpy as np
import pytest

from market import Case, Mode, Offers, Unit, initial_state, linear_curve, read_case
from sim import Market, Settings
from sim.auctions.inputs import AuctionInput
from sim.scenario import Scenario
from tests.cases import two_blocks
from tests.generated import random_case
from tests.sim.test_model import calendar, run


def test_the_defaults_follow_the_length_of_the_auction():
    demo = read_case("demo")
    cases = (
        demo,
        replace(demo, period_minutes=15).map_series(lambda x: np.repeat(x, 4, axis=-1)),
        two_blocks(),
    )
    series = [Scenario(case, Settings(), 0) for case in cases]
    assert [(s.lookahead, s.burn_in) for s in series] == [(6, 2), (24, 2), (0, 0)]


def test_the_look_ahead_of_training_never_holds_an_evaluated_day():
    case = calendar(np.arange(1.0, 7), units=two_blocks().units)
    training = Scenario(case, Settings(noise=0), 0, training=True, held_out=2)
    assert {load for day in range(-2, 9) for load in training.day(day).case.demand[0]} == {3, 4, 5, 6}


def test_the_burn_in_leads_away_from_the_initial_state():
    units = [
        Unit("dear", curve=linear_curve(10, 50, 90), min_up=3),
        Unit("cheap", curve=linear_curve(0, 50, 5)),
    ]
    case = Case(
        demand=[30, 30], units=units, state=initial_state(units, power={"dear": 10}, hours={"dear": 0})
    )
    first, typical = (run(Market(case, settings=Settings(noise=0, burn_in=n)), 1)[0] for n in (0, None))
    assert (first.measures()["shortfall"], typical.measures()["shortfall"]) == pytest.approx((1700, 0))


@pytest.mark.parametrize("rule", ["mp", "aic"])
@pytest.mark.parametrize("seed", range(4))
def test_what_is_carried_over_midnight_adds_up_to_the_money_that_moved(seed, rule):
    case = replace(random_case(seed, periods=6), products=())
    records = run(Market(case, "bandit:explore=0.5", Settings(rule=rule, lookahead=3), seed), 5)
    paid = sum(record.measures()["consumer_payment"] - record.measures()["true_cost"] for record in records)
    carried = records[-1].outcome.carried - records[0].before.midnight.carried
    assert sum(record.outcome.income.sum() for record in records) == pytest.approx(paid + carried.sum())


def test_a_loss_that_tomorrows_prices_do_not_repay_is_made_whole_once():
    """`slow` starts before midnight for the first hour. There `aic` covers only what is still avoidable."""
    slow = Unit("slow", curve=linear_curve(50, 100, 20), startup=((1, 100),), startup_limit=50)
    case = Case(demand=[200, 80, 80, 80], units=[slow, Unit("base", curve=linear_curve(0, 100, 10))])
    (record,) = run(Market(case, settings=Settings(rule="aic", noise=0, lookahead=2, burn_in=3)), 1)
    measures = record.measures()
    assert record.before.midnight.carried[0] > 0
    assert measures["shortfall"] == pytest.approx(measures["inherited_shortfall"], abs=0.1)
    assert record.outcome.income[0] > -0.01


def test_a_run_that_leaves_a_worse_state_is_charged_for_it():
    """Self-scheduling pushes `slow` off in the last hour, and it must start again for 1,000."""
    slow = Unit("slow", curve=linear_curve(50, 100, 20), startup=((1, 1000),))
    units = [slow, Unit("late", curve=linear_curve(60, 60, 20)), Unit("peak", curve=linear_curve(0, 100, 90))]
    case = Case(
        demand=[90, 60],
        units=units,
        state=initial_state(units, power={"slow": 60}),
        availability={"late": [0, 60]},
    )
    market = Market(case, settings=Settings(noise=0, lookahead=0, burn_in=0))
    assert market.cost_left() == 0
    pushed_off = initial_state(units, power={"late": 60})
    market.past = replace(market.past, midnight=replace(market.past.midnight, state=pushed_off))
    assert market.cost_left() == pytest.approx(1000)


def test_friction_enters_the_reward_and_not_the_books():
    markets = [
        Market(two_blocks(), "self-commit", Settings(noise=0, learners="block1", friction=f))
        for f in (0, 0.01)
    ]
    free, costly = (run(market, 1)[0] for market in markets)
    assert free.measures() == costly.measures()
    assert [market.rewards[2] for market in markets] == pytest.approx([0, -0.01])


def test_energy_is_counted_as_pushed_in_and_as_pushed_out():
    market = Market(two_blocks(), "self-schedule", Settings(noise=0, learners="block2"))
    (record,) = run(market, 1)
    assert [energy.tolist() for energy in record.pushed()] == [[0, 0, 0, 50], [0, 0, 50, 0]]
    assert (record.measures()["pushed_in_share"], record.measures()["pushed_out_share"]) == (50 / 120, 0)

    withheld = replace(record.case, must_offer=False)
    offers = Offers([Mode.SELF_SCHEDULE, 0, 0, 0], [[1], [0], [0], [0]], [[20], [0], [0], [0]])
    record = replace(
        record,
        auction=AuctionInput(withheld, offers),
        outcome=market.auctioneer.run(AuctionInput(withheld, offers)),
    )
    assert record.measures()["pushed_out_share"] == pytest.approx(40 / 120)


def test_a_day_whose_end_does_not_meet_its_start_gets_a_caution():
    def caution(load):
        return Scenario(Case(demand=load, units=two_blocks().units), Settings(), 0).midnight_caution()

    assert "steps by 30 MW at midnight, against at most 10" in caution([60, 70, 80, 90])
    assert caution([60, 70, 80, 70]) is None
    assert Scenario(read_case("demo"), Settings(), 0).midnight_caution() is None
