"""Always self-commits on its plan."""

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode


class SelfCommit(Strategy):
    def choose(self, seen: Observation, learning: bool) -> Mode:
        return Mode.SELF_COMMIT


strategy = SelfCommit
