"""A schedule held against its case, with no solver and nothing from the formulation or the kernel."""

from market.case import Case
from market.case.schedule import Schedule
from market.checker.participants import other_violations
from market.checker.system import system_violations
from market.checker.units import unit_violations

__all__ = ["violations"]


def violations(case: Case, schedule: Schedule) -> list[str]:
    """Every limit that the schedule breaks, with place and period. Empty if it is feasible."""
    return [
        *unit_violations(case, schedule),
        *other_violations(case, schedule),
        *system_violations(case, schedule),
    ]
