"""A row of the learning curve for each day of training."""

from collections.abc import Sequence
from math import nan

import numpy as np

from agents.actions import Choice, action_of
from market.case.offers import AT_COST
from sim.learning.controlled import Lesson
from sim.model import Market

MEASURES = ("self_scheduled_share", "displacing_share", "true_cost", "benchmark_cost", "loc", "gap")

REGRET_EVERY = 5
"""Days for which one measurement of regret stands."""

BENCHMARK_EVERY = 20
"""Where training needs no benchmark, only one day in so many clears it, and has the `MEASURES`."""

SMOOTHING = 0.2


class Curve:
    """Its `regret` is what the `learners` would gain today by the actions that paid them best before. That
    takes counterfactual days, so training on own profit goes without it."""

    def __init__(self, learners: Sequence[int]) -> None:
        self.learners = list(learners)
        self.rows: list[dict[str, float]] = []
        self.paid: dict[int, dict[Choice, float]] = {g: {AT_COST: 0.0} for g in learners}

    def add(self, market: Market, lessons: Sequence[Lesson]) -> None:
        assert market.last_day is not None
        day = len(self.rows)
        row = {
            "day": day,
            "reward": float(np.mean([reward for _, _, reward in lessons])),
            "not_economic": float(np.mean(market.last_day.auction.offers.deviates[self.learners])),
        }
        if market.follows_benchmark:
            row["regret"] = self.rows[-1]["regret"] if day % REGRET_EVERY else self._regret(market)
            self._remember(lessons)
        is_measured = market.follows_benchmark or day % BENCHMARK_EVERY == 0
        measures = market.last_day.record.measures() if is_measured else {}
        self.rows.append(row | {name: measures.get(name, nan) for name in MEASURES})

    def _remember(self, lessons: Sequence[Lesson]) -> None:
        for g, choice, reward in lessons:
            key = AT_COST if action_of(choice) == AT_COST else choice
            before = self.paid[g].get(key, reward)
            self.paid[g][key] = before + SMOOTHING * (reward - before)

    def _regret(self, market: Market) -> float:
        best = [(g, max(paid, key=paid.__getitem__)) for g, paid in self.paid.items()]
        return float(market.what_if.of_switching(best).sum())
