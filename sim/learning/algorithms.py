"""Stable-Baselines3's algorithms, set for a market in which days are dear and rewards are noisy."""

from collections.abc import Callable, Mapping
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
from sim.learning.vector_env import MarketVecEnv

GAMMA = 0.3
"""Today's offer reaches tomorrow only through the state at midnight; looking further adds mostly noise.
The counterfactual reward holds that state's worth already, and is not discounted into."""

ECONOMIC_LEAD = 1.0
"""Learners start from the market as it is: with this logit, 58% of their first offers are economic."""

BATCH = 128
"""Samples between updates, as far as the least and most days between them allow."""

DAYS_BETWEEN = (4, 16)
SAMPLED_DAYS_BETWEEN = (2, 4)
"""Rewards that hold no rival's noise can be learned from in small batches."""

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


def _model(name: str, env: MarketVecEnv, days: int, seed: int) -> BaseAlgorithm:
    slots = env.num_envs
    sampled = isinstance(env.core, SampledMarket)
    shared: dict[str, Any] = {
        "gamma": 0.0 if sampled else GAMMA,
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
            exploration_initial_eps=0.6,
            exploration_final_eps=0.1,
            **shared,
        )
    between = int(np.clip(BATCH // slots, *(SAMPLED_DAYS_BETWEEN if sampled else DAYS_BETWEEN)))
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
            # Rivals learn too. A step that falls to 0 lets them come to rest.
            learning_rate=(lambda days_left: 2e-3 * max(days_left, 0.0)) if sampled else 2e-3,
            n_steps=steps,
            batch_size=steps * slots,
            n_epochs=8,
            # Scaled to each small batch, a friction would weigh as much as a crash of the price.
            normalize_advantage=not sampled,
            ent_coef=0.01,
            **shared,
        )
    with torch.no_grad():
        model.policy.action_net.bias[0] = ECONOMIC_LEAD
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
    core = model.get_env().core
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
