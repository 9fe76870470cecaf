"""One unit's way of offering."""

from enum import IntEnum
from typing import NamedTuple

from market.case.offers.kind import all_kinds

CLAIMS = ("markup", "fixed_markup", "withheld")
"""The shares by which a unit may misstate its costs or its capacity, as `Action` and `Offers` name them."""


class Mode(IntEnum):
    """How a unit offers its plan."""

    ECONOMIC = 0
    SELF_COMMIT = 1
    SELF_SCHEDULE = 2

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


class Action(NamedTuple):
    """One unit's way of offering; by default at cost. The shares are as in `Offers`."""

    mode: Mode = Mode.ECONOMIC
    markup: float = 0.0
    fixed_markup: float = 0.0
    withheld: float = 0.0

    @classmethod
    def of(cls, choice: "Mode | Action") -> "Action":
        return choice if isinstance(choice, Action) else cls(Mode(choice))

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(name for name, kind in all_kinds().items() if kind.used_by(self))

    @property
    def label(self) -> str:
        words = [word for name in self.kinds for word in all_kinds()[name].words(self)]
        return ", ".join(words) or Mode.ECONOMIC.label


AT_COST = Action()
