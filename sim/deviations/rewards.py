"""What a learner is rewarded with: a gain net of the deviation cost, as a share of a day's turnover."""

from collections.abc import Sequence

import numpy as np

from market.case.arrays import Array
from market.case.offers import AT_COST, Action
from sim.deviations.evaluator import Evaluator
from sim.deviations.menu import Deviation
from sim.knowledge import Outlook
from sim.record import Record


class Rewards:
    """The generators' rewards for one settled day."""

    def __init__(self, evaluator: Evaluator, record: Record, outlook: Outlook) -> None:
        self.evaluator = evaluator
        self.record = record
        self.outlook = outlook
        self.turnover = evaluator.ownership.pooled(outlook.scale)

    def over_benchmark(self) -> Array:
        """By unit: its income less that in the benchmark, which is mostly its rivals' doing."""
        record = self.record
        gain = self.evaluator.ownership.pooled(record.outcome.income - record.benchmark.income)
        return (gain - self.evaluator.deviation_cost * record.offers.deviates) / self.turnover

    def over_economic(self, units: Sequence[int], actions: Sequence[Action]) -> Array:
        """For each unit and action: its income with that, less its income at cost, against the rivals' offers
        as they were. The action need not be the one that it took."""
        leaves = np.array([action != AT_COST for action in actions], dtype=bool)
        leaving = [(g, action) for g, action in zip(units, actions, strict=True) if action != AT_COST]
        gains = self.of_switching([*leaving, *((g, AT_COST) for g, _ in leaving)])
        rewards = np.zeros(len(units))
        rewards[leaves] = gains[: len(leaving)] - gains[len(leaving) :]
        return rewards / self.turnover[list(units)]

    def of_switching(self, switches: Sequence[tuple[int, Action]]) -> Array:
        """In money, what each unit would have gained by taking that action in place of its own."""
        units = self.record.case.units
        deviations = [Deviation({units[g].name: self.outlook.offer(g, action)}) for g, action in switches]
        return self.evaluator.screen_all(self.record.offers, deviations)[:, 0]
