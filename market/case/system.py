"""A case: the power system, its time series, and its state before the first period."""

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
"""The hours for which a unit is assumed to have been on or off if the case does not say."""


@dataclass(frozen=True)
class ShortageStep:
    """One step of a reserve product's demand curve.

    A step with neither a `quantity` nor a `share` covers all of the requirement that the other steps leave.

    Attributes:
        price: what this part of the requirement is worth per MW and hour. The operator goes short rather than
            pay more for it.
        quantity: the size of the step in MW.
        share: the size of the step as a share of the requirement (0.1 is 10%), in place of a `quantity`.
    """

    price: float
    quantity: float | None = None
    share: float | None = None

    def size(self, requirement: Array) -> Array:
        """Return the step's size in MW in each period, given the `requirement` in MW in each period.

        A step without a size returns the whole requirement: the cheaper steps are not yet subtracted.
        """
        if self.quantity is not None:
            return np.full_like(requirement, self.quantity)
        return requirement if self.share is None else self.share * requirement


@dataclass(frozen=True, eq=False)
class Product:
    """A reserve product.

    Attributes:
        name: its name, by which participants give their `reserve_prices`.
        requirement: the MW that are required in each period.
        direction: `up` or `down`.
        response_minutes: the time within which the reserve must be delivered. A unit's reserve of this
            product and of all faster ones together is at most what it can ramp in this time. An upward
            product without a response time shares the period's ramp limit with energy, as in PGLib-UC. A
            downward product without one has the length of a period as its response time.
        zones: only participants in these zones may provide it. If it is empty, all zones may.
        eligible: the names or technologies of the units and renewables that may provide it. If it is empty,
            all units may, and no renewable.
        demand_curve: the `ShortageStep`s that price a shortage, in any order. A shortage uses the cheapest
            step first. The part of the requirement that no step covers is firm: it is met whenever it can be.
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
        """Return whether a unit or renewable is eligible to provide this product."""
        if self.zones and network.zone(provider.bus) not in self.zones:
            return False
        if not self.eligible:
            return isinstance(provider, Unit)
        return provider.name in self.eligible or provider.technology in self.eligible


@dataclass(frozen=True)
class Cluster:
    """A group of units that must together support a local voltage.

    Attributes:
        name: its name.
        units: the names of its units.
        min_online: the least number of these units that must be on in each period.
        min_output, max_output: the limits on their total output in MW. By default there are none.
    """

    name: str
    units: tuple[str, ...]
    min_online: int = 0
    min_output: float = 0.0
    max_output: float | None = None


@dataclass(frozen=True, eq=False)
class State:
    """The state of the system in the period before the first. `initial_state` builds one from names.

    Arrays follow the order of the case's units, except `level`, which follows that of its stores.

    Attributes:
        on: whether each unit is on.
        hours: the hours for which each unit has been on, or off.
        power: each unit's output in MW.
        reserve: the upward reserve in MW that each unit holds.
        level: the MWh in each store.
        may_stop: for offers that vary in time, whether each unit may shut down at once, given the limits that
            it had in the period before the first. If it is None, the limits of the first period decide.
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
    """Build the `State` before a case's first period from values by name.

    Args:
        units, stores: those of the case, in its order.
        power: the output in MW, by unit name. The units that are listed are on, and all others are off.
        hours: the hours for which a unit has been on or off, by unit name. The default is 10,000, so that no
            minimum up or down time binds.
        level: the stored MWh, by store name. A store that is not listed is empty.

    Raises:
        InputError: if a name is not that of one of these units or stores.
    """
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
    """A power system and its time series: all that an auction needs except the units' `Offers`.

    Read one with `read_case`, or build one from keywords. A case is frozen, so change it with
    `dataclasses.replace`. Its costs are the participants' true costs, in any one currency.

    Attributes:
        demand: the inelastic load in MW, bus × period. For a single bus, one series is enough.
        units, renewables, stores, bids, blocks: the participants.
        products: the reserve products.
        clusters: the groups of units that support local voltages.
        network: the transmission network. The default is a single bus.
        state: the state before the first period. By default all units have been off for a long time, and all
            stores are empty.
        availability: the most MW that a unit can produce in each period, by unit name. In a period in which
            that is below its minimum output, the unit is out of service.
        period_minutes: the length of a period: 15, 30 or 60 minutes.
        start: the date of the first period. A case with a start date is called a calendar, and its days are
            auctioned one by one.
        time_zone: the calendar's time zone, such as `Europe/Berlin`. Its days then have 23, 24 or 25 hours.
        price_cap: the price per MWh of load that cannot be served.
        price_floor: the price per MWh of surplus output, and the price at which self-commitments and
            self-schedules are offered by default.
        reserve_shortage_price: the cost per MW and hour of missing firm reserve, on a day on which load and
            firm reserve cannot all be met.
        must_offer: if true, the capacity that a self-committing or self-scheduling unit leaves out of its
            plan stays offered at cost. If false, it is offered at the price cap.
        name: the name by which messages and results refer to the case.
        notes: what was repaired, assumed or left out when the case was read.
        unit_series: the costs, output limits, status and daily energy limit that vary in time, as a
            `UnitSeries` by unit name.
        fuel_prices: the price of a unit of fuel in each period, by the name of the fuel.
        new_day: for each period, whether the daily energy limits start afresh in it. By default they do so at
            each of `day_starts`. `map_series` sets it, so that a part of a case knows where its days begin.
        must_run_uplift: whether a unit that must run, in all periods or in any, is eligible for uplift.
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
        """The number of periods."""
        return self.demand.shape[1]

    @property
    def period_hours(self) -> float:
        """The length of a period in hours."""
        return self.period_minutes / 60

    @property
    def periods_per_day(self) -> int:
        """The number of periods in 24 hours. For days on which the clocks change, see `day_starts`."""
        return 24 * 60 // self.period_minutes

    @property
    def day_starts(self) -> Array:
        """The index of the first period of each local day, followed by the index at which the last day would
        end if it were whole."""
        if self.start is None:
            return np.arange(0, self.periods + self.periods_per_day, self.periods_per_day)
        minutes = self.periods * self.period_minutes
        return day_starts(self.start, self.time_zone, minutes) // self.period_minutes

    @property
    def dates(self) -> tuple[datetime.date, ...]:
        """The local dates of the case's whole days. It is empty if the case has no `start` date."""
        if self.start is None:
            return ()
        days = int((self.day_starts[1:] <= self.periods).sum())
        return tuple(self.start + datetime.timedelta(days=day) for day in range(days))

    @property
    def clock_periods(self) -> Array:
        """The number of each period as the local clock counts it, from 0 at the first midnight.

        An hour's numbers are skipped when the clocks go forward, and repeated when they go back. So the same
        time of day has the same place in every day.
        """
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
        """For each period, whether the daily energy limits start afresh in it."""
        return np.isin(np.arange(self.periods), self.day_starts) if self.new_day is None else self.new_day

    @property
    def day_of_period(self) -> Array:
        """For each period, the number of the day whose energy limits apply to it, counted from 0.

        A case without daily energy limits counts as a single day.
        """
        if not self.limits_energy:
            return np.zeros(self.periods, dtype=np.int64)
        begins = self.begins_day
        return np.cumsum(begins, dtype=np.int64) - int(begins[0])

    @property
    def participants(self) -> tuple[Participant, ...]:
        """The units, renewables, stores, bids and blocks, in that order. A `Settlement`'s arrays follow
        it."""
        return self.units + self.renewables + self.stores + self.bids + self.blocks

    def map_series(self, change: Callable[[Array], Array]) -> "Case":
        """Return a copy of the case in which the function `change` has been applied to every time series.

        It is given each array in turn, with periods as the last axis, and returns the new array.
        """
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
        """Return a part of the case, for example the day that is to be auctioned.

        The part keeps the case's initial `state`, even if it begins on a later date.

        Args:
            periods: the number of periods to keep. The default is one local day if the case has a `start`
                date, and otherwise all periods.
            date: the local date on which the part begins. By default it begins with the first period.

        Raises:
            InputError: if the case does not have that date, or that many periods.
        """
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
        """Return the stores as they enter an auction that stops before the period with the index `end`.

        A `final_level` is due only at the end of the case. In an earlier auction it is lowered to the level
        from which the store can still reach it by charging in all the remaining periods.
        """
        hours = (self.periods - end) * self.period_hours
        return tuple(
            replace(store, final_level=max(level - store.efficiency * store.charge_limit * hours, 0.0))
            if (level := store.final_level)
            else store
            for store in self.stores
        )

    def date_of(self, period: int) -> datetime.date | None:
        """Return the local date of the period with this index, or None if the case has no `start` date."""
        day = int(np.searchsorted(self.day_starts, period, side="right")) - 1
        return self.start and self.start + datetime.timedelta(days=day)

    def day_index(self, date: datetime.date | None) -> int:
        """Return the number of days from `start` to `date`, or 0 if `date` is None.

        Raises:
            InputError: if the case has no `start` date, or does not cover `date`.
        """
        if date is None:
            return 0
        if self.start is None:
            raise InputError(f"{self.name}: it has no calendar of dates, so the date {date} cannot be chosen")
        day = (date - self.start).days
        if not 0 <= day < len(self.day_starts) - 1:
            last = self.date_of(self.periods - 1)
            raise InputError(f"{self.name}: {date} is outside its calendar, {self.start} to {last}")
        return day
