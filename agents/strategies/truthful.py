"""Always offers its true costs."""

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class Truthful(Strategy):
    def choose(self, seen: Observation, learning: bool) -> Mode:
        return Mode.ECONOMIC


strategy = Truthful
