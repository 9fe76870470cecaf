"""What a learner is rewarded with: a gain net of friction, as a share of a day's turnover."""

from collections.abc import Sequence

import numpy as np

from market.case.arrays import Array
from market.case.offers import AT_COST, Action
from sim.auctioneer import Auctioneer, Move
from sim.knowledge import Outlook
from sim.record import Record


class Rewards:
    """Of one day that has been run."""

    def __init__(self, auctioneer: Auctioneer, record: Record, outlook: Outlook, friction: float) -> None:
        self.auctioneer = auctioneer
        self.record = record
        self.plans = outlook.plans
        self.friction = friction * outlook.scale
        self.owner = auctioneer.owner[: len(outlook.scale)]
        self.turnover = np.bincount(self.owner, outlook.scale)[self.owner]

    def over_benchmark(self) -> Array:
        """By unit: its income less that in the benchmark, which is mostly its rivals' doing."""
        record = self.record
        gain = np.bincount(self.auctioneer.owner, record.outcome.income - record.benchmark.income)[self.owner]
        return (gain - self.friction * record.offers.deviates) / self.turnover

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
        moves = [[Move(g, action, self.plans.on[g], self.plans.power[g])] for g, action in switches]
        return self.auctioneer.gains(self.record.tender, moves, self.friction)[:, 0]
