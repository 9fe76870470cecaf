"""The strategy `truthful`."""

from agents.strategy import Fixed
from market.case.offers import Mode


class Truthful(Fixed):
    """Offers its true costs and all its capacity every day, and leaves its schedule to the operator."""

    choice = Mode.ECONOMIC


strategy = Truthful
