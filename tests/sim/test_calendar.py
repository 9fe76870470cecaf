"""Days in a row across a change of clocks, and at both ends of a calendar."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from market import Case, InputError, Store, Unit, initial_state, linear_curve
from sim import Market, Settings
from sim.scenario import Scenario
from tests.sim.test_model import calendar, run

SPRING, AUTUMN = dt.date(2030, 3, 30), dt.date(2030, 10, 26)
MERIT_ORDER = [Unit("base", curve=linear_curve(0, 100, 10)), Unit("peak", curve=linear_curve(0, 100, 200))]


def with_evening_peak(first, hours):
    """Four days in Berlin, whose second has so many `hours`. The peaker runs from 18:00 to 19:00."""
    case = Case(demand=np.zeros(72 + hours), units=MERIT_ORDER, start=first, time_zone="Europe/Berlin")
    return replace(case, demand=np.where(case.clock_periods % 24 == 18, 150, 50))


@pytest.mark.parametrize(("first", "hours"), [(SPRING, 23), (AUTUMN, 25)])
def test_days_and_price_forecasts_follow_the_local_clock(first, hours):
    market = Market(with_evening_peak(first, hours), "bandit", Settings(noise=0))
    for number, periods in enumerate([24, hours, 24, 24]):
        day = market.series.day(number)
        forecast = market.past.knowledge.history.forecast(day.forecast, day.case.clock_periods)
        (record,) = run(market, 1)
        peak = 18 + periods - 24
        assert (day.date, record.outcome.price.shape[1]) == (first + dt.timedelta(days=number), periods)
        assert np.flatnonzero(forecast[0] > 100).tolist() == [peak] == [record.benchmark.price.argmax()]
        assert record.benchmark.totals["true_cost"] == pytest.approx(500 * periods + 500 + 50 * 200)


@pytest.mark.parametrize("periods", [None, 6, 24, 30, 48])
@pytest.mark.parametrize("lookahead", [0, 6, 30])
@pytest.mark.parametrize("first", [SPRING, AUTUMN])
def test_no_day_looks_back_in_time_or_beyond_what_follows_it(first, periods, lookahead):
    case = Case(demand=np.arange(150.0), units=MERIT_ORDER, start=first, time_zone="Europe/Berlin")
    scenario = Scenario(case, Settings(noise=0, periods=periods, lookahead=lookahead), 0)
    days = [scenario.day(number) for number in range(len(scenario.starts))]
    settled = np.concatenate([day.case.demand[0, : day.periods] for day in days]).tolist()
    assert periods == 6 or settled == list(range(len(settled)))
    for day in days:
        cleared = day.case.demand[0].tolist()
        assert cleared == sorted(set(cleared))
        assert periods == 6 or len(cleared) == min(day.periods + lookahead, 150 - cleared[0])
        assert periods == 30 or cleared[0] == case.day_starts[case.day_index(day.date)]


def test_the_last_day_does_not_prepare_for_the_first():
    slow = Unit("slow", curve=linear_curve(0, 400, 30), ramp_up=20, must_run=True)
    units = [slow, Unit("cheap", curve=linear_curve(0, 50, 5)), Unit("peak", curve=linear_curve(0, 500, 500))]
    case = calendar([400, 50], units=units, state=initial_state(units, power={"slow": 400}))
    market = Market(case, settings=Settings(noise=0, burn_in=0))
    assert run(market, 2)[1].measures()["true_cost"] == pytest.approx(6000)
    readier = replace(market.past.midnight, state=case.state)
    assert market.cost_left(replace(market.past, midnight=readier)) == 0
    with pytest.warns(UserWarning, match="its calendar has ended"):
        market.step()


def test_the_burn_in_repeats_the_first_day_and_a_run_says_where_it_leaves_the_calendar():
    case = calendar([1.0, 2, 3, 4], units=MERIT_ORDER).window(80)
    scenario = Scenario(case, Settings(noise=0, date=dt.date(2030, 1, 2)), 0)
    assert [scenario.day(number).case.demand[0, [0, -1]].tolist() for number in range(-2, 3)] == [
        [1, 1],
        [1, 2],
        [2, 3],
        [3, 4],
        [1, 2],
    ]
    assert scenario.notes(3) == [
        "case: its calendar has no day before 2030-01-01, so the burn-in repeats that day",
        "case: its last 8 periods are less than an auction, and are not settled",
        "case: its calendar's last auction is that of 2030-01-03, so after day 2 of 3 the run starts again "
        "at 2030-01-01",
    ]
    assert Scenario(case, Settings(date=dt.date(2030, 1, 2), burn_in=1), 0).notes(1) == []
    assert "other 56 are not used" in Scenario(replace(case, start=None), Settings(), 0).notes(1)[0]
    with pytest.raises(InputError, match="ends 8 periods into the auction of 2030-01-04"):
        Scenario(case, Settings(date=dt.date(2030, 1, 4)), 0)


@pytest.mark.parametrize(("charge_limit", "least"), [(20, [0, 0, 240]), (4, [48, 144, 240])])
def test_a_final_level_is_due_at_the_end_and_stays_within_reach(charge_limit, least):
    store = Store("s", charge_limit=charge_limit, discharge_limit=20, capacity=240, final_level=240)
    case = calendar([100, 20, 20], units=MERIT_ORDER, stores=[store])
    records = run(Market(case, settings=Settings(noise=0, burn_in=0)), 3)
    assert [case.window(date=date).stores[0].final_level for date in case.dates] == least
    assert records[-1].outcome.state.level == pytest.approx([240])
    # Only what must be charged on the first day comes from the peaker.
    cost = 24 * 140 * 10 + least[0] * 200 + (240 - least[0]) * 10
    assert sum(record.measures()["true_cost"] for record in records) == pytest.approx(cost)
