"""Observations as a network's inputs.

Every input is a ratio with a fixed scale, so a policy needs no statistics of its own, and runs on any
system. Stored policies name the inputs that they take: add inputs, but never change one.
"""

import numpy as np

from agents.observation import Observation
from market.case.arrays import Array

LIMIT = 5.0

TAG = 4.0
"""The size of a tag's waves. They must outweigh the other inputs, or like units all switch modes together."""


def _inputs(seen: Observation) -> dict[str, Array | float]:
    def money(amount: float) -> Array:
        # Logarithmic beyond 1% of a day's turnover: a LOC of 0.1% and one of 100% both stay visible.
        return np.arcsinh(100 * amount / seen.scale) / 2

    return {
        "size": np.log(seen.size * 20) / 2,
        "minimum_share": 2 * seen.minimum_share - 1,
        "margin": np.arcsinh(5 * (seen.forecast_price - seen.average_cost) / seen.typical_price),
        "startup_cost": money(seen.startup_cost),
        "min_up": np.log1p(seen.min_up) - 1,
        "on": 2 * seen.on - 1,
        "hours": np.log1p(np.minimum(seen.hours, 48)) - 1,
        "load_factor": seen.load_factor,
        "last_self_committed": seen.last_mode == 1,
        "last_self_scheduled": seen.last_mode == 2,
        "last_loc": money(seen.last_loc),
        "last_shortfall": money(seen.last_shortfall),
        "last_profit": money(seen.last_profit),
        "last_uplift": money(seen.last_uplift),
        "last_load_factor": 2 * seen.last_load_factor - 1,
        "price_change": np.arcsinh(5 * (seen.forecast_price - seen.last_price) / seen.typical_price),
        "mean_loc": money(seen.mean_loc),
        "mean_income": money(seen.mean_income),
        "load_change": 20 * seen.load_change,
        "plan_profit": money(seen.plan_profit),
        "plan_load_factor": 2 * seen.plan_load_factor - 1,
        "plan_share_on": 2 * seen.plan_share_on - 1,
        "plan_extra_output": np.arcsinh(10 * (seen.plan_load_factor - seen.last_load_factor)),
        **{
            f"tag_{wave.__name__}_{turns}": TAG * wave(2 * np.pi * turns * seen.tag)
            for turns in range(1, 17)
            for wave in (np.sin, np.cos)
        },
    }


ALL_FEATURES = tuple(_inputs(Observation(*np.ones(len(Observation._fields)))))

FEATURES = tuple(name for name in ALL_FEATURES if not name.startswith("tag_"))
"""Those of the public environments."""


def features(observations: Array, names: tuple[str, ...] = FEATURES) -> Array:
    """The inputs for one observation, or for one in each row."""
    inputs = _inputs(Observation(*observations.T))
    return np.array([inputs[name] for name in names], dtype=np.float32).T.clip(-LIMIT, LIMIT)
