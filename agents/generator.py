"""The Mesa agent."""

import mesa

from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Mode
from market.errors import InputError


class Generator(mesa.Agent):
    """The trader of one unit. It is shown its own observation and reward, and nothing else of the market."""

    def __init__(self, model: mesa.Model, index: int, name: str, strategy: Strategy) -> None:
        super().__init__(model)
        self.index = index
        self.name = name
        self.strategy = strategy
        self.mode = Mode.ECONOMIC
        self.seen: Observation | None = None

    def offer(self, seen: Observation, learning: bool) -> Mode:
        chosen = self.strategy.choose(seen, learning)
        if chosen not in (0, 1, 2):
            raise InputError(
                f"strategy {type(self.strategy).__name__}: `choose` returned {chosen!r}, which is no Mode"
            )
        self.seen = seen
        self.mode = Mode(chosen)
        return self.mode

    def learn(self, reward: float) -> None:
        if self.seen is not None:
            self.strategy.learn(self.seen, self.mode, reward)
