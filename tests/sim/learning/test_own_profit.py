"""Learners that know only what a generator knows."""

import json

import numpy as np
import pytest
import torch

from agents import Policy
from benchmarks.games import entry, game_like_trap, share_left
from benchmarks.unlearning import before_and_after
from market import Mode
from sim import Market, MarketVecEnv, Settings
from sim.auctions.auctioneer import Auctioneer
from sim.deviations.evaluator import Evaluator
from sim.learning import algorithms
from sim.learning.training import train_population
from tests.cases import two_blocks
from tests.generated import random_case
from tests.sim.test_model import run


@pytest.mark.parametrize("agents", ["ppo", "bandit"])
@pytest.mark.parametrize("case", [entry(), game_like_trap(2)], ids=["entry", "trap"])
def test_they_leave_at_most_a_tenth_of_the_enumerated_gains(case, agents):
    assert share_left(case, agents, seed=0, days=400, reward="profit") <= 0.1


@pytest.mark.parametrize("agents", ["a2c", "dqn"])
def test_the_other_algorithms_learn_to_displace_block1(agents):
    settings = Settings(noise=0, learners="block2", reward="profit")
    trained = train_population(two_blocks(), agents, settings, 300, 0)
    records = run(Market(two_blocks(), trained.policy, settings, learning=False), 3)
    assert [record.outcome.profit[3] for record in records] == pytest.approx([1400] * 3)


@pytest.mark.parametrize("agents", ["ppo", "bandit"])
@pytest.mark.parametrize(("name", "learners"), [("convex", ("g1", "g3")), ("two blocks", ("base", "peak"))])
def test_where_nothing_pays_they_end_truthful_from_a_first_policy_that_is_not(name, learners, agents):
    assert before_and_after(name, agents, 600 if agents == "ppo" else 300, seed=0, learners=learners) == (
        2,
        0,
    )


def test_each_episode_begins_in_the_truthful_market():
    env = MarketVecEnv(two_blocks(), Settings(noise=0, learners="block2"), days=2, version=1)
    first = env.reset()
    env.step(np.array([2]))
    observations, _, _, (info,) = env.step(np.array([2]))
    assert np.array_equal(observations, first)
    assert not np.array_equal(info["terminal_observation"], first[0])


def test_training_clears_one_auction_a_day_and_asks_no_counterfactual(monkeypatch):
    cleared, clearing = [], Auctioneer.clearing
    monkeypatch.setattr(Auctioneer, "clearing", lambda *args: cleared.append(args[1]) or clearing(*args))
    monkeypatch.setattr(Evaluator, "counterfactuals", None)
    settings = Settings(reward="profit", burn_in=1)
    curve = train_population(random_case(2), "ppo@50%+bandit:explore=1", settings, 6, 0).curve
    assert len(cleared) == 1 + 6 + 1  # The burn-in, the days, and the benchmark of the curve's first.
    assert [np.isnan(row["benchmark_cost"]) for row in curve] == [False] + [True] * 5


def test_evaluation_records_the_same_days_whatever_the_reward():
    days = [
        [
            record.measures()
            for record in run(Market(random_case(2), "self-commit", Settings(reward=reward)), 3)
        ]
        for reward in ("profit", "benchmark")
    ]
    assert days[0] == days[1]


def test_the_stored_policy_is_the_librarys_own_and_keeps_its_plans(tmp_path):
    model = algorithms.build("ppo", MarketVecEnv(two_blocks(), version=1), days=10, seed=0)
    with torch.no_grad():
        for parameter in model.policy.parameters():
            parameter.normal_(0, 0.5)
    algorithms.extract(model, {}).save(tmp_path)
    policy = Policy.load(tmp_path)
    inputs = np.random.default_rng(0).normal(size=(200, len(policy.inputs))).astype(np.float32)
    assert np.array_equal(policy.scores(inputs).argmax(axis=1), model.predict(inputs, deterministic=True)[0])
    assert policy.choices[3:] == ((Mode.SELF_COMMIT, "over the peak"), (Mode.SELF_SCHEDULE, "full output"))
    assert json.loads((tmp_path / "policy.json").read_text())["version"] == 3
