"""How units offer. An offer changes costs only, so it cannot make a day infeasible."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from market.case.arrays import Array, freeze
from market.case.fleet import Costs, costs_of, fleet_of, limits_of
from market.case.schedule import start_costs
from market.case.system import Case
from market.errors import InputError

PLANS_AT = ("floor", "zero")
"""The prices at which a plan may be offered."""


class Mode(IntEnum):
    """How a unit offers its plan. The numbers are a learner's actions."""

    ECONOMIC = 0
    SELF_COMMIT = 1
    SELF_SCHEDULE = 2

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, eq=False)
class Offers:
    """A `mode` by unit, and its plan (unit × period): when it is `on`, and its total `power` in MW.

    `plans_at` is the price at which plans are offered: the case's price `floor`, or `zero`.
    """

    mode: Array
    on: Array
    power: Array
    plans_at: str = "floor"

    def __post_init__(self) -> None:
        if self.plans_at not in PLANS_AT:
            raise InputError(
                f"offers: plans are offered at {' or '.join(PLANS_AT)}, not at {self.plans_at!r}"
            )
        if not np.isin(self.mode, list(Mode)).all():
            raise InputError("offers: a mode must be 0 (economic), 1 (self-commit) or 2 (self-schedule)")
        try:
            modes = np.atleast_1d(self.mode)[:, None]
            modes, planned, power = np.broadcast_arrays(modes, self.on, np.asarray(self.power, dtype=float))
        except ValueError:
            raise InputError("offers: give a mode by unit, and `on` and `power` by unit and period") from None
        freeze(self, "mode", modes[:, 0], dtype=int)
        # An economic unit's plan is private, so equal offers have equal arrays.
        freeze(self, "on", planned.astype(bool) & (modes != Mode.ECONOMIC), dtype=bool)
        freeze(self, "power", np.where(self.on, power, 0.0))
        if np.isnan(self.power).any():
            raise InputError("offers: `power` must be a number wherever a unit is on")

    @classmethod
    def truthful(cls, case: Case) -> "Offers":
        nothing = np.zeros((len(case.units), case.periods))
        return cls(np.zeros(len(case.units)), nothing, nothing)

    def head(self, periods: int) -> "Offers":
        return replace(self, on=self.on[:, :periods], power=self.power[:, :periods])

    def with_unit(self, unit: int, mode: Mode, on: Array, power: Array) -> "Offers":
        """These offers, but for the unit with this number."""
        own = np.arange(len(self.mode)) == unit
        return replace(
            self,
            mode=np.where(own, mode, self.mode),
            on=np.where(own[:, None], on, self.on),
            power=np.where(own[:, None], power, self.power),
        )

    def differing(self, other: "Offers") -> Array:
        """By unit: whether its offer is another."""
        plan = ((self.on != other.on) | (self.power != other.power)).any(axis=1)
        return plan | (self.mode != other.mode) | ((self.plans_at != other.plans_at) & (self.mode > 0))

    def held_by(self, case: Case, on: Array, power: Array) -> Array:
        """By unit: whether this schedule holds all that it offers at the plans' price."""
        held: Array = (on | ~self.on) & (power >= self.at_floor(case) - 1e-7)
        return np.asarray(held.all(axis=1))

    def plan_price(self, case: Case) -> float:
        """Per MWh."""
        return case.price_floor if self.plans_at == "floor" else max(case.price_floor, 0.0)

    def at_floor(self, case: Case) -> Array:
        """MW offered at the plans' price, unit × period."""
        committed = self.on * fleet_of(case).minimum[:, None]
        return np.where((self.mode == Mode.SELF_SCHEDULE)[:, None], self.power, committed)


def offered_costs(case: Case, offers: Offers) -> Costs:
    """The costs that the operator sees.

    With `must_offer` they are the true costs less rebates, which a schedule earns in full by holding the
    plan. So no schedule gains on one that holds it, and an offer cannot withhold.
    """
    true = costs_of(case)
    if offers.on.shape != true.on.shape:
        raise InputError(f"offers: plans are {offers.on.shape}, but units × periods is {true.on.shape}")
    if not offers.mode.any():
        return true
    fleet = fleet_of(case)
    floor = offers.plan_price(case) * case.period_hours
    cap = case.price_cap * case.period_hours
    minimum = fleet.minimum[:, None]
    planned = np.clip(offers.power - minimum, 0, fleet.span[:, None])[:, None, :]

    # The plan's output splits one segment in two; those above it move up into the spare one.
    ends = np.cumsum(true.width, axis=1)[:, :-1]
    split = np.sum(ends < planned - 1e-9, axis=1, keepdims=True)
    segment = np.arange(true.width.shape[1])[:, None]
    in_plan = segment <= split
    slope = np.take_along_axis(true.slope, segment - ~in_plan, axis=1)
    width = np.diff(np.sort(np.concatenate([ends, planned], axis=1), axis=1), axis=1, prepend=0.0)

    scheduled = (offers.mode == Mode.SELF_SCHEDULE)[:, None] & offers.on
    slope = np.where(in_plan & scheduled[:, None, :], np.minimum(slope, floor), slope)
    on = np.where(offers.on, np.minimum(true.on, floor * minimum), true.on) - _sunk_starts(
        case, true, offers.on
    )
    reshaped = scheduled
    if not case.must_offer:
        reshaped = np.broadcast_to((offers.mode != Mode.ECONOMIC)[:, None], on.shape)
        beyond = ~in_plan | ~offers.on[:, None, :]
        slope = np.where(beyond, np.maximum(slope, cap), slope)
        on = np.where(reshaped & ~offers.on, np.maximum(on, cap * minimum), on)
    return true._replace(
        on=on,
        width=np.where(reshaped[:, None, :], np.where(width > 1e-9, width, 0.0), true.width),
        slope=np.where(reshaped[:, None, :], slope, true.slope),
    )


def least_change(old: Costs, new: Costs) -> Array:
    """By unit, a lower bound on what any schedule costs under `new`, less what it costs under `old`."""
    least = np.zeros(len(old.on))
    differs = (old.on != new.on).any(axis=1) | (old.slope != new.slope).any(axis=(1, 2))
    g = np.flatnonzero(differs | (old.width != new.width).any(axis=(1, 2)))
    # The difference of two piecewise-linear curves is least at a corner of one of them.
    corners = np.concatenate([np.cumsum(costs.width[g], axis=1) for costs in (old, new)], axis=1)

    def at_corners(costs: Costs) -> Array:
        width = costs.width[g, None]
        filled = np.clip(corners[:, :, None] - (np.cumsum(width, axis=2) - width), 0, width)
        return (filled * costs.slope[g, None]).sum(axis=2)

    above_minimum = (at_corners(new) - at_corners(old)).min(axis=1, initial=0)
    least[g] = np.minimum(new.on[g] - old.on[g] + above_minimum, 0).sum(axis=1)
    return least


def _sunk_starts(case: Case, true: Costs, plan: Array) -> Array:
    """The cost of each start in the plan, spread over the run that it begins, unit × period.

    It is taken off those periods and not off the start. The operator may then begin the run earlier, or
    join two runs, at just what that really adds or saves.
    """
    starts = start_costs(limits_of(case), true, plan, np.arange(len(plan)))
    begins = plan & ~np.pad(plan[:, :-1], ((0, 0), (1, 0)))
    run = np.cumsum(begins).reshape(plan.shape) * plan
    length = np.bincount(run.ravel()).clip(min=1)
    return (np.bincount(run.ravel(), starts.ravel()) / length)[run]
