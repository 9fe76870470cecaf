"""A clearing under one rule: its allocation, prices and books."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from market.arrays import Array
from market.case import Case
from market.clearing import Clearing, Effort
from market.errors import SolverError
from market.offers import Offers
from market.pricing import Prices, Rule, allocate, price
from market.settlement import Settlement, Uplift, settle


@dataclass(frozen=True, eq=False)
class Priced:
    """`clearing` is the one that was handed in, unless the rule changes the allocation."""

    clearing: Clearing
    prices: Prices
    books: Settlement


def price_and_settle(clearing: Clearing, rule: Rule, uplift: Uplift, periods: int | None = None) -> Priced:
    """Settles the first `periods`, or all."""
    clearing = allocate(clearing, rule)
    prices = price(clearing, rule)
    return Priced(clearing, prices, settle(clearing, prices, uplift, periods))


class DayFailed(SolverError):
    """An auction failed. `clear_valid(case, offers, effort, start)` and its pricing replay it."""

    def __init__(self, message: str, case: Case, offers: Offers, effort: Effort, start: Array | None) -> None:
        super().__init__(message)
        self.case, self.offers, self.effort, self.start = case, offers, effort, start

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return DayFailed, (str(self), self.case, self.offers, self.effort, self.start)


@contextmanager
def replayable(case: Case, offers: Offers, effort: Effort, start: Array | None) -> Iterator[None]:
    """Within it, a solver's failure carries the day with it."""
    try:
        yield
    except SolverError as error:
        raise DayFailed(str(error), case, offers, effort, start) from error
