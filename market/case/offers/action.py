"""How one unit offers: its mode, its markups and the capacity that it withholds."""

from enum import IntEnum
from typing import NamedTuple

from market.case.offers.kind import all_kinds

CLAIMS = ("markup", "fixed_markup", "withheld")
"""The fields of `Action` and `Offers` that hold the shares of economic and physical withholding."""


class Mode(IntEnum):
    """Whether a unit leaves its schedule to the operator, or offers a plan of its own at the price floor.

    A plan says in which periods the unit wants to be on, and at what output. A unit that self-commits or
    self-schedules receives no uplift for that day.

    Attributes:
        ECONOMIC: the unit offers its costs, and the operator decides its commitment and its output.
        SELF_COMMIT: in the periods of its plan, the unit offers its minimum output at the price floor,
            without start-up or no-load costs. The operator decides the output above the minimum.
        SELF_SCHEDULE: the unit does the same with all of its planned output.
    """

    ECONOMIC = 0
    SELF_COMMIT = 1
    SELF_SCHEDULE = 2

    @property
    def label(self) -> str:
        """The mode in words: `economic`, `self-commit` or `self-schedule`."""
        return self.name.lower().replace("_", "-")


class Action(NamedTuple):
    """How one unit offers on one day. `Action()` is the economic offer at true cost.

    A share of 0.1 is 10%. A markup of infinity raises the offer to the offer cap, and a markup of −1 leaves
    that cost out of the offer.

    Attributes:
        mode: whether the unit offers economically, self-commits or self-schedules.
        markup: the share that it adds to its cost of energy (economic withholding).
        fixed_markup: the share that it adds to its start-up and no-load costs.
        withheld: the share of its capacity, from 0 to 1, that it does not offer (physical withholding).
    """

    mode: Mode = Mode.ECONOMIC
    markup: float = 0.0
    fixed_markup: float = 0.0
    withheld: float = 0.0

    @classmethod
    def of(cls, choice: "Mode | Action") -> "Action":
        """Return `choice` as an `Action`. A `Mode` becomes the action with no markup and no withholding."""
        return choice if isinstance(choice, Action) else cls(Mode(choice))

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of action that it uses, as `--actions` names them. It is empty for the offer at cost."""
        return tuple(name for name, kind in all_kinds().items() if kind.used_by(self))

    @property
    def label(self) -> str:
        """The action in words for a report, such as `self-commit` or `energy +10%`."""
        words = [word for name in self.kinds for word in all_kinds()[name].words(self)]
        return ", ".join(words) or Mode.ECONOMIC.label


AT_COST = Action()
