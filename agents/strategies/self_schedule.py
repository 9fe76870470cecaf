"""Always self-schedules its plan."""

from agents.strategy import Fixed
from market.case.offers import Mode


class SelfSchedule(Fixed):
    choice = Mode.SELF_SCHEDULE


strategy = SelfSchedule
