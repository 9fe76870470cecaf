"""The transmission network as data. Limits are in MW."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from market.case.participants import SINGLE_BUS

OPTIONAL = {"optional": True}
"""Marks a field that is left out of a case's fingerprint (its hash) while it has its default value."""


@dataclass(frozen=True)
class Line:
    """An AC line or transformer in the DC power flow model.

    Its flow is the difference between the voltage angles at its ends, divided by `reactance`, plus `shift`.

    Attributes:
        name: its name.
        source, target: the buses at its ends. A positive flow runs from source to target.
        reactance: in any unit that is the same for all lines. It cannot be 0.
        limit: the most MW that it may carry in either direction. By default there is no limit.
        emergency_limit: the limit in MW after the outage of another line. The default is `limit`.
        derating: a factor, such as 0.9, by which both limits are multiplied.
        shift: the MW that a phase shifter sends from source to target when their angles are equal.
        min_flow, max_flow: further bounds in MW on the flow from source to target, such as those that a limit
            on the angle difference implies. They also hold after an outage, and are not derated.
    """

    name: str
    source: str
    target: str
    reactance: float
    limit: float = inf
    emergency_limit: float | None = None
    derating: float = 1.0
    shift: float = field(default=0.0, kw_only=True, metadata=OPTIONAL)
    min_flow: float = field(default=-inf, kw_only=True, metadata=OPTIONAL)
    max_flow: float = field(default=inf, kw_only=True, metadata=OPTIONAL)


@dataclass(frozen=True)
class Transfer:
    """The attributes that links and interfaces have in common. `reverse_limit` is `limit` by default."""

    name: str
    source: str
    target: str
    limit: float
    reverse_limit: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest flow in MW from source to target. A flow back is negative."""
        return -(self.limit if self.reverse_limit is None else self.reverse_limit), self.limit


@dataclass(frozen=True)
class Link(Transfer):
    """A flow that the operator controls, such as a DC link or the transfer capacity between two zones.

    Attributes:
        name: its name.
        source, target: the buses at its ends. A positive flow runs from source to target.
        limit: the most MW from source to target.
        reverse_limit: the most MW from target to source. The default is `limit`.
        min_flow: the least MW that it must carry from source to target. Give this or `reverse_limit`, but not
            both.
        cost: the cost per MWh of a flow from source to target. A flow in the other direction earns the same
            amount.
        efficiency: the share of the flow that arrives at the target. The limits and the cost apply to what
            leaves the source.
    """

    min_flow: float | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    cost: float = field(default=0.0, kw_only=True, metadata=OPTIONAL)
    efficiency: float = field(default=1.0, kw_only=True, metadata=OPTIONAL)

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest flow in MW from source to target. A flow back is negative."""
        return super().bounds if self.min_flow is None else (self.min_flow, self.limit)


@dataclass(frozen=True)
class Interface(Transfer):
    """A limit on the total flow of all the lines and links that join two zones.

    Attributes:
        name: its name.
        source, target: the names of the two zones.
        limit: the most MW from source to target.
        reverse_limit: the most MW from target to source. The default is `limit`.
    """


@dataclass(frozen=True, eq=False)
class Network:
    """The transmission network. The default is a single bus named `system`.

    Attributes:
        buses: the names of the buses, in the order of the rows of the case's `demand` and of the prices.
        lines, links, interfaces: the AC lines, the controllable flows, and the limits between zones.
        zones: the name of each bus's zone, by bus name. A bus that is not listed is a zone of its own.
        derating: a factor by which the limits of every line are multiplied, on top of the line's own factor.
        contingencies: the names of the lines whose outage, one at a time, must overload no other line (N-1).
    """

    buses: tuple[str, ...] = (SINGLE_BUS,)
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    zones: Mapping[str, str] = field(default_factory=dict)
    derating: float = 1.0
    contingencies: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("buses", "lines", "links", "interfaces", "contingencies"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def zone(self, bus: str) -> str:
        """Return the name of the zone in which a bus lies."""
        return self.zones.get(bus, bus)

    def rating(self, line: Line, after_outage: bool = False) -> float:
        """Return the MW that a line may carry after derating, normally or after another line's outage."""
        limit = line.emergency_limit if after_outage and line.emergency_limit is not None else line.limit
        return limit * line.derating * self.derating

    def bounds(self, line: Line, after_outage: bool = False) -> tuple[float, float]:
        """Return the lowest and the highest flow in MW that a line may carry from source to target."""
        rating = self.rating(line, after_outage)
        return max(-rating, line.min_flow), min(rating, line.max_flow)


SINGLE_NODE = Network()
