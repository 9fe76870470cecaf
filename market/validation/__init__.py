"""Whether a case can be cleared, and what its user should know before it is."""

from itertools import chain, islice

from market.case import Case
from market.validation.cautions import lasting_notes, warnings
from market.validation.limits import MOST_PROBLEMS, size_problems
from market.validation.messages import TOO_MANY, CaseError
from market.validation.network import network_problems
from market.validation.system import shape_problems, system_problems
from market.validation.unit_series import series_problems
from market.validation.units import unit_problems

__all__ = ["lasting_notes", "problems", "validate", "warnings"]


def problems(case: Case) -> list[str]:
    """Everything that keeps the case from being cleared, each with its place and cause."""
    if too_large := list(size_problems(case)):
        return too_large
    checks = chain(
        shape_problems(case), network_problems(case.network), unit_problems(case), system_problems(case)
    )
    found = list(islice(checks, MOST_PROBLEMS))
    if not found:
        found = list(islice(series_problems(case), MOST_PROBLEMS))
    return found if len(found) < MOST_PROBLEMS else [*found[:-1], TOO_MANY]


def validate(case: Case) -> None:
    """Raise one `InputError` that lists the case's problems, if it has any."""
    if found := problems(case):
        raise CaseError(case.name, found)
