"""A row of the learning curve for each day of training."""

from collections.abc import Iterable, Sequence

import numpy as np

from market.case.offers import Mode
from sim.model import Market

MEASURES = ("self_scheduled_share", "displacing_share", "true_cost", "benchmark_cost", "loc", "gap")

REGRET_EVERY = 5
"""Days for which one measurement of regret stands."""

SMOOTHING = 0.2


class Curve:
    """Its `regret` is what the `learners` would gain today by the modes that paid them best before."""

    def __init__(self, learners: Sequence[int]) -> None:
        self.learners = list(learners)
        self.rows: list[dict[str, float]] = []
        self.paid: dict[int, dict[int, float]] = {g: {Mode.ECONOMIC: 0.0} for g in learners}

    def add(self, market: Market, tried: Iterable[tuple[int, int, float]]) -> None:
        """`tried` has the unit, the mode and the reward of each of the day's lessons."""
        assert market.record is not None
        lessons = list(tried)
        measures = market.record.measures()
        due = len(self.rows) % REGRET_EVERY == 0
        row = {
            "day": len(self.rows),
            "reward": float(np.mean([reward for _, _, reward in lessons])),
            "not_economic": float(np.mean(market.record.offers.mode[self.learners] > 0)),
            "regret": self._regret(market) if due else self.rows[-1]["regret"],
        }
        self.rows.append(row | {name: measures[name] for name in MEASURES})
        for g, mode, reward in lessons:
            before = self.paid[g].get(mode, reward)
            self.paid[g][mode] = before + SMOOTHING * (reward - before)

    def _regret(self, market: Market) -> float:
        best = [(g, Mode(max(paid, key=paid.__getitem__))) for g, paid in self.paid.items()]
        return float(market.what_if.of_switching(best).sum())
