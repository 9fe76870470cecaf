"""What the kernel reads and writes."""

from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Limits


class Responses(NamedTuple):
    """Each unit's best `profit` and a schedule that earns it. `above` is the output above minimum.

    `regret` is the least profit lost by reversing `on` in a period, or 0 where it was not asked for. For a
    unit with an energy limit it is a lower bound on that loss.

    `doubt` is 0 unless the search within an energy limit ran out of nodes. `profit` is then an upper bound,
    and the schedule earns `doubt` less.
    """

    profit: Array
    on: Array
    above: Array
    reserve: Array
    regret: Array
    doubt: Array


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


class Mix(NamedTuple):
    """A pool of one unit's schedules, and the simplex method's state for mixing them."""

    profit: Array  # by schedule; −inf where the place is empty
    entries: Array  # schedule × row
    on: Array
    amounts: Array  # schedule × (output above minimum, then each reserve) × period
    allowed: Array
    newest: Array
    limit: Array  # by row
    basis: Array
    weight: Array
    inverse: Array
    duals: Array
    change: Array


class Search(NamedTuple):
    """The search within one unit's energy limit. Its open nodes are a stack, whose place 0 keeps the root."""

    must_on: Array  # node × period
    may_on: Array
    limit: Array  # node × row
    bound: Array
    mean: Array
    best_on: Array
    best_amounts: Array
    root_duals: Array
    energy: Array  # unit × period: the earnings, less the prices of the rows
    online: Array


class LimitedScratch(NamedTuple):
    """For a fleet in which some units have energy limits."""

    scratch: Scratch
    mix: Mix
    search: Search


Memory = Scratch | LimitedScratch


def new_scratch(limits: Limits, costs: Costs) -> Memory:
    """All the memory that the kernel needs for these units."""
    scratch = _for_intervals(limits, costs)
    if days := limits.energy.shape[1]:
        return LimitedScratch(scratch, *_for_energy_limits(limits, days))
    return scratch


def _for_energy_limits(limits: Limits, days: int) -> tuple[Mix, Search]:
    (units, periods) = limits.cap.shape
    products = len(limits.response)
    rows = 1 + 3 * days
    pool = 8 * rows
    # Each branching fixes a period, or narrows the range of a day's count of periods on.
    nodes = 2 * periods + 2 * days + 5
    mix = Mix(
        profit=np.empty(pool),
        entries=np.empty((pool, rows)),
        on=np.empty((pool, periods), dtype=np.bool_),
        amounts=np.empty((pool, 1 + products, periods)),
        allowed=np.empty(pool, dtype=np.bool_),
        newest=np.empty(1, dtype=np.int64),
        limit=np.empty(rows),
        basis=np.empty(rows, dtype=np.int64),
        weight=np.empty(rows),
        inverse=np.empty((rows, rows)),
        duals=np.zeros(rows),
        change=np.empty(rows),
    )
    search = Search(
        must_on=np.empty((nodes, periods), dtype=np.bool_),
        may_on=np.empty((nodes, periods), dtype=np.bool_),
        limit=np.empty((nodes, rows)),
        bound=np.empty(nodes),
        mean=np.empty(periods),
        best_on=np.empty(periods, dtype=np.bool_),
        best_amounts=np.empty((1 + products, periods)),
        root_duals=np.empty(rows),
        energy=np.empty((units, periods)),
        online=np.empty((units, periods)),
    )
    return mix, search


def _for_intervals(limits: Limits, costs: Costs) -> Scratch:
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
        doubt=np.zeros(count),
    )
