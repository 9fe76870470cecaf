"""Controls on the learners: where the answer is known, they must find it."""

import tempfile

import numpy as np
import pytest
import torch

from agents.population import assign
from benchmarks.games import entry, share_left
from experiments import compare
from market import Mode
from sim import Market, MarketVecEnv, Settings
from sim.learning import algorithms
from sim.learning.training import train_population
from tests.cases import two_blocks
from tests.generated import random_case


def evaluated(agents, rule, seed, days):
    settings = Settings(rule=rule, noise=0, learners="block2")
    trained = train_population(two_blocks(), agents, settings, days, seed)
    market, costs = Market(two_blocks(), trained.strategies, settings, seed, learning=False), []
    for _ in range(5):
        market.step()
        costs.append(market.record.measures()["true_cost"])
    return costs


@pytest.mark.parametrize("rule", ["mp", "aic", "chp"])
@pytest.mark.parametrize("agents", ["ppo", "bandit"])
def test_block2_learns_to_displace_block1_just_where_that_pays(agents, rule):
    assert evaluated(agents, rule, 0, days=400) == pytest.approx([2100 if rule == "chp" else 2200] * 5)


@pytest.mark.parametrize("agents", ["a2c", "dqn"])
def test_other_algorithms_learn_it_too(agents):
    assert evaluated(agents, "mp", 0, days=600) == pytest.approx([2200] * 5)


@pytest.mark.parametrize("name", ["ppo", "a2c", "dqn"])
def test_the_stored_network_chooses_as_the_library_does(name):
    model = algorithms.build(name, MarketVecEnv(two_blocks()), days=10, seed=0)
    with torch.no_grad():
        for parameter in model.policy.parameters():
            parameter.normal_(0, 0.5)
    inputs = np.random.default_rng(0).normal(size=(200, *model.observation_space.shape)).astype(np.float32)
    chosen = algorithms.extract(model, {}).scores(inputs).argmax(axis=1)
    assert len(set(chosen)) > 1
    assert np.array_equal(chosen, model.predict(inputs, deterministic=True)[0])


def test_training_leaves_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    train_population(two_blocks(), "ppo", Settings(noise=0), 10, 0)
    assert not list(tmp_path.glob("SB3*"))


@pytest.mark.parametrize(("reward", "days"), [("benchmark", 21), ("counterfactual", 9), ("profit", 21)])
def test_training_repeats_and_resumes_from_its_journal(reward, days):
    case, journal = random_case(2, extended=True, network=True), {}

    def weights(**options):
        trained = train_population(
            case, "ppo@50%+bandit", Settings(rule="aic", reward=reward), days, 1, **options
        )
        assert len(trained.curve) == days
        return trained.policy.files()

    def interrupt():
        if len(journal) > 15:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        weights(journal=journal, after_day=interrupt)
    assert weights(journal=journal) == weights()


def test_a_policy_runs_under_another_rule_and_on_another_system():
    policy = train_population(two_blocks(), "ppo", Settings(noise=0, learners="block2"), 200, 0).policy
    market = Market(random_case(1), policy, Settings(rule="chp"))
    market.step()
    assert (market.record.offers.mode != Mode.ECONOMIC).any()


@pytest.mark.parametrize("agents", ["ppo", "bandit"])
def test_like_blocks_that_all_learn_reach_an_equilibrium_by_enumeration(agents):
    assert share_left(entry(), agents, seed=0) <= 0.1


def test_the_counterfactual_reward_holds_none_of_a_rivals_doing():
    """`block2` pushes `block1` out, whose own choice changes nothing. `base` only pays the friction."""
    rewards = {}
    for reward in ("benchmark", "counterfactual"):
        market = Market(
            two_blocks(), "self-schedule", Settings(noise=0, learners="base,block2", reward=reward)
        )
        market.step()
        rewards[reward] = market.rewards
    assert rewards["benchmark"] == pytest.approx([-0.001, 0, -1500 / 2500, 1400 / 2500 - 0.001])
    assert rewards["counterfactual"] == pytest.approx([-0.001, 0, 0, 1400 / 2500 - 0.001])


@pytest.mark.parametrize(("learners", "warned"), [("block2", True), ("block1", False)])
def test_results_warn_when_learning_leaves_generators_worse_off(learners, warned, tmp_path):
    """`block2` gains 1,400 by taking 1,500 from `block1`."""
    settings = {
        "rules": "mp",
        "agents": "bandit",
        "noise": 0,
        "train_days": 100,
        "days": 2,
        "seeds": 1,
        "regret_days": 0,
    }
    results = compare(
        two_blocks(), learners=learners, out=tmp_path / "out", workers=1, progress=False, **settings
    )
    assert ("earn less than when all offer at cost" in str(results)) == warned


def test_a_loss_within_the_seeds_spread_brings_no_warning(tmp_path):
    """A quarter of the fleet is one unit, which is `block2` on one of these seeds only."""
    case = two_blocks()
    seed_of = {case.units[min(assign(case, "bandit", ["25%"], seed))].name: seed for seed in range(20)}
    results = compare(
        case,
        rules="mp",
        agents="bandit",
        learners="25%",
        seeds=[seed_of["block2"], seed_of["block1"]],
        noise=0,
        train_days=100,
        days=2,
        regret_days=0,
        out=tmp_path / "out",
        workers=1,
        progress=False,
    )
    profit = results.summary().query("measure == 'generator_profit' and agents == 'bandit'")
    assert profit["effect"].item() == pytest.approx(-50)
    assert "earn less than when all offer at cost" not in str(results)
