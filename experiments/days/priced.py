"""One day, priced and settled under several rules. A rule that fails leaves the others their results."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing, Effort, clear_valid
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.errors import InputError, SolverError
from market.pricing import Rule, find_rule
from market.settlement import Uplift
from market.validation import validate

Result = TypeVar("Result")
AnyRule = TypeVar("AnyRule", Rule, str)


def clear_day(
    case: Case, effort: Effort, offers: Offers | None = None, start: Array | None = None
) -> Clearing:
    validate(case)
    return clear_valid(case, offers or Offers.truthful(case), effort, start)


def run_day(
    case: Case, rules: Sequence[str], uplift: str, effort: Effort
) -> tuple[Clearing, dict[str, Priced]]:
    """With truthful offers, for a caller that needs every rule: the first failure is raised."""
    found = [find_rule(rule) for rule in rules]
    policy = Uplift.named(uplift)
    clearing = clear_day(case, effort)
    return clearing, {rule.name: price_and_settle(clearing, Terms(rule, policy)) for rule in found}


def under_each(
    rules: Sequence[AnyRule], work: Callable[[AnyRule], Result]
) -> tuple[dict[str, Result], dict[str, Exception]]:
    """By the rule's name: what `work` returned, and what it raised.

    Raises:
        InputError: every rule met the same one, so the fault is the input's.
    """
    results: dict[str, Result] = {}
    failed: dict[str, Exception] = {}
    for rule in rules:
        try:
            results[str(rule)] = work(rule)
        except Exception as error:
            failed[str(rule)] = error
    if not results and len(set(causes(failed).values())) == 1:
        first = next(iter(failed.values()))
        if isinstance(first, InputError):
            raise first
    return results, failed


def causes(failed: Mapping[str, Exception]) -> dict[str, str]:
    """Each rule's failure in words."""
    return {
        name: str(error)
        if isinstance(error, InputError | SolverError)
        else f"{type(error).__name__}: {error}"
        for name, error in failed.items()
    }


def failure_lines(failed: Mapping[str, Exception]) -> list[str]:
    return [f"rule {name} failed: {cause}" for name, cause in causes(failed).items()]


def raise_failures(failed: Mapping[str, Exception]) -> None:
    """End a command that has given the other rules' results. A slip in a rule's code keeps its traceback."""
    if not failed:
        return
    message = "\n".join(failure_lines(failed))
    for error in failed.values():
        if not isinstance(error, InputError | SolverError):
            error.add_note(message)
            raise error
    is_input = all(isinstance(error, InputError) for error in failed.values())
    raise InputError(message) if is_input else SolverError(message)
