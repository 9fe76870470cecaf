import gymnasium
import mesa
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test
from stable_baselines3.common import env_checker

from market import InputError, Mode
from sim import Market, MarketEnv, MarketVecEnv, ParallelMarketEnv, Settings
from tests.cases import trap, two_blocks
from tests.generated import random_case

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(("name", "inputs", "actions"), [("Unravel-v0", 23, 3), ("Unravel-v1", 29, 5)])
def test_the_registered_environments_pass_both_checkers(name, inputs, actions):
    env = gymnasium.make(name, case=random_case(1), render_mode=None).unwrapped
    assert (env.observation_space.shape, env.action_space.n) == ((inputs,), actions)
    check_env(env)
    env_checker.check_env(env)


def test_the_parallel_environment_passes_pettingzoos_tests():
    parallel_api_test(ParallelMarketEnv(random_case(1), days=5), num_cycles=12)
    parallel_seed_test(lambda: ParallelMarketEnv(random_case(1), days=5, version=1), num_cycles=5)


def test_the_parallel_environments_state_is_everyones_observation():
    env = ParallelMarketEnv(two_blocks())
    env.reset(seed=0)
    observations, *_ = env.step(dict.fromkeys(env.agents, Mode.SELF_COMMIT))
    assert env.state() in env.state_space
    assert np.array_equal(env.state(), np.concatenate(list(observations.values())))
    with pytest.raises(InputError, match="'peak' has none"):
        env.step({"base": 0})


@pytest.mark.parametrize("action", [1.9, -1, 3, np.nan, "1", None, [1, 2]])
def test_an_action_that_is_none_of_the_numbers_is_refused(action):
    env = MarketEnv(two_blocks())
    env.reset(seed=0)
    with pytest.raises(InputError, match="whole number from 0 to 2"):
        env.step(action)


def test_each_reset_of_the_vector_environment_starts_other_days_until_it_is_seeded():
    env = MarketVecEnv(random_case(1), seed=3)
    first = [env.reset().tobytes() for _ in range(3)]
    assert len(set(first)) == 3
    env.seed(3)
    assert [env.reset().tobytes() for _ in range(3)] == first


def test_version_1_rewards_own_profit_and_lets_a_unit_without_loc_move_the_price():
    """`small` plans nothing at the price of 10. Over the peak it earns 25 × (100 − 60), of 25 × 60."""
    env = gymnasium.make("Unravel-v1", case=trap(), learner="small", settings=Settings(noise=0))
    env.reset(seed=0)
    assert [env.step(action)[1] for action in (0, 1, 3)] == pytest.approx([0, 0, 20 * (1000 / 1500 - 0.001)])


def test_version_1_shows_upward_loc_and_the_last_action():
    env = MarketEnv(two_blocks(), "block2", Settings(noise=0, actions="all"), version=1)
    names = env.core.inputs_named
    seen = [
        dict(zip(names, row, strict=True)) for row in (env.reset(seed=0)[0], env.step(2)[0], env.step(3)[0])
    ]
    assert [day["last_upward_loc"] > 0 for day in seen] == [True, False, True]
    assert [day["last_self_scheduled_share"] for day in seen] == [0, 1, 0]
    assert [day["last_markup"] > 0 for day in seen] == [False, False, True]


def test_mesas_batch_run_has_each_days_and_each_agents_measures():
    settings = [Settings(rule=rule, noise=0, learners="block2") for rule in ("mp", "chp")]
    parameters = {"case": [two_blocks()], "agents": "threshold", "settings": settings}
    rows = mesa.batch_run(Market, parameters, max_steps=2, data_collection_period=1, display_progress=False)
    mp = [row for row in rows if row["settings"].rule == "mp"]
    assert [row["Step"] for row in mp] == [0, 1, 2]
    assert [row["true_cost"] for row in mp] == pytest.approx([np.nan, 2200, 2100], nan_ok=True)
    assert [(row["unit_name"], row["unit_offer"]) for row in mp[1:]] == [
        ("block2", "self-schedule"),
        ("block2", "economic"),
    ]
    assert [row["unit_profit"] for row in mp[1:]] == pytest.approx([1400, 0])
    assert not any(np.isnan(value) for value in mp[1].values() if isinstance(value, float))


def test_a_market_without_a_seed_draws_one_that_repeats_it():
    drawn = Market(two_blocks(), seed=None)
    again = Market(two_blocks(), seed=drawn.run_seed)
    drawn.step()
    again.step()
    assert drawn.record.measures()["true_cost"] == again.record.measures()["true_cost"]


def test_an_environment_collects_nothing_that_grows_with_its_days():
    env = MarketEnv(two_blocks())
    env.reset(seed=0)
    env.step(0)
    assert env.core.market.datacollector.get_model_vars_dataframe().empty


def test_the_reward_is_the_gain_over_the_benchmark():
    env = MarketEnv(two_blocks(), "block2", Settings(noise=0), days=2)
    env.reset(seed=0)
    steps = [env.step(mode) for mode in (Mode.SELF_SCHEDULE, Mode.ECONOMIC)]
    assert [step[1] for step in steps] == pytest.approx([20 * (1400 / 2500 - Settings.friction), 0])
    assert [step[4]["profit"] for step in steps] == pytest.approx([1400, 0])
    assert [step[3] for step in steps] == [False, True]


def test_the_vector_environments_slots_share_one_market_and_bootstrap():
    env = MarketVecEnv(two_blocks(), Settings(noise=0, learners="block1,block2"), days=2)
    assert env.reset().shape == (2, *env.observation_space.shape)
    _, _, done, infos = env.step(np.array([2, 2]))
    assert [info["profit"] for info in infos] == pytest.approx([-500, -600])
    assert not done.any()
    observations, _, done, infos = env.step(np.array([0, 0]))
    assert done.all()
    assert all(info["TimeLimit.truncated"] for info in infos)
    assert np.array_equal([info["terminal_observation"] for info in infos], observations)
