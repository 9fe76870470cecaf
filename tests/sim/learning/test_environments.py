import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test
from stable_baselines3.common import env_checker

from market import Mode
from sim import MarketEnv, MarketVecEnv, ParallelMarketEnv, Settings
from tests.cases import two_blocks
from tests.generated import random_case

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_registered_environment_passes_both_checkers():
    env = gymnasium.make("Unravel-v0").unwrapped
    check_env(env)
    env_checker.check_env(env)


def test_the_parallel_environment_passes_pettingzoos_tests():
    parallel_api_test(ParallelMarketEnv(random_case(1), days=5), num_cycles=12)
    parallel_seed_test(lambda: ParallelMarketEnv(random_case(1), days=5), num_cycles=5)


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
