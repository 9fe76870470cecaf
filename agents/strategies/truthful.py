"""Always offers its true costs."""

from agents.strategy import Fixed
from market.case.offers import Mode


class Truthful(Fixed):
    choice = Mode.ECONOMIC


strategy = Truthful
