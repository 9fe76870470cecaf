"""What a learner is rewarded with: a gain net of the deviation cost, as a share of a day's turnover."""

from collections.abc import Sequence

import numpy as np

from agents.actions import Choice, action_of
from market.case.arrays import Array
from market.case.offers import AT_COST, Offers
from sim.deviations.evaluator import Evaluator
from sim.deviations.menu import Deviation
from sim.knowledge import Outlook


class Rewards:
    """The generators' rewards for one settled day, on which `offers` gave each participant its `income`."""

    def __init__(self, evaluator: Evaluator, offers: Offers, income: Array, outlook: Outlook) -> None:
        self.evaluator = evaluator
        self.offers = offers
        self.income = income
        self.outlook = outlook
        self.turnover = evaluator.ownership.pooled(outlook.scale)

    def over(self, baseline: Array) -> Array:
        """By unit: its income less a `baseline`, which is by participant. This takes no solver."""
        gain = self.evaluator.ownership.pooled(self.income - baseline)
        return (gain - self.evaluator.deviation_cost * self.offers.deviates) / self.turnover

    def over_economic(self) -> Array:
        """By unit: its income less what it would have had at cost, against the same rivals' offers."""
        away = np.flatnonzero(self.offers.deviates).tolist()
        gains = np.zeros(len(self.turnover))
        gains[away] -= self.of_switching([(g, AT_COST) for g in away])
        return gains / self.turnover

    def of_trying(self, units: Sequence[int], choices: Sequence[Choice]) -> Array:
        """For each unit and choice: what `over_economic` would be, had the unit alone made that choice."""
        leaves = np.array([action_of(choice) != AT_COST for choice in choices], dtype=bool)
        leaving = [(g, choice) for g, choice, left in zip(units, choices, leaves, strict=True) if left]
        gains = self.of_switching([*leaving, *((g, AT_COST) for g, _ in leaving)])
        rewards = np.zeros(len(units))
        rewards[leaves] = gains[: len(leaving)] - gains[len(leaving) :]
        return rewards / self.turnover[list(units)]

    def of_switching(self, switches: Sequence[tuple[int, Choice]]) -> Array:
        """In money, what each unit would have gained by making that choice in place of its own."""
        units = self.evaluator.case.units
        deviations = [Deviation({units[g].name: self.outlook.offer(g, choice)}) for g, choice in switches]
        return self.evaluator.screen_all(self.offers, deviations)[:, 0]
