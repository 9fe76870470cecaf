"""Turn observations into the inputs of a neural network.

Every input is a ratio with a fixed scale, so a policy needs no normalisation statistics and runs on any
system. Stored policies name the inputs that they take, so inputs may be added but must never be changed.
"""

import numpy as np

from agents.observation import Observation
from market.case.arrays import Array

LIMIT = 5.0

TAG = 4.0
"""The amplitude of the sine and cosine inputs that encode a unit's tag. They must outweigh the other inputs,
or similar units all switch modes together."""

_Inputs = dict[str, Array | float]


def _money(seen: Observation, amount: float) -> Array:
    """Scale an amount of money: linearly up to about 1% of `seen.scale`, and logarithmically beyond.

    A lost opportunity cost (LOC) of 0.1% and one of 100% then both stay visible to the network.
    """
    return np.arcsinh(100 * amount / seen.scale) / 2


def _first(seen: Observation) -> _Inputs:
    return {
        "size": np.log(seen.size * 20) / 2,
        "minimum_share": 2 * seen.minimum_share - 1,
        "margin": np.arcsinh(5 * (seen.forecast_price - seen.average_cost) / seen.typical_price),
        "startup_cost": _money(seen, seen.startup_cost),
        "min_up": np.log1p(seen.min_up) - 1,
        "on": 2 * seen.on - 1,
        "hours": np.log1p(np.minimum(seen.hours, 48)) - 1,
        "load_factor": seen.load_factor,
        "last_self_committed": seen.last_mode == 1,
        "last_self_scheduled": seen.last_mode == 2,
        "last_loc": _money(seen, seen.last_loc),
        "last_shortfall": _money(seen, seen.last_shortfall),
        "last_profit": _money(seen, seen.last_profit),
        "last_uplift": _money(seen, seen.last_uplift),
        "last_load_factor": 2 * seen.last_load_factor - 1,
        "price_change": np.arcsinh(5 * (seen.forecast_price - seen.last_price) / seen.typical_price),
        "mean_loc": _money(seen, seen.mean_loc),
        "mean_income": _money(seen, seen.mean_income),
        "load_change": 20 * seen.load_change,
        "plan_profit": _money(seen, seen.plan_profit),
        "plan_load_factor": 2 * seen.plan_load_factor - 1,
        "plan_share_on": 2 * seen.plan_share_on - 1,
        "plan_extra_output": np.arcsinh(10 * (seen.plan_load_factor - seen.last_load_factor)),
    }


def _added(seen: Observation) -> _Inputs:
    return {
        "last_upward_loc": _money(seen, seen.last_upward_loc),
        "mean_upward_loc": _money(seen, seen.mean_upward_loc),
        "last_self_scheduled_share": seen.last_self_scheduled_share,
        "last_markup": np.arcsinh(5 * seen.last_markup),
        "last_fixed_markup": np.arcsinh(5 * seen.last_fixed_markup),
        "last_withheld": seen.last_withheld,
    }


def _tags(seen: Observation) -> _Inputs:
    return {
        f"tag_{wave.__name__}_{turns}": TAG * wave(2 * np.pi * turns * seen.tag)
        for turns in range(1, 17)
        for wave in (np.sin, np.cos)
    }


_ANY = Observation(*np.ones(len(Observation._fields)))

FEATURES = tuple(_first(_ANY))
"""The inputs of version 0 of the environments."""

ADDED_FEATURES = tuple(_added(_ANY))
"""The inputs that version 1 adds: upward LOC, and the rest of the unit's own last action."""

TAG_FEATURES = tuple(_tags(_ANY))
"""The inputs with which a policy that several units share can tell similar units apart."""

ALL_FEATURES = FEATURES + ADDED_FEATURES + TAG_FEATURES


def features(observations: Array, names: tuple[str, ...] = FEATURES) -> Array:
    """The inputs for one observation, or for one in each row."""
    seen = Observation(*observations.T)
    inputs = _first(seen) | _added(seen) | _tags(seen)
    return np.array([inputs[name] for name in names], dtype=np.float32).T.clip(-LIMIT, LIMIT)
