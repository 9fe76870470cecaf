"""What a bidder is shown, and what it hands in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from agents.actions import ActionSet, Choice
from agents.observation import Observation
from agents.offer import Offer, unit_numbers
from market.case.offers import Offers
from sim.auctions.certificate import Certificate
from sim.deviations.evaluator import Evaluator
from sim.knowledge import Outlook


@dataclass(frozen=True, eq=False)
class View:
    """One morning. A bidder that knows only what a generator knows reads just `observation` and `offer`.

    Attributes:
        number, seed: of the day, and of the run.
        learning: whether strategies explore and learn.
        actions: those that the market allows.
        submitted: the offers of the bidders before this one. All other units are still at cost.
        yesterday: the offers of the day before, if there was one.
        today: the day as it will be cleared.
        truthful: its twin in the market where everyone has always offered at cost.
        foreseen: gives days that the public forecast allows, that forecast itself first.
    """

    number: int
    seed: int
    learning: bool
    actions: ActionSet
    outlook: Outlook
    submitted: Offers
    yesterday: Offers | None
    today: Evaluator
    truthful: Evaluator
    foreseen: Callable[[], list[Evaluator]]

    def units(self, names: Sequence[str]) -> list[int]:
        numbers = unit_numbers(self.today.case)
        return [numbers[name] for name in names]

    def observation(self, name: str) -> Observation:
        (g,) = self.units([name])
        return Observation(*self.outlook.observations[g].tolist())

    def offer(self, name: str, choice: Choice) -> Offer:
        """The action with the unit's plan at its own price forecast."""
        (g,) = self.units([name])
        return self.outlook.offer(g, choice)


@dataclass(frozen=True, eq=False)
class Submission:
    """The `offers` by participant. A bidder that searched for them says how that ended, as in `Record`."""

    offers: Mapping[str, Offer]
    responses: Mapping[str, float] = field(default_factory=dict)
    certificate: Certificate | None = None
    benchmark_certificate: Certificate | None = None


class Bidder:
    """Makes the offers of one or several units.

    Attributes:
        turn: bidders submit in this order, so one that knows the others' offers comes after them.
        learns: whether it is to be told its rewards.
    """

    turn = 0
    learns = False

    def offer(self, view: View, names: Sequence[str]) -> Submission:
        """For the units with these `names`."""
        raise NotImplementedError

    def learn(self, rewards: Mapping[str, float]) -> None:
        """By unit, the reward of the day for which it offered last."""
