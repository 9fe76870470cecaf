"""An independent check of a schedule against its case. It uses no solver, and none of the model's code."""

from market.case import Case
from market.case.schedule import Schedule
from market.checker.participants import other_violations
from market.checker.system import system_violations
from market.checker.units import unit_violations

__all__ = ["violations"]


def violations(case: Case, schedule: Schedule) -> list[str]:
    """Check a schedule against all the limits of a case, independently of the solver.

    Returns:
        One message for each participant or network element and each limit that it breaks, with the first
            period in which it does so, counted from 1. The list is empty if the schedule is feasible.
    """
    return [
        *unit_violations(case, schedule),
        *other_violations(case, schedule),
        *system_violations(case, schedule),
    ]
