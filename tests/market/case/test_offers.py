"""Self-scheduling cannot withhold."""

from dataclasses import replace

import numpy as np
import pytest

from market import Bid, Case, Effort, InputError, Mode, Offers, Unit, clear, initial_state, linear_curve
from market.case.midnight import final_state
from tests.cases import two_blocks
from tests.generated import random_case

EXACT = Effort(gap=0)


def plans_within(rng, clearing, plans_at):
    """Any hours of those in which a unit is cleared, with no more than its cleared output."""
    schedule = clearing.schedule
    minimum = np.array([unit.minimum for unit in clearing.case.units])[:, None]
    on = schedule.on & (rng.random(schedule.on.shape) < 0.6)
    power = minimum + (schedule.power - minimum) * rng.choice([0.4, 1], on.shape)
    return Offers(rng.integers(1, 3, len(on)), on, power, plans_at)


def servable_case(seed):
    """With imports and a free outlet, so that no cost hides in a penalty."""
    case = random_case(seed, periods=8)
    plenty = np.full(case.periods, 500.0)
    bids = [
        Bid("import", side="sell", quantity=plenty, price=np.full(case.periods, 300.0)),
        Bid("dump", side="buy", quantity=plenty, price=np.zeros(case.periods)),
    ]
    no_reserve = [replace(product, requirement=0 * plenty) for product in case.products]
    return replace(case, bids=bids, products=no_reserve)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_within_the_truthful_schedule_changes_no_cost(seed):
    rng = np.random.default_rng(seed)
    case = servable_case(seed)
    for _ in range(2):
        truthful = clear(case, effort=EXACT)
        offered = clear(case, plans_within(rng, truthful, rng.choice(["floor", "zero"]).item()), EXACT)
        assert not truthful.scarcity
        assert offered.cost == pytest.approx(truthful.cost, rel=1e-7)
        case = replace(case, state=final_state(case, truthful.schedule))


def slow_starter(demand, **state):
    units = [
        Unit("mid", curve=linear_curve(50, 100, 20), startup=((1, 3000),)),
        Unit("peak", curve=linear_curve(0, 200, 45)),
    ]
    return Case(demand=demand, units=units, state=initial_state(units, **state))


def plan_of_first(on, mode, plans_at="floor"):
    on = np.array([on, [0] * len(on)])
    return Offers([mode, Mode.ECONOMIC], on, 100 * on, plans_at)


@pytest.mark.parametrize("mode", [Mode.SELF_COMMIT, Mode.SELF_SCHEDULE])
def test_the_operator_may_begin_the_plans_run_earlier(mode):
    assert clear(slow_starter([100, 100]), plan_of_first([0, 1], mode)).cost == pytest.approx(7000)


def test_a_plan_that_stops_and_starts_again_buys_no_free_start():
    """`cheap` would save 1,000 in the first hour, and the restart costs 3,000."""
    case = slow_starter([100, 100], power={"mid": 100})
    units = [*case.units[:1], Unit("cheap", curve=linear_curve(0, 100, 10))]
    case = replace(case, units=units, availability={"cheap": [100, 0]})
    assert clear(case, plan_of_first([0, 1], Mode.SELF_COMMIT)).cost == pytest.approx(clear(case).cost)
    assert clear(case).cost == pytest.approx(1500 + 2000)


@pytest.mark.parametrize("plans_at", ["floor", "zero"])
def test_the_plans_start_is_sunk(plans_at):
    """Truthfully the unit stays off: its start costs 3,000 and would save 2,500."""
    case = slow_starter([100])
    assert clear(case).cost == pytest.approx(4500)
    assert clear(case, plan_of_first([1], Mode.SELF_COMMIT, plans_at)).cost == pytest.approx(5000)


def test_a_plan_at_zero_gives_way_to_a_negative_offer_and_one_at_the_floor_does_not():
    units = [Unit("planner", curve=linear_curve(0, 100, 20)), Unit("paid", curve=linear_curve(0, 100, -5))]
    case = Case(demand=[100], units=units)
    offers = (plan_of_first([1], Mode.SELF_SCHEDULE, plans_at) for plans_at in ("floor", "zero"))
    assert [clear(case, offer).schedule.power[0, 0] for offer in offers] == pytest.approx([100, 0])


def test_an_unknown_price_for_plans_is_refused():
    with pytest.raises(InputError, match="floor or zero"):
        replace(Offers.truthful(two_blocks()), plans_at="cap")
