"""The offers of a whole fleet, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from market.case.arrays import Array, freeze
from market.case.fleet import by_period_of
from market.case.offers.action import CLAIMS, Action, Mode
from market.case.offers.kind import OFFER_CAP, all_kinds, is_share
from market.case.system import Case
from market.errors import InputError

PLANS_AT = ("floor", "zero")
"""The prices at which a plan may be offered."""


@dataclass(frozen=True, eq=False)
class Offers:
    """A `mode` by unit, and its plan (unit × period): when it is `on`, and its total `power` in MW.

    A plan in which the unit is never on commits it to nothing, so its mode becomes the economic one.

    Attributes:
        plans_at: the price at which plans are offered: the case's price `floor`, or `zero`.
        markup, fixed_markup: by unit, the share that it adds to its cost of energy, and to its start-up and
            no-load costs. Infinity takes them to the `cap`.
        withheld: by unit, the share of its capacity that it holds back.
        cap: per MWh; no markup goes beyond it, or beyond the case's price cap.
    """

    mode: Array
    on: Array
    power: Array
    plans_at: str = "floor"
    markup: Array = field(default_factory=lambda: np.zeros(()))
    fixed_markup: Array = field(default_factory=lambda: np.zeros(()))
    withheld: Array = field(default_factory=lambda: np.zeros(()))
    cap: float = OFFER_CAP

    def __post_init__(self) -> None:
        if self.plans_at not in PLANS_AT:
            raise InputError(
                f"offers: plans are offered at {' or '.join(PLANS_AT)}, not at {self.plans_at!r}"
            )
        if not np.isin(self.mode, (0, 1, 2)).all():
            raise InputError("offers: a mode must be 0 (economic), 1 (self-commit) or 2 (self-schedule)")
        try:
            modes = np.atleast_1d(self.mode)[:, None]
            modes, planned, power = np.broadcast_arrays(modes, self.on, np.asarray(self.power, dtype=float))
        except ValueError:
            raise InputError("offers: give a mode by unit, and `on` and `power` by unit and period") from None
        # An economic unit's plan is private, so equal offers have equal arrays.
        freeze(self, "on", planned.astype(bool) & (modes != Mode.ECONOMIC), dtype=bool)
        freeze(self, "mode", modes[:, 0] * self.on.any(axis=1), dtype=int)
        freeze(self, "power", np.where(self.on, power, 0.0))
        if np.isnan(self.power).any():
            raise InputError("offers: `power` must be a number wherever a unit is on")
        for name in CLAIMS:
            try:
                freeze(self, name, np.broadcast_to(getattr(self, name), self.mode.shape))
            except ValueError:
                raise InputError(f"offers: give `{name}` as one share, or one by unit") from None
            if not is_share(name, shares := getattr(self, name)):
                wanted = "at most 1" if (shares >= 0).all() else "at least 0"
                raise InputError(f"offers: `{name}` must be {wanted} (0.1 is 10%)")
        if not self.cap > 0:
            raise InputError(f"offers: the cap must be above 0, not {self.cap}")

    @classmethod
    def truthful(cls, case: Case) -> "Offers":
        nothing = np.zeros((len(case.units), case.periods))
        return cls(np.zeros(len(case.units)), nothing, nothing)

    @property
    def marks_up(self) -> Array:
        """By unit."""
        return (self.markup > 0) | (self.fixed_markup > 0)

    @property
    def misstates(self) -> Array:
        """By unit: whether it states other costs or another capacity than it has."""
        return (self.markup != 0) | (self.fixed_markup != 0) | (self.withheld != 0)

    @property
    def asks_for_more(self) -> Array:
        """By unit: against its offer at cost, no schedule of its own has become cheaper or newly possible."""
        lowering = [kind.used_by(self) for kind in all_kinds().values() if not kind.asks_for_more]
        return ~np.max(lowering, axis=0)

    @property
    def deviates(self) -> Array:
        """By unit: whether it does anything but offer at cost."""
        return self.misstates | (self.mode != Mode.ECONOMIC)

    def action(self, unit: int) -> Action:
        return Action(Mode(self.mode[unit]), *(float(getattr(self, name)[unit]) for name in CLAIMS))

    def during(self, periods: slice) -> "Offers":
        """These periods of the offers. A unit keeps its mode, even if its plan lies in the other periods."""
        part = replace(self, on=self.on[:, periods], power=self.power[:, periods])
        freeze(part, "mode", self.mode, dtype=int)
        return part

    def head(self, periods: int) -> "Offers":
        return self.during(slice(periods))

    def with_actions(self, actions: Sequence[Action] | Array, on: Array, power: Array) -> "Offers":
        """An action and a plan for each unit, on the terms of these offers."""
        mode, *claims = np.reshape(actions, (-1, len(Action._fields))).T
        return Offers(mode, on, power, self.plans_at, claims[0], claims[1], claims[2], self.cap)

    def with_unit(
        self, unit: int, mode: Mode | Action, on: Array | float = 0.0, power: Array | float = 0.0
    ) -> "Offers":
        """These offers, but for the unit with this number. Only a mode other than economic needs a plan."""
        own = np.arange(len(self.mode)) == unit
        changes = Action.of(mode)._asdict().items()
        return replace(
            self,
            on=np.where(own[:, None], on, self.on),
            power=np.where(own[:, None], power, self.power),
            **{name: np.where(own, value, getattr(self, name)) for name, value in changes},
        )

    def only(self, kind: str) -> "Offers":
        """With every other kind of action put back to cost."""
        owns = all_kinds()[kind].owns
        fields = {name: getattr(self, name) for name in Action._fields}
        kept: dict[str, Any] = {name: np.where(owns(name, value), value, 0) for name, value in fields.items()}
        return replace(self, **kept)

    def differing(self, other: "Offers") -> Array:
        """By unit: whether its offer is another."""
        plan = ((self.on != other.on) | (self.power != other.power)).any(axis=1)
        price = (self.plans_at != other.plans_at) & (self.mode > 0)
        return plan | price | (self.mode != other.mode) | self.claims_otherwise(other)

    def claims_otherwise(self, other: "Offers") -> Array:
        """By unit: whether its markups or its withholding differ."""
        shares = np.any([getattr(self, name) != getattr(other, name) for name in CLAIMS], axis=0)
        return shares | ((self.cap != other.cap) & self.marks_up)

    def held_by(self, case: Case, on: Array, power: Array) -> Array:
        """By unit: whether this schedule holds all that it offers at the plans' price."""
        held: Array = (on | ~self.on) & (power >= self.at_floor(case) - 1e-7)
        return np.asarray(held.all(axis=1))

    def cap_in(self, case: Case) -> float:
        """Per MWh."""
        return min(self.cap, case.price_cap)

    def plan_price(self, case: Case) -> float:
        """Per MWh."""
        return case.price_floor if self.plans_at == "floor" else max(case.price_floor, 0.0)

    def at_floor(self, case: Case) -> Array:
        """MW offered at the plans' price, by unit and period of `case`, which may end before the offers."""
        committed = self.on[:, : case.periods] * by_period_of(case).minimum
        return np.where((self.mode == Mode.SELF_SCHEDULE)[:, None], self.power[:, : case.periods], committed)
