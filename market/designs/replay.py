"""A failure that carries its day with it."""

from collections.abc import Iterator
from contextlib import contextmanager

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Effort
from market.errors import InputError, SolverError


class DayFailed(SolverError):
    """An auction failed. `clear_valid(case, offers, effort, start)` and its pricing replay it."""

    def __init__(self, message: str, case: Case, offers: Offers, effort: Effort, start: Array | None) -> None:
        super().__init__(message)
        self.case = case
        self.offers = offers
        self.effort = effort
        self.start = start

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.case, self.offers, self.effort, self.start)


class DayRefused(DayFailed, InputError):
    """A failure that lies in the day's data."""


@contextmanager
def replayable(case: Case, offers: Offers, effort: Effort, start: Array | None) -> Iterator[None]:
    """Within it, a failure carries the day with it."""
    try:
        yield
    except DayFailed:
        raise
    except (SolverError, InputError) as error:
        kind = DayRefused if isinstance(error, InputError) else DayFailed
        raise kind(str(error), case, offers, effort, start) from error
