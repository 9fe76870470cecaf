"""What a kind of action declares: its grid, its effect on the offer, and the shortcuts that hold for it."""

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
"""Per MWh. Above it, US markets ask a unit to prove its cost (FERC Order 831)."""

MOST_STEPS = 20

_PACKAGE = "market.case.offers.kinds"


class Grid(NamedTuple):
    """The `choices` of a kind, its `options` spelt out as text, and the offer `cap` if it sets one."""

    choices: Sequence[Any]
    options: Mapping[str, str] = {}
    cap: float | None = None


class Kind:
    """A way to leave the offer at cost. Wherever a method takes `offers`, it must leave the units alone that
    do not use this kind.

    Attributes:
        place: orders the kinds. Environments and stored policies number their actions in this order, so a
            new kind comes last.
        in_all: whether `--actions all` holds it. That word keeps the meaning with which it was released.
        shares: by field of `Action`, the least and the most of the values that belong to this kind.
        asks_for_more: no schedule of the unit becomes cheaper or newly possible by it. Only then does a unit
            that is off stay off, with no need to clear the day again.
    """

    name: ClassVar[str]
    place: ClassVar[int]
    shares: ClassVar[Mapping[str, tuple[float, float]]]
    asks_for_more: ClassVar[bool]
    in_all: ClassVar[bool] = False

    def grid(self) -> Grid:
        """Its keyword-only parameters, in a subclass, are the kind's options."""
        raise NotImplementedError

    def words(self, action: Any) -> list[str]:
        """What an `Action` of this kind does, for a report."""
        raise NotImplementedError

    def claimed_costs(self, case: Case, offers: Any, true: Costs) -> Costs:
        """The costs that the units state, on which make-whole is paid."""
        return true

    def offered_costs(self, case: Case, offers: Any, claimed: Costs) -> Costs:
        """The costs at which the operator clears, where those are not the stated ones."""
        return claimed

    def offered_limits(self, case: Case, offers: Any, true: Limits) -> Limits:
        return true

    def owns(self, field: str, values: ArrayLike) -> Array:
        """Whether each of these values of a field of `Action` belongs to this kind."""
        least, most = self.shares.get(field, (0.0, 0.0))
        values = np.asarray(values)
        return np.asarray((values != 0) & (least <= values) & (values <= most))

    def used_by(self, offers: Any) -> Array:
        """By unit, for `Offers`; for one `Action`, a single answer."""
        return np.asarray(np.any([self.owns(field, getattr(offers, field)) for field in self.shares], axis=0))


@cache
def all_kinds() -> Mapping[str, Kind]:
    """By name, in the order of their `place`."""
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
    """The shares of a grid such as `0.1/50%/cap`, rising, and without the 0 that every grid has."""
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


def steps_text(steps: Sequence[float]) -> str:
    return "/".join("cap" if math.isinf(step) else f"{step:.12g}" for step in steps) or "0"
