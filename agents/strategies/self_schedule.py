"""Always self-schedules its plan."""

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class SelfSchedule(Strategy):
    def choose(self, seen: Observation, learning: bool) -> Mode:
        return Mode.SELF_SCHEDULE


strategy = SelfSchedule
