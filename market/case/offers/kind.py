"""The interface of a kind of action: its choices, its effect on the offer, and the shortcuts it allows."""

import importlib
import math
import pkgutil
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from market.case.arrays import Array
from market.case.fleet import Costs, Limits
from market.case.system import Case
from market.errors import InputError

OFFER_CAP = 1_000.0
"""The default offer cap per MWh. Above it, US markets ask a unit to prove its cost (FERC Order 831)."""

MOST_STEPS = 20

_PACKAGE = "market.case.offers.kinds"


class Grid(NamedTuple):
    """The `choices` that a kind of action offers, its `options` as text, and the offer `cap` if it sets
    one."""

    choices: Sequence[Any]
    options: Mapping[str, str] = {}
    cap: float | None = None


class Kind:
    """One way in which a unit can deviate from the offer at cost, such as a markup.

    A method that takes `offers` must change nothing for the units that do not use this kind.

    Attributes:
        place: its position among the kinds. Environments and stored policies number their actions in this
            order, so a new kind must come last.
        in_all: whether `--actions all` includes it. A new kind is left out, so that `all` keeps its meaning.
        shares: for each field of `Action`, the lowest and the highest value that belongs to this kind.
        asks_for_more: true if it makes no schedule of the unit cheaper or newly possible. Only then is a unit
            that is off sure to stay off, so that the day need not be cleared again.
    """

    name: ClassVar[str]
    place: ClassVar[int]
    shares: ClassVar[Mapping[str, tuple[float, float]]]
    asks_for_more: ClassVar[bool]
    in_all: ClassVar[bool] = False

    def grid(self) -> Grid:
        """Return the choices. In a subclass, this method's keyword-only parameters are the kind's options."""
        raise NotImplementedError

    def words(self, action: Any) -> list[str]:
        """Describe what an `Action` of this kind does, in phrases for a report."""
        raise NotImplementedError

    def claimed_costs(self, case: Case, offers: Any, true: Costs) -> Costs:
        """Return the costs that the units state. Make-whole payments are based on them."""
        return true

    def offered_costs(self, case: Case, offers: Any, claimed: Costs) -> Costs:
        """Return the costs at which the operator clears. By default they are the stated ones."""
        return claimed

    def offered_limits(self, case: Case, offers: Any, true: Limits) -> Limits:
        return true

    def owns(self, field: str, values: ArrayLike) -> Array:
        """Whether each of these values of a field of `Action` belongs to this kind."""
        least, most = self.shares.get(field, (0.0, 0.0))
        values = np.asarray(values)
        return np.asarray((values != 0) & (least <= values) & (values <= most))

    def used_by(self, offers: Any) -> Array:
        """Whether this kind is used: by each unit if `offers` is an `Offers`, or by a single `Action`."""
        return np.asarray(np.any([self.owns(field, getattr(offers, field)) for field in self.shares], axis=0))


@cache
def all_kinds() -> Mapping[str, Kind]:
    """Return all kinds of action by name, in the order of their `place`."""
    modules = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    found: list[Kind] = [importlib.import_module(f"{_PACKAGE}.{module.name}").kind for module in modules]
    return {kind.name: kind for kind in sorted(found, key=lambda kind: kind.place)}


def is_share(field: str, values: ArrayLike) -> bool:
    """Whether all these values of a field of `Action` are 0, or belong to some kind."""
    known = np.asarray(values) == 0
    return bool(
        known.all() or np.any([known, *(k.owns(field, values) for k in all_kinds().values())], 0).all()
    )


def read_steps(text: str, place: str, most: float) -> tuple[float, ...]:
    """Read the shares in text such as `0.1/50%/cap`, in rising order and without 0, which is always a
    choice."""
    steps = set()
    for word in map(str.strip, text.split("/")):
        try:
            step = math.inf if word == "cap" else float(word.removesuffix("%")) / (100 if "%" in word else 1)
        except ValueError:
            step = math.nan
        if not 0 <= step <= most:
            wanted = "from 0 to 1, as in 0.25/0.5" if most == 1 else "from 0 up, or cap, as in 0.1/0.5/cap"
            raise InputError(f"action {place}: '{word}' is not a valid share; give shares {wanted}")
        steps.add(float(f"{step:.12g}"))
    if len(steps := steps - {0.0}) > MOST_STEPS:
        raise InputError(f"action {place}: it has {len(steps)} steps; the limit is {MOST_STEPS}")
    return tuple(sorted(steps))


def steps_text(steps: Sequence[float]) -> str:
    return "/".join("cap" if math.isinf(step) else f"{step:.12g}" for step in steps) or "0"
