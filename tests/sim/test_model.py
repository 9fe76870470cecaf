import datetime
from dataclasses import fields, replace

import numpy as np
import pytest

from agents import Strategy
from market import (
    Bid,
    Case,
    Effort,
    InputError,
    Mode,
    Offers,
    Renewable,
    Schedule,
    Store,
    Unit,
    clear,
    initial_state,
    linear_curve,
    read_case,
    violations,
)
from market.case.midnight import final_state, starting_from
from sim import Market, Settings
from sim.auctions import auctioneer
from sim.deviations.regret import Trial, measure_regret
from sim.scenario import Scenario
from tests.cases import two_blocks
from tests.generated import random_case, random_offers

BLIND = Settings(noise=0, lookahead=0, burn_in=0)


def regret_of(market, records):
    trials = [Trial(market.evaluator(record), record, market.action_set) for record in records]
    return measure_regret(trials, market.ownership.players())


def run(market, days):
    records = []
    for _ in range(days):
        market.step()
        records.append(market.record)
    return records


@pytest.mark.parametrize("seed", range(40))
def test_two_days_in_a_row_break_no_limit_across_midnight(seed):
    day = replace(
        random_case(seed, periods=4, extended=seed % 2 == 0, network=seed % 5 == 0),
        blocks=(),
        availability={},
    )
    first = clear(day, random_offers(np.random.default_rng(seed), day)).schedule
    next_day = starting_from(day, final_state(day, first))
    second = clear(next_day, random_offers(np.random.default_rng(seed + 1), next_day)).schedule
    both = Schedule(
        *(np.concatenate([getattr(s, f.name) for s in (first, second)], axis=-1) for f in fields(Schedule))
    )
    assert violations(day.map_series(lambda series: np.concatenate([series, series], axis=-1)), both) == []


def test_hours_in_status_add_up_over_days():
    units = [
        Unit("slow", curve=linear_curve(10, 50, 90), min_up=7),
        Unit("cheap", curve=linear_curve(0, 50, 5)),
    ]
    case = Case(
        demand=[30, 30], units=units, state=initial_state(units, power={"slow": 10}, hours={"slow": 2})
    )
    records = run(Market(case, settings=BLIND), 4)
    assert np.concatenate([record.outcome.on[0] for record in records]).tolist() == [True] * 5 + [False] * 3


def test_a_unit_that_cannot_stop_in_time_for_an_outage_trips_at_midnight():
    units = [
        Unit("slow", curve=linear_curve(10, 50, 5), ramp_down=5),
        Unit("dear", curve=linear_curve(0, 50, 90)),
    ]
    case = Case(demand=[40] * 3, units=units, availability={"slow": [0, 50, 50]})
    records = run(Market(case, settings=BLIND), 2)
    assert [record.outcome.power[0].tolist() for record in records] == [[0, 40, 40]] * 2
    assert [record.measures()["derated_power"] for record in records] == [0, 25]
    held_on = replace(case, units=[replace(units[0], min_up=3), units[1]])
    assert [r.measures()["tripped_units"] for r in run(Market(held_on, settings=BLIND), 2)] == [0, 1]


def test_a_store_carries_its_level_and_a_look_ahead_fills_it_for_tomorrow():
    units = [Unit("cheap", curve=linear_curve(0, 50, 10)), Unit("dear", curve=linear_curve(0, 50, 90))]
    case = Case(
        demand=[70, 20], units=units, stores=[Store("lake", discharge_limit=20, charge_limit=20, capacity=20)]
    )
    blind, ahead = (run(Market(case, settings=replace(BLIND, lookahead=n)), 2) for n in (0, 2))
    assert [record.outcome.totals["true_cost"] for record in blind] == pytest.approx([2500, 2500])
    assert ahead[1].case.state.level == pytest.approx([20])
    assert ahead[0].outcome.totals["true_cost"] == pytest.approx(2700)


