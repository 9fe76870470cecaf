"""Always self-commits on its plan."""

from agents.strategy import Fixed
from market.case.offers import Mode


class SelfCommit(Fixed):
    choice = Mode.SELF_COMMIT


strategy = SelfCommit
