"""The participants of an auction. Power is in MW, energy in MWh, time in hours, and prices are per MWh."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Literal

import numpy as np

from market.case.arrays import Array, freeze

Curve = tuple[tuple[float, float], ...]
Side = Literal["buy", "sell"]

SINGLE_BUS = "system"


@dataclass(frozen=True, eq=False)
class Participant:
    """The attributes that units, renewables, stores, bids and blocks have in common.

    Attributes:
        name: its name, which must be unique in the case.
        bus: the bus at which it is connected. The default is the only bus of a case without a network.
        owner: the company that owns it. A participant without an owner counts as a company of its own.
        technology: a label such as `coal`, by which participants can be selected and grouped.
    """

    name: str
    bus: str = field(default=SINGLE_BUS, kw_only=True)
    owner: str = field(default="", kw_only=True)
    technology: str = field(default="", kw_only=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Unit(Participant):
    """A generator that the operator commits (switches on and off), like a thermal unit of PGLib-UC.

    Like every participant, it has a `name`, and may have a `bus`, an `owner` and a `technology`. Costs and
    limits that vary in time, other than the price of fuel, go in the case's `unit_series`.

    Attributes:
        curve: the cost curve, as (output in MW, total cost per hour) points from minimum to maximum output.
            It must be convex. `linear_curve` builds one from a marginal cost.
        startup: the start-up costs, as (hours offline, cost of a start) pairs from the hottest start to the
            coldest. Each cost applies from that time offline onwards.
        shutdown_cost: the cost of each shut-down.
        ramp_up, ramp_down: the ramp limits in MW per hour. They apply to the output above the minimum.
        startup_limit, shutdown_limit: the most output plus upward reserve, in MW, in the first period after a
            start and in the last period before a shut-down.
        startup_ignores_ramp: if true, the first period after a start is limited by `startup_limit` alone, and
            not by `ramp_up`.
        min_up, min_down: the minimum up time and the minimum down time, in hours.
        must_run: if true, the unit is on in every period in which its status is not unavailable.
        reserve_prices: its offer for reserve per MW and hour, by the name of the product. The offer for a
            product that is not listed is 0.
        start_time: the hours that it needs from the notice to start until it reaches minimum output.
        fast_start: whether fast-start pricing treats it as a fast-start unit. By default its `start_time` and
            `min_up` decide.
        fuel: the name of its fuel, whose price in each period is in the case's `fuel_prices`.
        fuel_use, startup_fuel: the fuel that it burns per hour at each point of `curve`, and for each start
            in `startup`. The cost of that fuel is added to the costs that are given there.
    """

    curve: Curve
    startup: Curve = ((0.0, 0.0),)
    shutdown_cost: float = 0.0
    ramp_up: float = inf
    ramp_down: float = inf
    startup_limit: float = inf
    shutdown_limit: float = inf
    startup_ignores_ramp: bool = False
    min_up: float = 0.0
    min_down: float = 0.0
    must_run: bool = False
    reserve_prices: Mapping[str, float] = field(default_factory=dict)
    start_time: float = field(default=0.0, metadata={"optional": True})
    fast_start: bool | None = field(default=None, metadata={"optional": True})
    fuel: str = field(default="", metadata={"optional": True})
    fuel_use: tuple[float, ...] = field(default=(), metadata={"optional": True})
    startup_fuel: tuple[float, ...] = field(default=(), metadata={"optional": True})

    def __post_init__(self) -> None:
        for name in ("curve", "startup"):
            points = getattr(self, name)
            # What is no list of points is left for validation to name.
            with suppress(TypeError):
                listed = points.tolist() if isinstance(points, np.ndarray) else points
                object.__setattr__(self, name, tuple(map(tuple, listed)))
        for name in ("fuel_use", "startup_fuel"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))

    @property
    def minimum(self) -> float:
        """The minimum output in MW while the unit is on, which is the first point of `curve`."""
        return self.curve[0][0]

    @property
    def maximum(self) -> float:
        """The maximum output in MW, which is the last point of `curve`."""
        return self.curve[-1][0]

    @property
    def convex(self) -> bool:
        """Whether the unit needs no commitment decision, because being on costs nothing and forces no
        output."""
        costless = self.curve[0] == (0, 0) and all(cost == 0 for _, cost in self.startup)
        burns_nothing = not any(self.fuel_use[:1] + self.startup_fuel)
        return costless and burns_nothing and not self.startup_ignores_ramp


class Status(IntEnum):
    """A unit's commitment status in one period of a `UnitSeries`.

    Attributes:
        ECONOMIC: the operator decides whether the unit runs.
        MUST_RUN: the unit is on, whatever that costs.
        UNAVAILABLE: the unit is off.
    """

    ECONOMIC = 0
    MUST_RUN = 1
    UNAVAILABLE = 2

    @property
    def label(self) -> str:
        """The status as files spell it: `economic`, `must-run` or `unavailable`."""
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, eq=False, kw_only=True)
class UnitSeries:
    """The parts of a unit's offer that vary in time. A case holds them by unit name in `unit_series`.

    Periods are the last axis of every array. A part that is None does not vary, and the `Unit`'s own value
    applies.

    Attributes:
        curve: the cost curve in each period, which replaces the unit's own. Its shape is point × (MW, cost
            per hour) × period. The first and last points are that period's minimum and maximum output, and
            must lie within the unit's own curve. A period that has fewer points than the others repeats one
            of them.
        startup_cost: the cost of a start, with one row for each entry of the unit's `startup`.
        status: a `Status` for each period. A unit with `must_run` set runs whenever it is not unavailable.
        daily_energy: the most MWh that the unit may produce in a day, or infinity for no limit. The value in
            a day's first period applies to that day.
        startup_limit, shutdown_limit: limits in MW on the first period after a start and the last period
            before a shut-down, or infinity. They apply in addition to the unit's own.
    """

    curve: Array | None = None
    startup_cost: Array | None = None
    status: Array | None = None
    daily_energy: Array | None = None
    startup_limit: Array | None = None
    shutdown_limit: Array | None = None

    def __post_init__(self) -> None:
        for name in self.given:
            freeze(self, name, getattr(self, name), ndim=2 if name == "startup_cost" else 1)

    @property
    def given(self) -> list[str]:
        """The names of the attributes that are not None."""
        return [name for name, series in vars(self).items() if series is not None]


def linear_curve(minimum: float, maximum: float, marginal_cost: float, no_load: float = 0.0) -> Curve:
    """Return the `curve` of a `Unit` that has a single marginal cost.

    Args:
        minimum, maximum: the unit's output limits in MW.
        marginal_cost: the cost per MWh of all its output, including the minimum.
        no_load: the fixed cost per hour while the unit is on.
    """
    return tuple((mw, no_load + marginal_cost * mw) for mw in sorted({minimum, maximum}))


@dataclass(frozen=True, eq=False, kw_only=True)
class Renewable(Participant):
    """A generator that needs no commitment and can be curtailed, such as a wind or solar plant.

    Like every participant, it has a `name`, and may have a `bus`, an `owner` and a `technology`.

    Attributes:
        maximum: the available output in MW in each period.
        minimum: the output in MW that cannot be curtailed, in each period or as one number. The default is 0.
        cost: its marginal cost per MWh.
        reserve_prices: its offer for reserve per MW and hour, by the name of the product. It provides only
            the products whose `eligible` list names it or its technology.
    """

    maximum: Array
    minimum: Array = field(default_factory=lambda: np.zeros(0))
    cost: float = 0.0
    reserve_prices: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, "maximum", self.maximum)
        least = self.minimum if np.size(self.minimum) else 0.0
        freeze(self, "minimum", least if np.ndim(least) else np.full_like(self.maximum, least))


@dataclass(frozen=True, eq=False, kw_only=True)
class Store(Participant):
    """A storage plant, such as a battery or pumped hydro.

    Like every participant, it has a `name`, and may have a `bus`, an `owner` and a `technology`. Its initial
    level is in the case's `state`.

    Attributes:
        discharge_limit, charge_limit: the most MW that it can deliver and take.
        capacity: the MWh that it can deliver when it is full.
        efficiency: the round-trip efficiency, above 0 and up to 1. All losses are taken on charging.
        cost: its cost per MWh discharged.
        final_level: the least MWh that it must hold at the end of the case. Without one, each auction must
            leave it at least as full as it is at the start of the case.
    """

    discharge_limit: float
    charge_limit: float
    capacity: float
    efficiency: float = 1.0
    cost: float = 0.0
    final_level: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Bid(Participant):
    """A stepped bid to buy or offer to sell, such as price-responsive demand or imports.

    Any part of each step can be accepted, independently in each period. Like every participant, a bid has a
    `name`, and may have a `bus`, an `owner` and a `technology`.

    Attributes:
        side: `buy` or `sell`.
        quantity: the size of each step in MW, step × period.
        price: the price of each step per MWh, step × period.
    """

    side: Side
    quantity: Array
    price: Array

    def __post_init__(self) -> None:
        freeze(self, "quantity", self.quantity, ndim=2)
        freeze(self, "price", self.price, ndim=2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Block(Participant):
    """A block order: a profile over several periods that is accepted or rejected as a whole.

    Like every participant, it has a `name`, and may have a `bus`, an `owner` and a `technology`.

    Attributes:
        side: `buy` or `sell`.
        quantity: the profile in MW in each period.
        price: one price per MWh for the whole profile.
        min_ratio: the minimum acceptance ratio. An accepted block is scaled by one ratio, between this and 1,
            in all periods. The default of 1 makes it all-or-nothing.
    """

    side: Side
    quantity: Array
    price: float
    min_ratio: float = 1.0

    def __post_init__(self) -> None:
        freeze(self, "quantity", self.quantity)


def buyers(participants: Sequence[Participant]) -> Array:
    """For each participant, whether it is a bid or a block that buys."""
    return np.array([getattr(p, "side", "") == "buy" for p in participants], dtype=bool)


def direction(bid: Bid | Block) -> int:
    """+1 for a bid that injects power, −1 for one that withdraws it."""
    return 1 if bid.side == "sell" else -1
