"""The strategy `self-commit`."""

from agents.strategy import Fixed
from market.case.offers import Mode


class SelfCommit(Fixed):
    """Self-commits every day, for the periods in which running maximises its profit at its price forecast.

    In those periods the unit offers its minimum output at the price floor.
    """

    choice = Mode.SELF_COMMIT


strategy = SelfCommit
