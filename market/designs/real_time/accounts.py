"""Two settlements: the day-ahead schedule at day-ahead prices, and the difference at real-time prices."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.offers import Mode
from market.case.participants import buyers
from market.designs.day_ahead import Priced
from market.designs.real_time.rolling import Operation
from market.errors import InputError
from market.pricing import Prices
from market.pricing.accounts import earned, rent
from market.settlement import settle


@dataclass(frozen=True, eq=False)
class Accounts:
    """Each participant's accounts over both settlements. Arrays follow `case.participants`.

    Attributes:
        day_ahead, balancing: the revenue in the day-ahead and in the real-time settlement.
        cost: the true cost of the real-time schedule.
        penalty: what a unit pays for missing its dispatch signals.
        make_whole: the payment that covers a loss over both settlements, not counting the penalty. Units that
            self-commit or self-schedule receive none.
        rent: the network's congestion rent over both settlements.
        consumer_payment: what load and buyers pay in all, after the penalties have been credited to them.
    """

    day_ahead: Array
    balancing: Array
    cost: Array
    penalty: Array
    make_whole: Array
    rent: float
    consumer_payment: float

    @property
    def profit(self) -> Array:
        return self.day_ahead + self.balancing + self.make_whole - self.penalty - self.cost


def two_settlements(ahead: Priced, operation: Operation, prices: Prices, rate: float = 0.0) -> Accounts:
    """Settle both markets. A unit that misses its signal pays the cost that it causes, plus `rate` per
    MWh."""
    if not 0 <= rate < np.inf:
        raise InputError(f"the penalty must be at least 0 per MWh, not {rate}")
    real = operation.clearing
    case = operation.clearing.case
    books = settle(real, prices, "none")
    balancing = books.revenue - earned(ahead.clearing, prices).sum(axis=1)
    penalty = np.zeros(len(balancing))
    penalty[: len(case.units)] = (
        operation.damages + rate * np.abs(operation.deviation) * case.period_hours
    ).sum(axis=1)
    revenue = ahead.books.revenue + balancing
    make_whole = ((books.claimed or books).cost - revenue).clip(min=0)
    make_whole[np.flatnonzero(real.offers.mode != Mode.ECONOMIC)] = 0
    kept = ahead.books.congestion_rent + books.congestion_rent - float(rent(ahead.clearing, prices).sum())
    sells = ~buyers(case.participants)
    payment = float(revenue[sells].sum() + make_whole.sum() - penalty.sum()) + kept
    return Accounts(ahead.books.revenue, balancing, books.cost, penalty, make_whole, kept, payment)
