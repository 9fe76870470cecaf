"""A row of the learning curve for each day of training."""

from collections.abc import Iterable, Sequence

import numpy as np

from market.case.offers import AT_COST, Action
from sim.model import Market

MEASURES = ("self_scheduled_share", "displacing_share", "true_cost", "benchmark_cost", "loc", "gap")

REGRET_EVERY = 5
"""Days for which one measurement of regret stands."""

SMOOTHING = 0.2


class Curve:
    """Its `regret` is what the `learners` would gain today by the actions that paid them best before."""

    def __init__(self, learners: Sequence[int]) -> None:
        self.learners = list(learners)
        self.rows: list[dict[str, float]] = []
        self.paid: dict[int, dict[Action, float]] = {g: {AT_COST: 0.0} for g in learners}

    def add(self, market: Market, tried: Iterable[tuple[int, Action, float]]) -> None:
        """`tried` has the unit, the action and the reward of each of the day's lessons."""
        assert market.record is not None
        lessons = list(tried)
        measures = market.record.measures()
        due = len(self.rows) % REGRET_EVERY == 0
        row = {
            "day": len(self.rows),
            "reward": float(np.mean([reward for _, _, reward in lessons])),
            "not_economic": float(np.mean(market.record.offers.deviates[self.learners])),
            "regret": self._regret(market) if due else self.rows[-1]["regret"],
        }
        self.rows.append(row | {name: measures[name] for name in MEASURES})
        for g, action, reward in lessons:
            before = self.paid[g].get(action, reward)
            self.paid[g][action] = before + SMOOTHING * (reward - before)

    def _regret(self, market: Market) -> float:
        best = [(g, max(paid, key=paid.__getitem__)) for g, paid in self.paid.items()]
        return float(market.what_if.of_switching(best).sum())
