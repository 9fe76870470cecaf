"""What a learner is rewarded with."""

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Mode
from sim.record import Record


def owners(case: Case, portfolio: bool) -> Array:
    """By participant, a number that it shares with those whose income it is rewarded on."""
    keys = [(p.owner, "") if p.owner and portfolio else ("", p.name) for p in case.participants]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys], dtype=int)


def rewards_of(record: Record, scale: Array, owner: Array, friction: float) -> Array:
    """By unit: income less that in the benchmark, net of friction, as a share of the turnover `scale`."""
    of_unit = owner[: len(scale)]
    gain = np.bincount(owner, record.outcome.income - record.benchmark.income)[of_unit]
    gain -= friction * scale * (record.offers.mode != Mode.ECONOMIC)
    return gain / np.bincount(of_unit, scale)[of_unit]
