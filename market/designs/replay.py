"""A failure that carries its day with it, so that a command can run into the same failure again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Effort
from market.errors import InputError, SolverError


@dataclass(frozen=True, eq=False)
class SettledAs:
    """The terms on which the failed day was being settled. `periods` and `inherited` are as in `settle`, and
    the `mitigation` is in the words of its flag."""

    periods: int | None = None
    inherited: Array | None = None
    mitigation: str | None = None


@dataclass(frozen=True, eq=False)
class ReachedFrom:
    """The cleared day from which a counterfactual was searched: its `offers`, and its commitment `on`."""

    offers: Offers
    on: Array


class DayFailed(SolverError):
    """An auction failed. `clear_valid(case, offers, effort, start)` and its pricing replay it.

    Attributes:
        settled_as: known if the failure came after the clearing, or in a counterfactual.
        reached_from: known if the day was a counterfactual.
    """

    settled_as: SettledAs | None = None
    reached_from: ReachedFrom | None = None

    def __init__(self, message: str, case: Case, offers: Offers, effort: Effort, start: Array | None) -> None:
        super().__init__(message)
        self.case = case
        self.offers = offers
        self.effort = effort
        self.start = start

    def __reduce__(self) -> tuple[type, tuple[object, ...], dict[str, Any]]:
        return type(self), (str(self), self.case, self.offers, self.effort, self.start), vars(self)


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
        failure = kind(str(error), case, offers, effort, start)
        failure.settled_as = getattr(error, "settled_as", None)
        failure.reached_from = getattr(error, "reached_from", None)
        raise failure from error


@contextmanager
def noting(settled_as: SettledAs, reached_from: ReachedFrom | None = None) -> Iterator[None]:
    """Within it, a failure takes these along to the `replayable` around it."""
    try:
        yield
    except (SolverError, InputError) as error:
        for name, value in (("settled_as", settled_as), ("reached_from", reached_from)):
            if getattr(error, name, None) is None:
                setattr(error, name, value)
        raise
