"""A case: the system, its series, and the state in which the first period finds it."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from market.case.arrays import Array, freeze, with_series
from market.case.calendar import day_starts, reading_of, time_zone
from market.case.network import OPTIONAL, SINGLE_NODE, Network
from market.case.participants import Bid, Block, Participant, Renewable, Store, Unit, UnitSeries
from market.errors import InputError

LONG_AGO = 10_000.0
"""Hours in the present status of a unit whose history is not given."""


@dataclass(frozen=True)
class ShortageStep:
    """A part of a reserve requirement that is worth `price` per MW and hour, and is not bought for more.

    Its size is a `quantity` in MW, or a `share` of the requirement. With neither it is all that is left.
    """

    price: float
    quantity: float | None = None
    share: float | None = None

    def size(self, requirement: Array) -> Array:
        """MW by period, before the cheaper steps have taken their part."""
        if self.quantity is not None:
            return np.full_like(requirement, self.quantity)
        return requirement if self.share is None else self.share * requirement


@dataclass(frozen=True, eq=False)
class Product:
    """A reserve product, with its requirement in MW by period.

    Attributes:
        response_minutes: a unit gives at most what it can ramp in this time, for this product and all
            faster ones together. An upward product without one counts against the period's ramp, as in
            PGLib-UC; a downward product without one has the period as its response time.
        zones: only participants in these zones are eligible; empty means system-wide.
        eligible: names or technologies of units and renewables; empty means all units.
        demand_curve: in any order; a shortage takes the cheapest step first. What no step covers is firm.
    """

    name: str
    requirement: Array
    direction: Literal["up", "down"] = "up"
    response_minutes: float | None = None
    zones: tuple[str, ...] = ()
    eligible: tuple[str, ...] = ()
    demand_curve: tuple[ShortageStep, ...] = field(default=(), metadata=OPTIONAL)

    def __post_init__(self) -> None:
        freeze(self, "requirement", self.requirement)
        object.__setattr__(self, "demand_curve", tuple(self.demand_curve))

    def admits(self, provider: Participant, network: Network) -> bool:
        if self.zones and network.zone(provider.bus) not in self.zones:
            return False
        if not self.eligible:
            return isinstance(provider, Unit)
        return provider.name in self.eligible or provider.technology in self.eligible


@dataclass(frozen=True)
class Cluster:
    """Units that together hold up a voltage: least number online, least and most output in MW."""

    name: str
    units: tuple[str, ...]
    min_online: int = 0
    min_output: float = 0.0
    max_output: float | None = None


@dataclass(frozen=True, eq=False)
class State:
    """The period before the first. By unit: `on`, the `hours` in that status, `power`, and the upward
    `reserve` held. By store: its `level` in MWh.

    Where offers vary, `may_stop` says by unit whether that period's own limits let it be the last one on.
    Without it, the limits of the first period decide.
    """

    on: Array
    hours: Array
    power: Array
    reserve: Array
    level: Array
    may_stop: Array | None = field(default=None, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        freeze(self, "on", self.on, dtype=bool)
        for name in ("hours", "power", "reserve", "level"):
            freeze(self, name, getattr(self, name))
        if self.may_stop is not None:
            freeze(self, "may_stop", self.may_stop, dtype=bool)


def initial_state(
    units: Sequence[Unit],
    stores: Sequence[Store] = (),
    *,
    power: Mapping[str, float] | None = None,
    hours: Mapping[str, float] | None = None,
    level: Mapping[str, float] | None = None,
) -> State:
    """A state by name. Units in `power` are on, the others off; stores not in `level` are empty."""
    power = power or {}
    hours = hours or {}
    level = level or {}
    unknown = ({*power, *hours} - {unit.name for unit in units}) | ({*level} - {s.name for s in stores})
    if unknown:
        raise InputError(f"initial state: no unit or store is named {', '.join(sorted(unknown))}")
    return State(
        on=np.array([unit.name in power for unit in units]),
        hours=np.array([hours.get(unit.name, LONG_AGO) for unit in units]),
        power=np.array([power.get(unit.name, 0.0) for unit in units]),
        reserve=np.zeros(len(units)),
        level=np.array([level.get(store.name, 0.0) for store in stores]),
    )


_COLD = initial_state(())


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """Everything that an auction needs but the offers.

    Attributes:
        demand: inelastic load in MW, bus × period.
        state: by default all units have long been off and all stores are empty.
        availability: by unit name, its most output in each period. Below its minimum it is out.
        unit_series: by unit name, the costs, output limits, status and energy limit that vary in time.
        fuel_prices: by the name of a fuel, its price in each period.
        new_day: by period, whether a day's energy limit begins anew. `map_series` sets it, so that a part of
            a case keeps its midnights. By default they are those of `day_starts`.
        must_run_uplift: whether a unit that must run, throughout or in any period, is paid uplift.
        start: date of the first period. A case with one is a calendar: its days are auctioned one by one.
        time_zone: the calendar's local time, such as `Europe/Berlin`. Its days then have 23, 24 or 25 hours.
        reserve_shortage_price: what a missing MW of firm reserve costs per hour, on an unservable day.
        must_offer: capacity beyond a self-scheduler's plan stays offered at cost, not at the cap.
        notes: what was repaired, assumed or left out in reading the case.
    """

    demand: Array
    units: tuple[Unit, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    stores: tuple[Store, ...] = ()
    bids: tuple[Bid, ...] = ()
    blocks: tuple[Block, ...] = ()
    products: tuple[Product, ...] = ()
    clusters: tuple[Cluster, ...] = ()
    network: Network = SINGLE_NODE
    state: State = _COLD
    availability: Mapping[str, Array] = field(default_factory=dict)
    period_minutes: int = 60
    start: datetime.date | None = None
    time_zone: str | None = field(default=None, metadata=OPTIONAL)
    price_cap: float = 10_000.0
    price_floor: float = -150.0
    reserve_shortage_price: float = 1_000.0
    must_offer: bool = True
    name: str = "case"
    notes: tuple[str, ...] = ()
    unit_series: Mapping[str, UnitSeries] = field(default_factory=dict, metadata=OPTIONAL)
    fuel_prices: Mapping[str, Array] = field(default_factory=dict, metadata=OPTIONAL)
    new_day: Array | None = field(default=None, metadata=OPTIONAL)
    must_run_uplift: bool = field(default=True, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        freeze(self, "demand", self.demand, ndim=2)
        for name in ("units", "renewables", "stores", "bids", "blocks", "products", "clusters"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("availability", "fuel_prices"):
            series = {key: np.array(values, dtype=float) for key, values in getattr(self, name).items()}
            object.__setattr__(self, name, series)
        if self.state is _COLD:
            object.__setattr__(self, "state", initial_state(self.units, self.stores))

    @property
    def periods(self) -> int:
        return self.demand.shape[1]

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @property
    def periods_per_day(self) -> int:
        """In a day of 24 hours. `day_starts` has those of each local day."""
        return 24 * 60 // self.period_minutes

    @property
    def day_starts(self) -> Array:
        """The first period of each local day, and then the period at which the last day would end."""
        if self.start is None:
            return np.arange(0, self.periods + self.periods_per_day, self.periods_per_day)
        minutes = self.periods * self.period_minutes
        return day_starts(self.start, self.time_zone, minutes) // self.period_minutes

    @property
    def dates(self) -> tuple[datetime.date, ...]:
        """The local dates of the whole days in the calendar; none if the case has no calendar."""
        if self.start is None:
            return ()
        days = int((self.day_starts[1:] <= self.periods).sum())
        return tuple(self.start + datetime.timedelta(days=day) for day in range(days))

    @property
    def clock_periods(self) -> Array:
        """By period, its number as the local clock counts from the first midnight. So the clocks' change
        skips an hour's numbers in spring and repeats them in autumn, and noon is alike on all days."""
        periods = np.arange(self.periods)
        if self.start is None or self.time_zone is None:
            return periods
        zone = time_zone(self.time_zone)
        instants = zone.midnight(self.start) + periods * self.period_minutes
        readings = np.array([zone.reading(instant) for instant in instants.tolist()])
        return (readings - reading_of(self.start)) // self.period_minutes

    @property
    def limits_energy(self) -> bool:
        """Whether any unit has a limit on its daily energy."""
        return any(series.daily_energy is not None for series in self.unit_series.values())

    @property
    def begins_day(self) -> Array:
        """By period, whether the limits on daily energy begin anew."""
        return np.isin(np.arange(self.periods), self.day_starts) if self.new_day is None else self.new_day

    @property
    def day_of_period(self) -> Array:
        """By period, the number of its day from 0. A case without energy limits counts as one day."""
        if not self.limits_energy:
            return np.zeros(self.periods, dtype=np.int64)
        begins = self.begins_day
        return np.cumsum(begins, dtype=np.int64) - int(begins[0])

    @property
    def participants(self) -> tuple[Participant, ...]:
        """Everyone who is settled, in the order of a settlement's arrays."""
        return self.units + self.renewables + self.stores + self.bids + self.blocks

    def map_series(self, change: Callable[[Array], Array]) -> "Case":
        """The case with `change` applied to every series. Periods are the last axis."""
        return replace(
            self,
            demand=change(self.demand),
            renewables=tuple(with_series(r, change, "maximum", "minimum") for r in self.renewables),
            bids=tuple(with_series(b, change, "quantity", "price") for b in self.bids),
            blocks=tuple(with_series(b, change, "quantity") for b in self.blocks),
            products=tuple(replace(p, requirement=change(p.requirement)) for p in self.products),
            availability={name: change(series) for name, series in self.availability.items()},
            unit_series={name: with_series(s, change, *s.given) for name, s in self.unit_series.items()},
            fuel_prices={name: change(series) for name, series in self.fuel_prices.items()},
            new_day=change(self.begins_day) if self.limits_energy else None,
        )

    def window(self, periods: int | None = None, date: datetime.date | None = None) -> "Case":
        """The first `periods`, or those from `date` on. By default one local day of a calendar, else all."""
        day = self.day_index(date)
        first, end = self.day_starts[day : day + 2].tolist()
        left = self.periods - first
        if periods is None:
            periods = min(left, end - first) if self.start else left
        if not 1 <= periods <= left:
            since = f" from {date}" if date else ""
            raise InputError(f"{self.name}: cannot keep {periods} periods; it has {left}{since}")
        if periods == self.periods:
            return self
        part = self.map_series(lambda x: x[..., first : first + periods])
        new_day = None if self.new_day is None else part.new_day
        stores = self.stores_until(first + periods)
        return replace(part, start=date or self.start, stores=stores, new_day=new_day)

    def stores_until(self, end: int) -> tuple[Store, ...]:
        """The stores for an auction that stops before period `end`. A final level is due at the end of the
        case, so until then a store need only keep enough to reach it by charging throughout."""
        hours = (self.periods - end) * self.period_hours
        return tuple(
            replace(store, final_level=max(level - store.efficiency * store.charge_limit * hours, 0.0))
            if (level := store.final_level)
            else store
            for store in self.stores
        )

    def date_of(self, period: int) -> datetime.date | None:
        """The local date on which a period lies; None if the case has no calendar."""
        day = int(np.searchsorted(self.day_starts, period, side="right")) - 1
        return self.start and self.start + datetime.timedelta(days=day)

    def day_index(self, date: datetime.date | None) -> int:
        """Days from the start of the calendar to `date`."""
        if date is None:
            return 0
        if self.start is None:
            raise InputError(f"{self.name}: it has no calendar, so the date {date} cannot be chosen")
        day = (date - self.start).days
        if not 0 <= day < len(self.day_starts) - 1:
            last = self.date_of(self.periods - 1)
            raise InputError(f"{self.name}: {date} is outside its calendar, {self.start} to {last}")
        return day
