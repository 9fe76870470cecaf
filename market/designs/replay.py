"""Errors that carry the inputs of the failed day, so that a command can reproduce the failure."""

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
    """How the failed day was being settled.

    `periods` and `inherited` are as in `settle`, and `mitigation` is written as for the flag `--mitigation`.
    """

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
    """A failure that is caused by the day's data, and not by the solver."""


@contextmanager
def replayable(case: Case, offers: Offers, effort: Effort, start: Array | None) -> Iterator[None]:
    """Raise any `SolverError` or `InputError` within this context as a `DayFailed` with these inputs."""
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
    """Attach these details to any error within this context, for the enclosing `replayable` to record."""
    try:
        yield
    except (SolverError, InputError) as error:
        for name, value in (("settled_as", settled_as), ("reached_from", reached_from)):
            if getattr(error, name, None) is None:
                setattr(error, name, value)
        raise
