"""What is certified of one day's offers: how much the players could still gain by changing them alone."""

from dataclasses import dataclass
from math import nan

EQUILIBRIUM = "equilibrium"
MIXED = "mixed"
NOT_AN_EQUILIBRIUM = "not an equilibrium"
UNTESTED = "untested"

SHARE_OF_TRUTHFUL = 0.05
SHARE_OF_COST = 1e-5


def tolerance(truthful_gain: float, cost: float) -> float:
    """The most that the players' gains may sum to at an equilibrium, given their sum on the truthful day and
    that day's production cost."""
    return max(SHARE_OF_TRUTHFUL * truthful_gain, SHARE_OF_COST * abs(cost))


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """`docs/equilibrium.md` defines each field. Only the players' own offers have the ranges."""

    tried: int
    largest_gain: float
    total_gain: float
    tolerance: float
    truthful_gain: float
    cut: int
    sampled: int
    rejected: int
    profiles: int = 1
    rounds: int = 0
    orders_cost_low: float = nan
    orders_cost_high: float = nan
    orders_payment_low: float = nan
    orders_payment_high: float = nan
    schedules_cost_low: float = nan
    schedules_cost_high: float = nan
    schedules_payment_low: float = nan
    schedules_payment_high: float = nan
    other_orders: int = 0
    other_schedules: int = 0
    holds_on: int = 0

    @property
    def verdict(self) -> str:
        if not self.tried:
            return UNTESTED
        if self.total_gain > self.tolerance:
            return NOT_AN_EQUILIBRIUM
        return MIXED if self.profiles > 1 else EQUILIBRIUM

    @property
    def fragile(self) -> bool:
        """It is an equilibrium on the recorded schedule, and on none of the others that were found."""
        return self.verdict == EQUILIBRIUM and self.other_schedules > 0 and not self.holds_on
