"""Stable-Baselines3's algorithms, set for a market in which days are dear and rewards are noisy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger

from agents.policy import Policy
from market.case.offers import Mode
from sim.learning.sampled import SampledMarket
from sim.learning.standardised import Standardised
from sim.learning.vector_env import MarketVecEnv


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """What differs between the rewards. `docs/learning.md` gives the reasons.

    Attributes:
        days_between: the least and the most days between updates, which aim at `BATCH` samples.
        anneals: PPO's learning rate falls to 0, so that rivals who learn too come to rest.
        economic_lead: the first policy's logit for the offer at cost, since learners start from the market
            as it is.
        exploration: DQN's chance of a random action, at first and in the end.
    """

    discount: float = 0.0
    days_between: tuple[int, int]
    learning_rate: float = 2e-3
    anneals: bool = True
    epochs: int = 8
    entropy: float = 0.01
    normalises_advantages: bool = False
    economic_lead: float = 1.0
    exploration: tuple[float, float] = (0.6, 0.1)


TUNINGS = {
    "benchmark": Tuning(discount=0.3, days_between=(4, 16), anneals=False, normalises_advantages=True),
    "counterfactual": Tuning(days_between=(2, 4)),
    "profit": Tuning(
        days_between=(16, 16),
        learning_rate=8e-3,
        epochs=4,
        entropy=0.035,
        economic_lead=3.0,
        exploration=(0.3, 0.03),
    ),
}

BATCH = 128

CONVICTION = 1.0
"""After training on counterfactual samples, a unit leaves the economic offer only for a mode whose logit
leads by this much. The deviation cost is a faint signal, and a unit that gains nothing would drift."""

LAYERS = [32, 32]


def build(name: str, env: MarketVecEnv, days: int, seed: int) -> BaseAlgorithm:
    torch.set_num_threads(1)
    model = _model(name, env, days, seed)
    # The default logger leaves a temporary folder behind for every training.
    model.set_logger(Logger(None, []))
    if isinstance(env.core, SampledMarket):
        env.core.standing = lambda inputs: extract(model, {}).scores(inputs).argmax(axis=1)
    return model


def _model(name: str, market: MarketVecEnv, days: int, seed: int) -> BaseAlgorithm:
    slots = market.num_envs
    reward = market.core.settings.reward
    tuning = TUNINGS[reward]
    env = Standardised(market) if reward == "profit" else market
    shared: dict[str, Any] = {
        "gamma": tuning.discount,
        "seed": seed,
        "device": "cpu",
        "policy_kwargs": {"net_arch": LAYERS},
    }
    if name == "dqn":
        return DQN(
            "MlpPolicy",
            env,
            learning_rate=2e-3,
            buffer_size=max(days * slots // 2, 64 * slots),
            learning_starts=4 * slots,
            batch_size=128,
            train_freq=1,
            gradient_steps=2,
            target_update_interval=20 * slots,
            exploration_fraction=0.5,
            exploration_initial_eps=tuning.exploration[0],
            exploration_final_eps=tuning.exploration[1],
            **shared,
        )
    between = int(np.clip(BATCH // slots, *tuning.days_between))
    steps = max(min(between, days), 2)
    model: PPO | A2C
    if name == "a2c":
        model = A2C(
            "MlpPolicy",
            env,
            learning_rate=2e-3,
            n_steps=steps,
            ent_coef=0.01,
            normalize_advantage=True,
            **shared,
        )
    else:
        model = PPO(
            "MlpPolicy",
            env,
            learning_rate=lambda left: tuning.learning_rate * (max(left, 0.0) if tuning.anneals else 1.0),
            n_steps=steps,
            batch_size=steps * slots,
            n_epochs=tuning.epochs,
            # Scaled to each small batch, a deviation cost would weigh as much as a crash of the price.
            normalize_advantage=tuning.normalises_advantages,
            ent_coef=tuning.entropy,
            **shared,
        )
    with torch.no_grad():
        model.policy.action_net.bias[0] = tuning.economic_lead
    return model


def extract(model: Any, about: Mapping[str, Any]) -> Policy:
    """The network that chooses, as plain arrays."""
    is_dqn = isinstance(model, DQN)
    modules = (
        model.q_net.q_net if is_dqn else [*model.policy.mlp_extractor.policy_net, model.policy.action_net]
    )
    linear = [module for module in modules if isinstance(module, torch.nn.Linear)]
    layers = tuple(
        (layer.weight.detach().numpy().copy(), layer.bias.detach().numpy().copy()) for layer in linear
    )
    core = model.get_env().unwrapped.core
    if isinstance(core, SampledMarket) and not is_dqn:
        layers[-1][1][Mode.ECONOMIC] += CONVICTION
    actions = core.action_set
    activation = "relu" if is_dqn else "tanh"
    return Policy(layers, activation, core.inputs_named, about, actions.name, core.choices != actions.choices)


class EachDay(BaseCallback):
    """Calls `after_day`, and ends training when that returns False."""

    def __init__(self, after_day: Callable[[], bool]) -> None:
        super().__init__()
        self.after_day = after_day

    def _on_step(self) -> bool:
        return self.after_day()
