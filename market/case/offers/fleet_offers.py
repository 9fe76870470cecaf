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
    """How all the units of a case offer in one auction, relative to their true costs and capacities.

    Start from `Offers.truthful(case)`, and change one unit with `with_unit`. Units are numbered from 0, in
    the order of `case.units`.

    A unit that self-commits or self-schedules has a plan, which is its row of `on` and `power`. The plan of
    an economic unit is dropped. A plan in which the unit is never on commits it to nothing, so its mode
    becomes economic.

    Attributes:
        mode: the `Mode` of each unit.
        on: whether the unit plans to be on, unit × period.
        power: its planned total output in MW, unit × period. Only a self-schedule uses it.
        plans_at: the price at which plans are offered: `floor` for the case's price floor, or `zero`.
        markup, fixed_markup: the share that each unit adds to its cost of energy, and to its start-up and
            no-load costs (0.1 is 10%). Infinity raises the offer to the `cap`, and −1 leaves that cost out.
        withheld: the share of its capacity, from 0 to 1, that each unit does not offer.
        cap: the offer cap per MWh. No markup takes an offer above it, or above the case's price cap.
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
            raise InputError(f"offers: `plans_at` must be {' or '.join(PLANS_AT)}, not {self.plans_at!r}")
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
                raise InputError(
                    f"offers: give `{name}` as one share for all units, or as one for each unit"
                ) from None
            if not is_share(name, shares := getattr(self, name)):
                wanted = "at most 1" if (shares >= 0).all() else "at least 0"
                raise InputError(f"offers: `{name}` must be {wanted} (0.1 is 10%)")
        if not self.cap > 0:
            raise InputError(f"offers: the cap must be above 0, not {self.cap}")

    @classmethod
    def truthful(cls, case: Case) -> "Offers":
        """Return the offers in which every unit of the case offers its true costs and all its capacity."""
        nothing = np.zeros((len(case.units), case.periods))
        return cls(np.zeros(len(case.units)), nothing, nothing)

    @property
    def marks_up(self) -> Array:
        """For each unit, whether it offers its energy or its fixed costs above their true cost."""
        return (self.markup > 0) | (self.fixed_markup > 0)

    @property
    def misstates(self) -> Array:
        """For each unit, whether the costs or the capacity that it states differ from the true ones."""
        return (self.markup != 0) | (self.fixed_markup != 0) | (self.withheld != 0)

    @property
    def asks_for_more(self) -> Array:
        """For each unit, whether its offer is nowhere more attractive to the operator than its offer at cost.

        That holds for markups and withholding, which make no schedule cheaper or newly possible, and for the
        offer at cost itself. It does not hold for a plan, or for leaving out a cost.
        """
        lowering = [kind.used_by(self) for kind in all_kinds().values() if not kind.asks_for_more]
        return ~np.max(lowering, axis=0)

    @property
    def deviates(self) -> Array:
        """For each unit, whether it does anything other than make the economic offer at true cost."""
        return self.misstates | (self.mode != Mode.ECONOMIC)

    def action(self, unit: int) -> Action:
        """Return the `Action` of the unit with this number."""
        return Action(Mode(self.mode[unit]), *(float(getattr(self, name)[unit]) for name in CLAIMS))

    def during(self, periods: slice) -> "Offers":
        """Return the offers for a slice of the periods.

        A unit keeps its mode, even if all of its plan lies in the other periods.
        """
        part = replace(self, on=self.on[:, periods], power=self.power[:, periods])
        freeze(part, "mode", self.mode, dtype=int)
        return part

    def head(self, periods: int) -> "Offers":
        """Return the offers for the first `periods` periods, as `during` does."""
        return self.during(slice(periods))

    def with_actions(self, actions: Sequence[Action] | Array, on: Array, power: Array) -> "Offers":
        """Return new offers for all units, with the same `plans_at` and `cap` as these.

        Args:
            actions: one `Action` for each unit.
            on, power: the plans, unit × period: whether the unit is on, and its total output in MW.
        """
        mode, *shares = np.reshape(actions, (-1, len(Action._fields))).T
        return Offers(mode, on, power, self.plans_at, shares[0], shares[1], shares[2], self.cap)

    def with_unit(
        self, unit: int, mode: Mode | Action, on: Array | float = 0.0, power: Array | float = 0.0
    ) -> "Offers":
        """Return a copy of these offers in which one unit's offer is replaced.

        Args:
            unit: the unit's index in `case.units`.
            mode: its new `Mode`, or a whole `Action`. A mode alone also removes any markup and withholding.
            on: whether it plans to be on, in each period or as one value for all. An economic offer needs
                none.
            power: its planned total output in MW, in each period or as one value. Only a self-schedule needs
                it.
        """
        own = np.arange(len(self.mode)) == unit
        changes = Action.of(mode)._asdict().items()
        return replace(
            self,
            on=np.where(own[:, None], on, self.on),
            power=np.where(own[:, None], power, self.power),
            **{name: np.where(own, value, getattr(self, name)) for name, value in changes},
        )

    def only(self, kind: str) -> "Offers":
        """Return the offers with only one `kind` of action kept, such as `markup`, and all others undone."""
        owns = all_kinds()[kind].owns
        fields = {name: getattr(self, name) for name in Action._fields}
        kept: dict[str, Any] = {name: np.where(owns(name, value), value, 0) for name, value in fields.items()}
        return replace(self, **kept)

    def differing(self, other: "Offers") -> Array:
        """For each unit, return whether its offer here differs from its offer in `other`."""
        plan = ((self.on != other.on) | (self.power != other.power)).any(axis=1)
        price = (self.plans_at != other.plans_at) & (self.mode > 0)
        return plan | price | (self.mode != other.mode) | self.claims_otherwise(other)

    def claims_otherwise(self, other: "Offers") -> Array:
        """For each unit, return whether its markups or its withholding differ from those in `other`.

        A different offer cap counts as a difference for the units that mark up.
        """
        shares = np.any([getattr(self, name) != getattr(other, name) for name in CLAIMS], axis=0)
        return shares | ((self.cap != other.cap) & self.marks_up)

    def held_by(self, case: Case, on: Array, power: Array) -> Array:
        """For each unit, return whether a schedule accepts all of its plan.

        The schedule is given as `on` and `power` in MW, unit × period. It accepts a plan if the unit is on in
        every planned period, and produces at least the MW of `at_floor`.
        """
        held: Array = (on | ~self.on) & (power >= self.at_floor(case) - 1e-7)
        return np.asarray(held.all(axis=1))

    def cap_in(self, case: Case) -> float:
        """Return the cap on markups per MWh: the lower of `cap` and the case's price cap."""
        return min(self.cap, case.price_cap)

    def plan_price(self, case: Case) -> float:
        """Return the price per MWh at which plans are offered. It is never below the case's price floor."""
        return case.price_floor if self.plans_at == "floor" else max(case.price_floor, 0.0)

    def at_floor(self, case: Case) -> Array:
        """Return the MW that each unit offers at `plan_price`, unit × period.

        That is the minimum output of a self-commitment, and the planned output of a self-schedule. It covers
        the periods of `case`, which may be fewer than those of the offers.
        """
        committed = self.on[:, : case.periods] * by_period_of(case).minimum
        return np.where((self.mode == Mode.SELF_SCHEDULE)[:, None], self.power[:, : case.periods], committed)
