"""A unit that follows a strategy of its own."""

from collections.abc import Mapping, Sequence

from agents.actions import Choice, Planned, action_of
from agents.observation import Observation
from agents.strategy import Strategy, learns
from market.case.offers import Action, Mode
from market.errors import InputError
from sim.bidders.interface import Bidder, Submission, View


class Independent(Bidder):
    """The strategy is shown its unit's observation and reward, and nothing else of the market.

    Attributes:
        chosen: by unit, what it last saw and chose.
    """

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy
        self.learns = learns(strategy)
        self.chosen: dict[str, tuple[Observation, Choice]] = {}

    def offer(self, view: View, names: Sequence[str]) -> Submission:
        return Submission({name: view.offer(name, self._choose(view, name)) for name in names})

    def learn(self, rewards: Mapping[str, float]) -> None:
        for name, reward in rewards.items():
            self.strategy.learn(*self.chosen[name], reward)

    def _choose(self, view: View, name: str) -> Choice:
        seen = view.observation(name)
        chosen = self.strategy.choose(seen, view.learning)
        who = f"strategy {type(self.strategy).__name__}"
        if not isinstance(chosen, Action | Planned) and chosen not in (0, 1, 2):
            raise InputError(f"{who}: `choose` returned {chosen!r}, which is no Mode or Action")
        choice = chosen if isinstance(chosen, Action | Planned) else Mode(chosen)
        view.actions.require(action_of(choice), who)
        self.chosen[name] = seen, choice
        return choice
