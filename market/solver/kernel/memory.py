"""What the kernel reads and writes."""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Limits


class Responses(NamedTuple):
    """Each unit's best `profit` and a schedule that earns it. `above` is the output above minimum.

    `regret` is the least profit lost by reversing `on` in a period, or 0 where it was not asked for.
    """

    profit: Array
    on: Array
    above: Array
    reserve: Array
    regret: Array


class Scratch(NamedTuple):
    stage: Array  # 4 t + STARTS + STOPS: the period's own profit, as a function of its output
    built: Array
    path: Array  # a function for each interval under way, then three temporaries
    same_as: Array
    lead: Array
    offers: Array  # period × rank × (net price, MW, product): the reserve worth giving, dearest first
    ramped_price: Array
    value: Array  # best profit of the interval (first, last); row T is the one under way at midnight
    begin: Array
    end: Array
    came_from: Array
    peaks: Array
    after: Array


def new_scratch(limits: Limits, costs: Costs) -> Scratch:
    periods = limits.cap.shape[1]
    products = len(limits.response)
    pieces = costs.width.shape[1] + 2 * products + 4
    return Scratch(
        stage=np.empty((4 * periods + 2, 2 * pieces + 3)),
        built=np.empty(4 * periods, dtype=np.bool_),
        path=np.empty((periods + 4, 2 * (periods + 1) * (pieces + products + 2))),
        same_as=np.empty(periods + 1, dtype=np.int64),
        lead=np.empty(periods + 1),
        offers=np.empty((periods, products + 1, 3)),
        ramped_price=np.empty(periods),
        value=np.empty((periods + 1, periods)),
        begin=np.empty(periods + 1),
        end=np.empty(periods + 1),
        came_from=np.empty((2, periods + 1), dtype=np.int64),
        peaks=np.empty(periods),
        after=np.empty((2, periods + 1)),
    )


def new_responses(limits: Limits) -> Responses:
    (count, periods) = limits.cap.shape
    products = len(limits.response)
    return Responses(
        profit=np.empty(count),
        on=np.zeros((count, periods), dtype=np.bool_),
        above=np.zeros((count, periods)),
        reserve=np.zeros((count, products, periods)),
        regret=np.zeros((count, periods)),
    )
