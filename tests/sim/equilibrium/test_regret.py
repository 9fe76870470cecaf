"""Measured regret against enumeration, and its interval by simulation."""

from types import SimpleNamespace

import numpy as np
import pytest

from agents import Strategy
from benchmarks.games import entry, game_like_entry, regrets
from market import Case, Mode, Unit, linear_curve
from sim import Market, Settings
from sim.equilibrium import regret
from sim.equilibrium.deviations import PLAN_OPTIONS
from sim.equilibrium.regret import measure_regret
from tests.sim.test_model import run


def fixed(mode):
    return type("Fixed", (Strategy,), {"choose": lambda self, seen, learning: Mode(mode)})(None)


def measured(case, agents, settings, days):
    market = Market(case, agents, settings, learning=False)
    return measure_regret(market.auctioneer, run(market, days), settings)


@pytest.mark.parametrize("modes", [(0, 0, 0, 0), (0, 0, 2, 0), (0, 0, 2, 2), (2, 2, 0, 0), (1, 0, 0, 2)])
def test_on_entry_it_is_the_enumerated_regret(modes):
    found = measured(entry(), {2 + b: fixed(mode) for b, mode in enumerate(modes)}, Settings(noise=0), 2)
    assert found.interval()[0] == pytest.approx(regrets(entry(), (0, 0, *modes)))
    assert not found.placebo.any()


@pytest.mark.parametrize("seed", range(3))
def test_on_games_like_entry_it_is_the_enumerated_regret(seed):
    case = game_like_entry(seed)
    found = measured(case, "truthful", Settings(noise=0), 2)
    assert found.interval()[0] == pytest.approx(regrets(case, [0] * len(case.units)))
    assert found.gain.sum() > 0


def test_a_block_that_crashes_the_price_regrets_it():
    found = measured(entry(), {g: fixed(2) for g in (2, 3, 4)}, Settings(noise=0), 1)
    assert found.gain[0] == pytest.approx(regrets(entry(), (0, 0, 2, 2, 2, 0)))
    assert found.deviations[4].label() == "economic"


@pytest.mark.parametrize("seed", range(2))
def test_it_finds_nothing_in_a_convex_market(seed):
    rng = np.random.default_rng(seed)
    units = [Unit(f"g{g}", curve=linear_curve(0, rng.uniform(30, 60), rng.uniform(5, 80))) for g in range(4)]
    settings = Settings(noise=0.1, friction=0, lookahead=0, burn_in=0)
    found = measured(Case(demand=rng.uniform(30, 100, 2), units=units), "truthful", settings, 6)
    assert found.deviations == (None,) * 4
    assert not found.gain.any()


def test_the_interval_covers_and_the_choice_adds_no_bias(monkeypatch):
    """Options gain a known mean in heavy noise: 30 for 200 units, and 0 for 200 others."""
    means = np.repeat([30.0, 0.0], 200)

    class NoisyDay:
        def __init__(self, auctioneer, record, settings):
            self.record = record
            self.promise = np.zeros(len(means))
            self.noise = np.random.default_rng(record.day).normal(0, 20, (len(means), len(PLAN_OPTIONS)))

        def at_posted_prices(self, option):
            return np.ones(len(means))

        def gains(self, deviations, placebo=False):
            return np.array([[self.gain(*deviation.conducts[0]), 0] for deviation in deviations], float)

        def gain(self, g, option, above):
            return means[g] + self.noise[g, PLAN_OPTIONS.index(option)] if option in PLAN_OPTIONS else 0

    monkeypatch.setattr(regret, "Trial", NoisyDay)
    truthful = SimpleNamespace(mode=np.zeros(len(means)))
    case = SimpleNamespace(units=[SimpleNamespace(name=g, owner="") for g in range(len(means))])
    records = [SimpleNamespace(day=day, offers=truthful, case=case) for day in range(20)]
    found = measure_regret(None, records, Settings())
    _, low, high = found.interval()
    assert ((low <= means) & (means <= high))[:200].mean() == pytest.approx(0.95, abs=0.035)
    # The best of three means over ten days would be about 5.
    assert found.gain[:, 200:].mean() == pytest.approx(0, abs=1)
