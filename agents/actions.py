"""What a unit may choose from: `self-schedule`, `markup` and `withhold`, each with its grid."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from market.case.offers import KINDS, OFFER_CAP, Action, Mode
from market.errors import InputError
from market.pricing.plugins import split_options, with_options
from market.validation.messages import suggestion

DEFAULT = "self-schedule"
MOST_STEPS = 20

Choice = Mode | Action
"""A mode stands for the action that has nothing else."""


@dataclass(frozen=True)
class ActionSet:
    """Attributes:
    name: its kinds, with the options that are not the defaults.
    spelt_out: the same with every option, so that it means the same in any release.
    choices: the economic offer first. Their numbers are the environments' actions.
    cap: on offers, per MWh.
    """

    name: str
    spelt_out: str
    kinds: tuple[str, ...]
    choices: tuple[Choice, ...]
    cap: float

    @property
    def has_plans(self) -> bool:
        """Whether a unit may self-commit or self-schedule."""
        return Mode.SELF_SCHEDULE in self.choices

    @property
    def grid(self) -> tuple[Action, ...]:
        """The choices that need no plan, such as markups and withholding."""
        return tuple(choice for choice in self.choices if isinstance(choice, Action))

    def require(self, action: Action, who: str) -> None:
        if missing := [kind for kind in action.kinds if kind not in self.kinds]:
            raise InputError(
                f"{who} chooses '{action.label}', but the actions are {self.name}; "
                f"add {' and '.join(missing)} to --actions"
            )


@dataclass(frozen=True, kw_only=True)
class _Markup:
    energy: str = "0.1/0.5/cap"
    fixed: str = "0.5"
    cap: float = OFFER_CAP


@dataclass(frozen=True, kw_only=True)
class _Withhold:
    share: str = "0.25"


@dataclass(frozen=True)
class _SelfSchedule:
    pass


_OPTIONS = dict(zip(KINDS, (_SelfSchedule, _Markup, _Withhold), strict=True))


def action_set(kinds: str | Sequence[str] = DEFAULT) -> ActionSet:
    """`all`, a list of kinds, or a text of them such as `self-schedule,markup:energy=0.05/0.2:fixed=0`."""
    return _parsed(kinds if isinstance(kinds, str) else ",".join(map(str, kinds)))


@lru_cache(maxsize=64)
def _parsed(text: str) -> ActionSet:
    asked = _asked(",".join(KINDS) if text.strip() == "all" else text)
    choices: list[Choice] = list(Mode) if "self-schedule" in asked else [Mode.ECONOMIC]
    options: dict[str, dict[str, str]] = {kind: {} for kind in KINDS if kind in asked}
    cap = OFFER_CAP
    if isinstance(markup := asked.get("markup"), _Markup):
        energy = _grid(markup.energy, "markup, option energy", math.inf)
        fixed = _grid(markup.fixed, "markup, option fixed", math.inf)
        if not energy and not fixed:
            raise InputError("action markup: energy and fixed are both 0, which leaves nothing to choose")
        if not 0 < (cap := markup.cap) < math.inf:
            raise InputError(f"action markup: cap must be a price above 0, not {cap:g}")
        pairs = list(product((0.0, *fixed), (0.0, *energy)))[1:]
        choices += [Action(markup=share, fixed_markup=fixed_share) for fixed_share, share in pairs]
        options["markup"] = {"energy": _written(energy), "fixed": _written(fixed), "cap": f"{cap:.12g}"}
    if isinstance(withhold := asked.get("withhold"), _Withhold):
        if not (shares := _grid(withhold.share, "withhold, option share", 1.0)):
            raise InputError("action withhold: share is 0, which leaves nothing to choose")
        choices += [Action(withheld=share) for share in shares]
        options["withhold"] = {"share": _written(shares)}
    return ActionSet(_name(options, False), _name(options, True), tuple(options), tuple(choices), cap)


def _asked(text: str) -> dict[str, object]:
    asked = {}
    for word in re.split("[,+]", text):
        kind, options = split_options(word.strip())
        if kind == "all":
            raise InputError("the actions 'all' stand alone, with no other action and no option")
        if kind not in KINDS:
            hint = "; write a grid's steps as 0.1/0.5" if kind[:1].isdigit() else suggestion(kind, KINDS, 0.6)
            raise InputError(f"there is no action '{kind}'{hint}; there is {', '.join(KINDS)}, or all")
        if kind in asked:
            raise InputError(f"the action {kind} is given twice")
        if len(options) < word.count("="):
            raise InputError(f"action {kind}: an option is given twice; write a grid's steps as 0.1/0.5")
        asked[kind] = with_options(_OPTIONS[kind], options, f"action {kind}")()
    return asked


def _grid(text: str, place: str, most: float) -> tuple[float, ...]:
    """Rising, without the 0 that every grid has."""
    steps = set()
    for word in map(str.strip, text.split("/")):
        try:
            step = math.inf if word == "cap" else float(word.removesuffix("%")) / (100 if "%" in word else 1)
        except ValueError:
            step = math.nan
        if not 0 <= step <= most:
            wanted = "from 0 to 1, as in 0.25/0.5" if most == 1 else "from 0 up, or cap, as in 0.1/0.5/cap"
            raise InputError(f"action {place}: '{word}' is no step; give shares {wanted}")
        steps.add(float(f"{step:.12g}"))
    if len(steps := steps - {0.0}) > MOST_STEPS:
        raise InputError(f"action {place}: it has {len(steps)} steps; the limit is {MOST_STEPS}")
    return tuple(sorted(steps))


def _written(grid: tuple[float, ...]) -> str:
    return "/".join("cap" if math.isinf(step) else f"{step:.12g}" for step in grid) or "0"


def _name(options: dict[str, dict[str, str]], in_full: bool) -> str:
    def word(kind: str) -> str:
        usual = {key: f"{v:g}" if isinstance(v, float) else v for key, v in vars(_OPTIONS[kind]()).items()}
        return kind + "".join(f":{k}={v}" for k, v in options[kind].items() if in_full or v != usual[k])

    return ",".join(map(word, options))
