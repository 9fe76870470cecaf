"""Units that are controlled from outside, as by the caller of an environment."""

from collections.abc import Sequence

from agents.actions import Choice
from sim.bidders.interface import Bidder, Submission, View


class External(Bidder):
    """Set `actions`, by unit name, before each day."""

    def __init__(self) -> None:
        self.actions: dict[str, Choice] = {}

    def offer(self, view: View, names: Sequence[str]) -> Submission:
        return Submission({name: view.offer(name, self.actions[name]) for name in names})