@pytest.mark.parametrize("rule", ["mp", "chp", "aic", "elmp", "mmwp-elmp"])
@pytest.mark.parametrize("seed", range(6))
def test_every_feature_runs_over_days_with_learners(seed, rule):
    case = random_case(seed, extended=True, network=seed % 2 == 0)
    settings = Settings(rule=rule, lookahead=seed % 3, periods=5)
    for record in run(Market(case, "bandit:explore=0.7", settings, seed), 3):
        measures = record.measures()
        assert np.isfinite(list(measures.values())).all()
        assert 0 <= measures["displacing_share"] <= measures["self_scheduled_share"] + 1e-12 <= 1 + 1e-9
        assert not record.outcome.uplift[: len(case.units)][record.offers.mode > 0].any()


def test_same_seed_same_result_whatever_is_cached(monkeypatch):
    def results(seed, journal=None):
        return [
            r.measures()
            for r in run(Market(read_case("demo"), "bandit", Settings(rule="aic"), seed, journal=journal), 3)
        ]

    journal = {}
    first = results(3, journal)
    assert results(3) == first
    assert results(4) != first
    monkeypatch.setattr(auctioneer, "_clearings", auctioneer.Recent(room=0))
    assert results(3) == first
    monkeypatch.setattr(auctioneer, "clear_valid", None)  # A replay needs no solver.
    assert results(3, journal) == first


def test_what_is_cached_cannot_be_changed_in_place():
    market = Market(two_blocks(), settings=Settings(noise=0))
    (record,) = run(market, 1)
    arrays = [value for value in vars(record.outcome).values() if isinstance(value, np.ndarray)]
    assert [array.flags.writeable for array in arrays] == [False] * 15
    with pytest.raises(ValueError, match="read-only"):
        record.outcome.price[...] /= 2
    market.observations[...] = 0
    assert market.observations.any()
    assert run(market, 1)[0].measures() == record.measures()


def test_the_benchmark_is_the_truthful_run_of_the_same_seed():
    case = random_case(3, periods=8)
    learners, truthful = (run(Market(case, agents, seed=5), 4) for agents in ("self-schedule", "truthful"))
    assert any(record.offers.on.any() for record in learners)
    assert [r.of_benchmark.measures() for r in learners] == [r.measures() for r in truthful]


def test_without_noise_burn_in_and_look_ahead_the_first_day_is_the_case():
    case = read_case("demo")
    (record,) = run(Market(case, settings=BLIND), 1)
    assert record.measures()["true_cost"] == clear(case).cost


@pytest.mark.parametrize(
    ("learners", "cost", "price", "share", "displacing"),
    [("block2", 2200, 50, 50, 50), ("block1", 2100, 50, 50, 0), ("block1,block2", 2300, 10, 100, 50)],
)
def test_two_blocks(learners, cost, price, share, displacing):
    (record,) = run(Market(two_blocks(), "self-schedule", Settings(noise=0, learners=learners)), 1)
    measures = record.measures()
    assert (measures["true_cost"], measures["benchmark_cost"], measures["mean_price"]) == pytest.approx(
        (cost, 2100, price)
    )
    assert (measures["self_scheduled_share"], measures["displacing_share"]) == pytest.approx(
        (share / 120, displacing / 120)
    )


@pytest.mark.parametrize(
    ("rule", "uplift", "acts"), [("mp", "make-whole", True), ("mp", "loc", False), ("chp", "none", False)]
)
def test_threshold_acts_on_loc_that_is_not_paid(rule, uplift, acts):
    (record,) = run(
        Market(two_blocks(), "threshold", Settings(rule=rule, uplift=uplift, noise=0, learners="block2")), 1
    )
    assert (record.offers.mode[3] == Mode.SELF_SCHEDULE) == acts


def test_an_owner_is_rewarded_on_its_portfolio():
    case = two_blocks()
    case = replace(
        case, units=[replace(u, owner="firm") if u.name.startswith("block") else u for u in case.units]
    )
    gains = []
    for portfolio in (False, True):
        market = Market(case, "self-schedule", Settings(noise=0, learners="block2", portfolio=portfolio))
        market.step()
        gains.append(market.rewards[3] * 50 * 50 * (1 + portfolio))
    friction = 0.001 * 50 * 50
    assert gains == pytest.approx([1400 - friction, 1400 - 1500 - friction])


