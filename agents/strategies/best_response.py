"""The reference: responds to the others on the day as it is forecast, and needs no training."""

import numpy as np

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode
from market.errors import InputError


class BestResponse(Strategy):
    """Its offer needs the whole fleet, which no observation holds. So it starts from the economic offer, and
    the market lets all such units respond in turn, for at most `rounds`. A markup or withholding stands from
    day to day, and after the first day is reconsidered every `review` days."""

    def __init__(self, rng: np.random.Generator, *, rounds: int = 6, review: int = 3) -> None:
        super().__init__(rng)
        for name, value in (("rounds", rounds), ("review", review)):
            if value < 1:
                raise InputError(f"strategy best-response: {name} must be at least 1, not {value}")
        self.rounds = rounds
        self.review = review

    def choose(self, seen: Observation, learning: bool) -> Mode:
        return Mode.ECONOMIC


strategy = BestResponse
