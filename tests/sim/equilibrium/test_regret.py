"""Measured regret against enumeration, and its interval by simulation."""

from types import SimpleNamespace

import numpy as np
import pytest

from agents import Strategy
from benchmarks.games import entry, game_like_entry, regrets
from market import Action, Case, Mode, Unit, linear_curve
from sim import Market, Settings
from sim.deviations.menu import Entry
from sim.deviations.players import Player
from sim.deviations.prospects import Prospects
from sim.deviations.regret import measure_regret
from tests.cases import trap
from tests.sim.test_model import regret_of, run


def fixed(mode):
    return type("Fixed", (Strategy,), {"choose": lambda self, seen, learning: Mode(mode)})(None)


def measured(case, agents, settings, days):
    market = Market(case, agents, settings, learning=False)
    return regret_of(market, run(market, days))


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


def test_it_finds_the_gain_of_a_unit_without_loc():
    found = measured(trap(), "truthful", Settings(noise=0, friction=0), 2)
    assert found.gain[0] == pytest.approx([9000, 0, 0, 1000] + [0] * 9)
    assert found.deviations[3].label() == "self-commit all day"
    assert found.tried.all()


class NoisyDay:
    """Each of three entries gains a known mean, by unit, in heavy noise."""

    def __init__(self, day, means):
        self.record = SimpleNamespace(day=day)
        case = SimpleNamespace(units=[Unit("any", curve=linear_curve(0, 1, 1))] * len(means), periods=1)
        self.menu = SimpleNamespace(case=case, entries=(Entry(), *[Entry(Action(Mode.SELF_COMMIT))] * 3))
        self.promise = np.zeros(len(means))
        self.gain = means + np.random.default_rng(day).normal(0, 20, (4, len(means)))

    def prospects(self):
        is_open = np.ones(self.gain.shape, dtype=bool) & (np.arange(4) > 0)[:, None]
        return Prospects(is_open, is_open, *np.ones((3, *self.gain.shape)))

    def gains(self, changes, placebo=False, brief=False):
        taken = [self.gain[entry, g] * (above < 0) for ((g, entry, above),) in changes]
        return np.column_stack([taken, np.zeros(len(taken))])


def noisy_regret(means, days):
    players = [Player(str(g), (g,), False) for g in range(len(means))]
    return measure_regret([NoisyDay(day, means) for day in range(days)], players)


def test_the_interval_covers_and_the_choice_adds_no_bias():
    means = np.repeat([30.0, 0.0], 200)
    found = noisy_regret(means, 20)
    _, low, high = found.interval()
    assert ((low <= means) & (means <= high))[:200].mean() == pytest.approx(0.95, abs=0.035)
    # The best of three means over ten days would be about 5.
    assert found.gain[:, 200:].mean() == pytest.approx(0, abs=1)


def test_a_gain_that_few_days_cannot_tell_from_noise_is_said_to_be_possible():
    found = noisy_regret(np.full(200, 5.0), 6)
    missed = np.array([chosen is None for chosen in found.deviations])
    assert 20 < missed.sum() < 180
    assert (found.possible[missed] >= 5).mean() > 0.75
    assert not found.possible[~missed].any()
