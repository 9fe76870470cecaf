"""The Mesa agent."""

import mesa

from agents.actions import ActionSet, Choice
from agents.observation import Observation
from agents.strategy import Strategy
from market.case.offers import Action, Mode
from market.errors import InputError


class Generator(mesa.Agent):
    """The trader of one unit. It is shown its own observation and reward, and nothing else of the market."""

    def __init__(self, model: mesa.Model, index: int, name: str, strategy: Strategy) -> None:
        super().__init__(model)
        self.index = index
        self.name = name
        self.strategy = strategy
        self.mode: Choice = Mode.ECONOMIC
        self.seen: Observation | None = None

    def offer(self, seen: Observation, learning: bool, allowed: ActionSet) -> Action:
        chosen = self.strategy.choose(seen, learning)
        who = f"strategy {type(self.strategy).__name__}"
        if not isinstance(chosen, Action) and chosen not in (0, 1, 2):
            raise InputError(f"{who}: `choose` returned {chosen!r}, which is no Mode or Action")
        self.seen = seen
        self.mode = chosen if isinstance(chosen, Action) else Mode(chosen)
        allowed.require(Action.of(self.mode), who)
        return Action.of(self.mode)

    def learn(self, reward: float) -> None:
        if self.seen is not None:
            self.strategy.learn(self.seen, self.mode, reward)
