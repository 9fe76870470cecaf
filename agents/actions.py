"""The actions among which a unit may choose: some kinds of action, each with its list of choices."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from market.case.offers import OFFER_CAP, Action, Mode, all_kinds
from market.case.offers.kind import Grid
from market.errors import InputError
from market.pricing.plugins import split_options, with_options
from market.validation.messages import suggestion

DEFAULT = "self-schedule"


class Planned(NamedTuple):
    """A mode with a `plan` other than the unit's most profitable one. `agents.plan` names the plans."""

    mode: Mode
    plan: str


OTHER_PLANS = (Planned(Mode.SELF_COMMIT, "over the peak"), Planned(Mode.SELF_SCHEDULE, "full output"))
"""Plans that do not pay at the unit's price forecast. A unit without lost opportunity cost can still gain by
moving a price, but only with such a plan."""

Choice = Mode | Action | Planned
"""What a strategy may choose. A `Mode` alone means no markup, no withholding, and the most profitable
plan."""


def action_of(choice: Choice) -> Action:
    return Action.of(choice.mode if isinstance(choice, Planned) else choice)


@dataclass(frozen=True)
class ActionSet:
    """The actions that a market allows.

    Attributes:
        name: its kinds of action as text, with the options that differ from their defaults.
        spelt_out: the same text with every option, so that it means the same in any release.
        choices: the choices, with the economic offer first. Their indices are the environments' actions.
        cap: the offer cap per MWh.
    """

    name: str
    spelt_out: str
    kinds: tuple[str, ...]
    choices: tuple[Mode | Action, ...]
    cap: float

    @property
    def has_plans(self) -> bool:
        """Whether a unit may self-commit or self-schedule."""
        return Mode.SELF_SCHEDULE in self.choices

    @property
    def with_other_plans(self) -> tuple[Choice, ...]:
        """The `choices` and, if a unit may self-schedule, the `OTHER_PLANS` after them."""
        return (*self.choices, *OTHER_PLANS * self.has_plans)

    @property
    def grid(self) -> tuple[Action, ...]:
        """The choices that need no plan, such as markups and withholding."""
        return tuple(choice for choice in self.choices if isinstance(choice, Action))

    def require(self, action: Action, who: str) -> None:
        """Raise `InputError` if the `action` that `who` chose is of a kind that is not allowed."""
        if missing := [kind for kind in action.kinds if kind not in self.kinds]:
            raise InputError(
                f"{who} chooses '{action.label}', but the market allows only the actions {self.name}; add "
                f"{' and '.join(missing)} to --actions"
            )


def action_set(kinds: str | Sequence[str] = DEFAULT) -> ActionSet:
    """Read `all`, a list of kinds, or text such as `self-schedule,markup:energy=0.05/0.2:fixed=0`."""
    return _parsed(kinds if isinstance(kinds, str) else ",".join(map(str, kinds)))


@lru_cache(maxsize=64)
def _parsed(text: str) -> ActionSet:
    if text.strip() == "all":
        text = ",".join(name for name, kind in all_kinds().items() if kind.in_all)
    asked = _asked(text)
    grids = {name: asked[name] for name in all_kinds() if name in asked}
    choices = (Mode.ECONOMIC, *(choice for grid in grids.values() for choice in grid.choices))
    cap = next((grid.cap for grid in grids.values() if grid.cap is not None), OFFER_CAP)
    return ActionSet(_name(grids, in_full=False), _name(grids, in_full=True), tuple(grids), choices, cap)


def _asked(text: str) -> dict[str, Grid]:
    kinds = all_kinds()
    asked = {}
    for word in re.split("[,+]", text):
        name, options = split_options(word.strip())
        if name == "all":
            raise InputError("the action 'all' cannot be combined with another action or with an option")
        if name not in kinds:
            hint = (
                "; separate an option's values with slashes, as in 0.1/0.5"
                if name[:1].isdigit()
                else suggestion(name, kinds, 0.6)
            )
            raise InputError(f"there is no action '{name}'{hint}; the choices are {', '.join(kinds)}, or all")
        if name in asked:
            raise InputError(f"the action {name} is given twice")
        if len(options) < word.count("="):
            raise InputError(
                f"action {name}: an option is given twice; separate an option's values with slashes, as in "
                "0.1/0.5"
            )
        asked[name] = with_options(kinds[name].grid, options, f"action {name}")()
    return asked


def _name(grids: Mapping[str, Grid], in_full: bool) -> str:
    def word(name: str, grid: Grid) -> str:
        usual = {} if in_full else all_kinds()[name].grid().options
        return name + "".join(
            f":{key}={text}" for key, text in grid.options.items() if text != usual.get(key)
        )

    return ",".join(word(name, grid) for name, grid in grids.items())
