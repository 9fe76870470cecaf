"""Who takes part in an auction. Power is in MW, energy in MWh, time in hours, prices per MWh."""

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
    """What all participants have. One without an owner owns itself."""

    name: str
    bus: str = field(default=SINGLE_BUS, kw_only=True)
    owner: str = field(default="", kw_only=True)
    technology: str = field(default="", kw_only=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Unit(Participant):
    """A generator that must be committed: PGLib-UC's thermal unit.

    Attributes:
        curve: (MW, cost per hour) points from minimum to maximum output, convex.
        startup: (hours offline, cost) from the hottest start to the coldest.
        ramp_up, ramp_down: MW per hour, on the output above minimum.
        startup_limit, shutdown_limit: most output plus upward reserve in the first and last period on.
        startup_ignores_ramp: only `startup_limit`, not the ramp, limits the first period on.
        reserve_prices: offer per MW and hour, by product; 0 where none is given.
        start_time: hours from notice to minimum output.
        fast_start: whether fast-start pricing admits it; by default its start and minimum up times decide.
        fuel: the name of its fuel, whose price by period is in the case's `fuel_prices`.
        fuel_use, startup_fuel: fuel per hour at each point of `curve`, and for each start in `startup`.
            What that fuel costs is added to the costs there.

    What else varies in time is in the case's `unit_series`.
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
        return self.curve[0][0]

    @property
    def maximum(self) -> float:
        return self.curve[-1][0]

    @property
    def convex(self) -> bool:
        """Being on costs nothing and forces nothing, so the commitment is no decision."""
        costless = self.curve[0] == (0, 0) and all(cost == 0 for _, cost in self.startup)
        burns_nothing = not any(self.fuel_use[:1] + self.startup_fuel)
        return costless and burns_nothing and not self.startup_ignores_ramp


class Status(IntEnum):
    """How a unit is offered for commitment in a period."""

    ECONOMIC = 0
    MUST_RUN = 1
    UNAVAILABLE = 2

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, eq=False, kw_only=True)
class UnitSeries:
    """The parts of a unit's offer that vary in time. Periods are the last axis; what is None does not vary.

    Attributes:
        curve: point × (MW, cost per hour) × period, in place of the unit's own. Its first and last points are
            the period's minimum and maximum output, which must lie within those of the unit's own curve.
            A period with fewer points than others repeats one.
        startup_cost: by start-up category of the unit, and period.
        status: a `Status` by period. A unit with the flag `must_run` runs whenever it is not unavailable.
        daily_energy: the most MWh that the unit gives in a day, or inf. A day's first period decides.
        startup_limit, shutdown_limit: further limits in MW on a first and a last period on, or inf.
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
        """The names of the series that it has."""
        return [name for name, series in vars(self).items() if series is not None]


def linear_curve(minimum: float, maximum: float, marginal_cost: float, no_load: float = 0.0) -> Curve:
    """The cost curve of a unit with one marginal cost and a fixed cost per hour on."""
    return tuple((mw, no_load + marginal_cost * mw) for mw in sorted({minimum, maximum}))


@dataclass(frozen=True, eq=False, kw_only=True)
class Renewable(Participant):
    """A generator that gives any output between `minimum` and `maximum`, by period."""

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
    """A battery or pumped hydro plant.

    Attributes:
        capacity: MWh that a full store can deliver.
        efficiency: round trip; it is applied on charging.
        cost: per MWh discharged.
        final_level: least MWh at the end of the case. Without one, each auction leaves it as full as the
            case begins.
    """

    discharge_limit: float
    charge_limit: float
    capacity: float
    efficiency: float = 1.0
    cost: float = 0.0
    final_level: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Bid(Participant):
    """Elastic demand or imports. Each step (row) in each period (column) is accepted in any part."""

    side: Side
    quantity: Array
    price: Array

    def __post_init__(self) -> None:
        freeze(self, "quantity", self.quantity, ndim=2)
        freeze(self, "price", self.price, ndim=2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Block(Participant):
    """A profile that is rejected, or accepted by one ratio from `min_ratio` to 1 in all periods."""

    side: Side
    quantity: Array
    price: float
    min_ratio: float = 1.0

    def __post_init__(self) -> None:
        freeze(self, "quantity", self.quantity)


def buyers(participants: Sequence[Participant]) -> Array:
    """Whether each one is a bid to buy."""
    return np.array([getattr(p, "side", "") == "buy" for p in participants], dtype=bool)


def direction(bid: Bid | Block) -> int:
    """+1 for a bid that injects power, −1 for one that withdraws it."""
    return 1 if bid.side == "sell" else -1
