"""The strategy `self-schedule`."""

from agents.strategy import Fixed
from market.case.offers import Mode


class SelfSchedule(Fixed):
    """Self-schedules every day, with the schedule that maximises its profit at its price forecast.

    The unit offers all the output of that schedule at the price floor.
    """

    choice = Mode.SELF_SCHEDULE


strategy = SelfSchedule
