"""How units offer. An offer changes costs only, so it cannot make a day infeasible."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from market.arrays import Array, freeze
from market.case import Case
from market.errors import InputError
from market.fleet import Costs, costs_of, fleet_of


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
    """A `mode` by unit, and its plan (unit × period): when it is `on`, and its total `power` in MW."""

    mode: Array
    on: Array
    power: Array

    def __post_init__(self) -> None:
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
        return Offers(self.mode, self.on[:, :periods], self.power[:, :periods])

    def at_floor(self, case: Case) -> Array:
        """MW offered at the floor price, unit × period."""
        committed = self.on * fleet_of(case).minimum[:, None]
        return np.where((self.mode == Mode.SELF_SCHEDULE)[:, None], self.power, committed)


def offered_costs(case: Case, offers: Offers) -> Costs:
    """The costs that the operator sees."""
    true = costs_of(case)
    if offers.on.shape != true.on.shape:
        raise InputError(f"offers: plans are {offers.on.shape}, but units × periods is {true.on.shape}")
    if not offers.mode.any():
        return true
    fleet = fleet_of(case)
    floor, cap = case.price_floor * case.period_hours, case.price_cap * case.period_hours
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
    on = np.where(offers.on, floor * minimum, true.on)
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
        start_due=1.0 - offers.on,
    )