class Spy(Strategy):
    def choose(self, seen, learning):
        return Mode.ECONOMIC


def first_observations(case, settings, seed=0):
    return Market(case, Spy, settings, seed).observations


def test_no_observation_holds_the_future():
    """With a forecast that knows nothing, today's draws must not show; nor may any later series."""
    week = replace(read_case("demo").map_series(lambda x: np.tile(x, 5)), start=datetime.date(2030, 1, 1))
    settings = Settings(date=datetime.date(2030, 1, 3), forecast_error=1)
    other_future = replace(week, demand=week.demand * np.where(np.arange(120) >= 78, 0.8, 1))
    assert np.array_equal(first_observations(week, settings), first_observations(other_future, settings))
    assert not np.array_equal(
        first_observations(week, settings),
        first_observations(replace(week, demand=week.demand * 0.9), settings),
    )

    market = Market(week, Spy, settings)
    seen, load = market.observations, market.today.demand
    market.series.weather.key, market.series.weather.shocks = (99,), {}
    assert not np.allclose(market.today.demand, load)
    assert np.array_equal(market.observations, seen)


def test_no_observation_holds_a_rivals_private_data():
    """The rival's costs and limits change in ways that move no price."""
    case = two_blocks()
    rival = replace(case.units[2], curve=linear_curve(50, 50, 15), startup=((0, 40),), min_down=3)
    changed = replace(case, units=[*case.units[:2], rival, case.units[3]])
    before, after = (first_observations(c, Settings(noise=0)) for c in (case, changed))
    assert np.array_equal(before[[0, 1, 3]], after[[0, 1, 3]])
    assert not np.array_equal(before[2], after[2])


def test_loc_can_be_hidden():
    shown, hidden = (Market(two_blocks(), Spy, Settings(noise=0, hide_loc=hide)) for hide in (False, True))
    assert (shown.observations[3] == 1400).sum() == 5  # The four of LOC, and the plan's profit.
    assert (hidden.observations[3] == 1400).sum() == 1


def test_noise_has_the_stated_size_and_runs_across_midnight():
    case = read_case("demo")
    scenario = Scenario(case, Settings(noise=0.05, lookahead=0), seed=1)
    days = [scenario.day(number) for number in range(600)]
    ratio = np.array([day.case.demand[0] / case.demand[0] for day in days])
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.05), abs=0.005)
    assert np.corrcoef(ratio[:-1, -1], ratio[1:, 0])[0, 1] == pytest.approx(0.92, abs=0.03)
    assert all(
        (day.case.renewables[0].maximum <= case.renewables[0].maximum.max() + 1e-9).all() for day in days
    )


def test_training_never_sees_the_evaluated_days():
    calendar = Case(
        demand=np.repeat(np.arange(1.0, 11), 24), units=two_blocks().units, start=datetime.date(2030, 1, 1)
    )
    settings = Settings(noise=0, date=datetime.date(2030, 1, 9))

    def loads(scenario, days):
        return [scenario.day(number).case.demand[0, 0] for number in range(days)]

    assert loads(Scenario(calendar, settings, 0), 3) == [9, 10, 1]
    assert set(loads(Scenario(calendar, settings, 0, training=True, held_out=3), 30)) == set(range(2, 9))
    noisy = Settings()
    assert not set(loads(Scenario(two_blocks(), noisy, 0), 50)) & set(
        loads(Scenario(two_blocks(), noisy, 0, training=True), 50)
    )


def test_a_start_is_kept_only_within_the_gap():
    from market.clearing import clear_valid

    case, dearer = two_blocks(), np.array([[1], [1], [0], [1]], dtype=bool)
    costs = [clear_valid(case, Offers.truthful(case), Effort(gap), dearer).cost for gap in (0.3, 0.01)]
    assert costs == pytest.approx([2200, 2100])


