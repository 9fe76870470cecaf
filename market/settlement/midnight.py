"""The value of the state at midnight, when an auction looks ahead beyond the periods that it settles.

Lost opportunity cost (LOC) counts that value in full. It is the best profit over the whole horizon, less the
settled profit, less the most that could be earned from the state that the settled periods leave. So it
includes what the day's own decisions lose, and nothing that tomorrow's auction will decide again.

Profit counts that value only as far as is needed to break even. The look-ahead's prices are never paid, so
booking all of it would turn their errors into shortfalls tomorrow.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from market.case.arrays import Array
from market.case.midnight import remainder
from market.case.schedule import unit_costs
from market.clearing import Clearing
from market.formulation.auction import Auction
from market.formulation.storage import final_levels
from market.pricing import Prices
from market.pricing.accounts import earned, offered
from market.settlement.opportunity import best_profits
from market.solver.kernel import best_responses

_RESTS = WeakKeyDictionary[Clearing, dict[int, Auction]]()


@dataclass(frozen=True, eq=False)
class Ahead:
    """Each participant's profit in the look-ahead: as `cleared`, and at `best` from its state at midnight."""

    cleared: Array
    best: Array


def look_ahead(clearing: Clearing, prices: Prices, periods: int) -> Ahead:
    """Return each participant's profit in the periods after the first `periods`."""
    case = clearing.case
    schedule = clearing.schedule
    if periods == case.periods:
        return Ahead(np.zeros(len(case.participants)), np.zeros(len(case.participants)))
    units = slice(0, len(case.units))
    auction = clearing.auction
    cost = offered(clearing)
    cost[units] = unit_costs(
        auction.limits, auction.true_costs, schedule.on, schedule.power, schedule.reserve
    )
    revenue = earned(clearing, prices)
    at_prices = (revenue - cost)[:, periods:].sum(axis=1)
    as_paid = (
        at_prices if prices.payments is None else (prices.payments.revenue - cost)[:, periods:].sum(axis=1)
    )

    rest = _rest(clearing, periods)
    begun = np.array([block.quantity[:periods].any() for block in case.blocks], dtype=bool)
    ratio = schedule.block_ratio
    others = rest.others.bounded({"block.ratio": (ratio * begun, np.where(begun, ratio, 1.0))})
    best = best_profits(rest, prices.of_positions(case)[:, periods:].copy(), others)
    return Ahead(as_paid, np.maximum(best, at_prices) * prices.posted)


def best_from_midnight(clearing: Clearing, prices: Prices, periods: int) -> Array:
    """Return the most that each unit could earn in the look-ahead, from the state that `clearing` leaves."""
    rest = _rest(clearing, periods)
    earnings = rest.coupling.earnings(prices.of_positions(clearing.case)[:, periods:].copy())
    return best_responses(rest.true_limits, rest.true_costs, earnings).profit * prices.posted


def carry(profit: Array, ahead: Ahead, eligible: Array) -> Array:
    """Return the amount that is added to today's `profit` and taken from tomorrow's.

    A loss is deferred as far as the cleared look-ahead repays it. A profit is set aside as far as the state
    at midnight forces a loss tomorrow. A participant that is not `eligible` for uplift sets aside the whole
    forced loss and defers none, so that tomorrow's uplift does not pay for what it chose today.
    """
    forced = np.minimum(ahead.best, 0)
    return np.where(eligible, np.clip(-profit, forced, np.maximum(ahead.cleared, 0)), forced)


def _rest(clearing: Clearing, periods: int) -> Auction:
    """Return the look-ahead as an auction of its own. It does not depend on the prices, so it is cached."""
    known = _RESTS.setdefault(clearing, {})
    if periods not in known:
        known[periods] = _new_rest(clearing, periods)
    return known[periods]


def _new_rest(clearing: Clearing, periods: int) -> Auction:
    case = clearing.case
    targets = zip(case.stores, final_levels(case).tolist(), strict=True)
    rest = replace(
        remainder(case, clearing.schedule.head(periods)),
        stores=tuple(replace(store, final_level=level) for store, level in targets),
    )
    return clearing.auction.from_period(periods, rest)
