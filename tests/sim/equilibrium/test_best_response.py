"""The reference ends where enumeration finds nothing left to gain."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.games import entry, game_like_entry, regrets
from market import Mode, Offers
from sim import Market, Settings
from sim.auctioneer import Tender
from sim.equilibrium import best_response
from sim.equilibrium.best_response import Players, respond
from tests.cases import two_blocks
from tests.generated import random_case
from tests.sim.test_model import run


@pytest.mark.parametrize("game", range(-1, 4))
def test_it_leaves_no_regret_by_enumeration(game):
    case = entry() if game < 0 else game_like_entry(game)
    (record,) = run(Market(case, "best-response", Settings(noise=0), seed=game + 1), 1)
    assert regrets(case, [0] * len(case.units)).sum() > 500
    assert regrets(case, record.offers.mode).sum() == 0
    assert record.measures()["rounds"] >= 1
    assert record.measures()["unsettled"] == 0


@pytest.mark.parametrize(("rule", "cost"), [("mp", 2200), ("chp", 2100)])
def test_two_blocks(rule, cost):
    (record,) = run(Market(two_blocks(), "best-response", Settings(rule=rule, noise=0)), 1)
    assert record.measures()["true_cost"] == pytest.approx(cost)


def test_friction_above_the_gain_keeps_everyone_truthful():
    (record,) = run(Market(two_blocks(), "best-response", Settings(noise=0, friction=0.6)), 1)
    assert not record.offers.mode.any()


def test_it_knows_the_forecast_and_not_the_day():
    """With a forecast that knows nothing, other draws leave the first day's offers as they were."""
    records = []
    for key in (1, 2):
        market = Market(entry(), "best-response", Settings(noise=0.02, forecast_error=1))
        market.series.weather.key, market.series.weather.shocks = (key,), {}
        records += run(market, 1)
    assert records[0].case.demand.item() != records[1].case.demand.item()
    assert records[0].offers.mode.any()
    assert np.array_equal(records[0].offers.mode, records[1].offers.mode)


def test_a_cycle_is_reported_and_its_offers_take_turns(monkeypatch):
    """`block2` is made to go in and out."""
    case = two_blocks()
    market = Market(case, settings=Settings(noise=0))

    def switch(auctioneer, days, players, content):
        (day,) = days
        mode = Mode.ECONOMIC if day.clearing.offers.mode[3] else Mode.SELF_SCHEDULE
        return [day.following(day.ask(day.clearing.offers.with_unit(3, mode, [1], [50])))]

    monkeypatch.setattr(best_response, "_round", switch)
    found = respond(
        market.auctioneer,
        [Tender(case, Offers.truthful(case))],
        Players(np.arange(4), 8, np.zeros(4), market.action_set, ()),
    )
    assert found.measures() == pytest.approx({"rounds": 2, "unsettled": 1, "cycle_cost_range": 100})
    assert [found.on_day(day).mode[3] for day in range(3)] == [0, 2, 0]


def test_it_resumes_from_its_journal_without_a_solver(monkeypatch):
    case, journal = replace(random_case(4, units=5), products=()), {}

    def measures():
        market = Market(case, "best-response", Settings(rule="aic"), journal=journal)
        return [record.measures() for record in run(market, 2)]

    first = measures()
    monkeypatch.setattr("highspy.Highs", None)
    assert measures() == first