@pytest.mark.parametrize(
    "wrong", [{"noise": -1}, {"noise": float("nan")}, {"lookahead": -1}, {"periods": 0}, {"gap": 2}]
)
def test_wrong_settings_are_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Settings(**wrong)


def calendar(loads, **more):
    return Case(demand=np.repeat(loads, 24), start=datetime.date(2030, 1, 1), **more)


def test_long_auctions_start_on_the_date_asked_for():
    case = calendar([10.0, 20, 30], units=two_blocks().units)
    day = Scenario(case, Settings(noise=0, periods=48, date=datetime.date(2030, 1, 2)), 0).day(0)
    assert day.case.demand[0, ::24].tolist()[:2] == [20, 30]


def test_a_derated_unit_drops_at_midnight_and_runs_on():
    slow = Unit("slow", curve=linear_curve(40, 100, 5), ramp_down=10, must_run=True)
    units = [slow, Unit("dear", curve=linear_curve(0, 100, 50))]
    state = initial_state(units, power={"slow": 100})
    case = calendar([100.0, 100], units=units, state=state, availability={"slow": np.repeat([100, 60], 24)})
    blind, ahead = (run(Market(case, settings=replace(BLIND, lookahead=n)), 2)[1] for n in (0, 6))
    assert blind.outcome.power[0] == pytest.approx([60] * 24)
    assert blind.derated.tolist() == pytest.approx([30, 0])
    assert ahead.measures()["derated_power"] == 0


def test_a_store_that_was_filled_may_be_emptied_on_a_later_day():
    lake = Store("lake", discharge_limit=10, charge_limit=10, capacity=40)
    wind = Renewable("wind", maximum=np.repeat([99, 0], 24), cost=-5)
    case = calendar([20.0, 20], units=two_blocks().units, stores=[lake], renewables=[wind])
    levels = [record.outcome.state.level.item() for record in run(Market(case, settings=BLIND), 2)]
    assert levels == pytest.approx([40, 0])


def test_with_a_look_ahead_the_gap_is_a_share_of_the_settled_cost():
    market = Market(read_case("demo"), settings=Settings(periods=12, lookahead=12, gap=0.01))
    (record,) = run(market, 1)
    clearing, measures = clear(record.case, effort=market.auctioneer.effort), record.measures()
    assert measures["gap"] * measures["true_cost"] == pytest.approx(clearing.cost - clearing.bound)
    assert 0 < measures["gap"] <= 0.01


@pytest.mark.parametrize("seed", range(3))
def test_an_offer_that_changes_nothing_keeps_the_benchmarks_schedule_on_a_day_that_needs_a_search(seed):
    """The demo's nuclear plant must run in any case."""
    market = Market(read_case("demo"), "self-commit", Settings(rule="aic", learners="nuclear"), seed)
    for _ in range(10):
        market.step()
        assert np.array_equal(market.record.outcome.on, market.record.benchmark.on)


def test_what_a_buyer_takes_besides_is_not_displaced_output():
    units = [Unit("cheap", curve=linear_curve(0, 10, 10)), Unit("dear", curve=linear_curve(0, 50, 90))]
    case = Case(demand=[10], units=units, bids=[Bid("buyer", side="buy", quantity=[40], price=[5])])
    market = Market(case, settings=Settings(noise=0))
    market.step()
    offers = Offers([0, Mode.SELF_SCHEDULE], [[0], [1]], [[0], [50]])
    auction = auctioneer.AuctionInput(market.record.case, offers)
    record = replace(market.record, auction=auction, outcome=market.auctioneer.run(auction))
    assert record.outcome.power[:, 0] == pytest.approx([0, 50, -40])
    assert record.measures()["displaced_energy"] == pytest.approx(10)


def test_a_case_and_a_date_may_be_text():
    assert len(Market("demo", settings=Settings(periods=2)).today.units) == 20
    assert Settings(date="2020-01-02").date == datetime.date(2020, 1, 2)
