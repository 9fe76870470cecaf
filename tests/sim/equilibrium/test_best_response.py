"""Iterated best response ends where enumeration finds nothing left to gain."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.games import entry, game_like_entry, regrets
from sim import Market, Settings
from sim.deviations.evaluator import Evaluator
from tests.cases import trap, two_blocks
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


def test_it_finds_the_gain_of_a_unit_without_loc():
    for record in run(Market(trap(), "best-response", Settings(noise=0.002, learners="small")), 3):
        assert record.offers.deviates.nonzero()[0].tolist() == [3]
        assert record.outcome.profit[3] == pytest.approx(1000)


def test_a_cycle_is_reported_and_its_offers_take_turns(monkeypatch):
    """`block2` is made to go in and out."""

    def restless(game, offers, deviation):
        return 9.0 * deviation.applied(game.case, offers).differing(offers)[3]

    for name in ("screen", "confirm"):
        monkeypatch.setattr(Evaluator, name, restless)
    records = run(Market(two_blocks(), "best-response", Settings(noise=0, learners="block2")), 3)
    assert records[0].responses == pytest.approx({"rounds": 1, "unsettled": 1, "cycle_cost_range": 100})
    assert [record.offers.mode[3] for record in records] == [0, 2, 0]


def test_it_resumes_from_its_journal_without_a_solver(monkeypatch):
    case, journal = replace(random_case(4, periods=3, units=4), products=()), {}

    def measures():
        market = Market(case, "best-response", Settings(rule="aic"), journal=journal)
        return [record.measures() for record in run(market, 2)]

    first = measures()
    monkeypatch.setattr("highspy.Highs", None)
    assert measures() == first
