import json

import numpy as np
import pytest

from agents import Policy
from agents.features import FEATURES
from agents.forecast import PriceHistory
from agents.population import assign
from agents.registry import find_strategy
from market import InputError, Mode, read_case
from sim import Market, Settings
from tests.cases import two_blocks


def test_a_forecast_follows_days_with_a_like_load_and_ignores_a_spike():
    history = PriceHistory.of_day(np.array([[20.0]]), np.array([100.0]))
    for price, load in [(50, 200), (20, 101), (10_000, 199), (50, 201), (20, 99), (50, 200)]:
        history = history.after(np.array([[price]]), np.array([load]))
    assert [history.forecast(np.array([load])).item() for load in (100, 200)] == [20, 50]


def test_populations():
    demo = read_case("demo")
    names = [unit.name for unit in demo.units]
    assert [names[g] for g in assign(demo, "bandit", ("coal", "cc_1"), 0)] == [
        "coal_1",
        "coal_2",
        "coal_3",
        "cc_1",
    ]
    quarter, half = (set(assign(demo, "bandit", (share,), 4)) for share in ("25%", "50%"))
    assert (len(quarter), len(half), quarter < half) == (5, 10, True)
    mixed = list(assign(demo, "bandit@coal+threshold@25%+truthful", None, 0).values())
    assert [mixed.count(name) for name in ("bandit", "threshold", "truthful")] == [3, 5, 12]
    with pytest.raises(InputError, match="did you mean 'nuclear'"):
        assign(demo, "bandit", ("nuclaer",), 0)


def test_a_users_own_strategy(tmp_path):
    (tmp_path / "greedy.py").write_text(
        "from agents import Strategy\n"
        "class Greedy(Strategy):\n"
        "    def __init__(self, rng, *, least=1000.0):\n"
        "        self.least = least\n"
        "    def choose(self, seen, learning):\n"
        "        return 2 if seen.last_loc > self.least else 0\n"
        "strategy = Greedy\n"
    )
    modes = []
    for options in ("", ":least=1500"):
        market = Market(two_blocks(), f"{tmp_path / 'greedy.py'}{options}", Settings(noise=0))
        market.step()
        modes.append(market.record.offers.mode.tolist())
    assert modes == [[0, 0, 0, 2], [0, 0, 0, 0]]


def test_an_unknown_strategy_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'bandit'"):
        find_strategy("bandits")


@pytest.fixture
def folder(tmp_path):
    """A policy that self-schedules just when it had a LOC."""
    weight = np.zeros((3, len(FEATURES)), dtype=np.float32)
    weight[2, FEATURES.index("last_loc")] = 1
    Policy(((weight, np.array([0.1, 0, 0], dtype=np.float32)),)).save(tmp_path)
    return tmp_path


def test_a_stored_policy_acts(folder):
    market = Market(two_blocks(), str(folder), Settings(noise=0))
    market.step()
    assert market.record.offers.mode.tolist() == [0, 0, 0, 2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "newer"),
        ({"sha256": "0"}, "damaged"),
        ({"activation": "eval"}, "damaged"),
        ({"inputs": []}, "damaged"),
    ],
)
def test_a_policy_that_cannot_be_used_says_why(folder, change, message):
    description = folder / "policy.json"
    description.write_text(json.dumps(json.loads(description.read_text()) | change))
    with pytest.raises(InputError, match=message):
        Policy.load(folder)


def test_a_bandit_whose_first_try_lost_goes_back_to_its_costs():
    bandit = find_strategy("bandit")(np.random.default_rng(0))
    bandit.learn(None, Mode.SELF_SCHEDULE, -1.0)
    assert bandit.choose(None, learning=False) == Mode.ECONOMIC


@pytest.mark.parametrize("agents", ["threshold+bandit@block2", "bandit@block2+threshold"])
def test_a_group_without_names_takes_the_rest_wherever_it_stands(agents):
    assert list(assign(two_blocks(), agents, None, 0).values()) == ["threshold"] * 3 + ["bandit"]
