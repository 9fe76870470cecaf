"""The transmission network as data. Limits are in MW."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from market.case.participants import SINGLE_BUS

OPTIONAL = {"optional": True}
"""Marks a field that is no part of a fingerprint while it has its default."""


@dataclass(frozen=True)
class Line:
    """An AC line or transformer. Its flow is the difference in angle over `reactance`, plus `shift`.

    Attributes:
        emergency_limit: holds after an outage; by default `limit`.
        shift: the MW that a phase shifter sends from source to target when their angles are equal.
        min_flow, max_flow: further bounds on the flow from source to target, such as a limit on the angle
            sets. They also hold after an outage, and are not derated.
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
    """What links and interfaces have. `reverse_limit` is `limit` by default."""

    name: str
    source: str
    target: str
    limit: float
    reverse_limit: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        return -(self.limit if self.reverse_limit is None else self.reverse_limit), self.limit


@dataclass(frozen=True)
class Link(Transfer):
    """A controllable flow: a DC link, or the transfer capacity between two zones.

    Attributes:
        min_flow: the least that it must carry from source to target, in place of a `reverse_limit`.
        cost: per MWh from source to target. A flow back earns as much.
        efficiency: the share of the flow that arrives. Limits and cost apply to what leaves the source.
    """

    min_flow: float | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    cost: float = field(default=0.0, kw_only=True, metadata=OPTIONAL)
    efficiency: float = field(default=1.0, kw_only=True, metadata=OPTIONAL)

    @property
    def bounds(self) -> tuple[float, float]:
        return super().bounds if self.min_flow is None else (self.min_flow, self.limit)


@dataclass(frozen=True)
class Interface(Transfer):
    """A limit on the summed flow of all lines and links from zone `source` to zone `target`."""


@dataclass(frozen=True, eq=False)
class Network:
    """Buses and what joins them.

    Attributes:
        zones: zone by bus; a bus without one is its own zone.
        derating: factor on the limits of every line, beside each line's own.
        contingencies: the lines whose single outage the schedule must survive.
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
        return self.zones.get(bus, bus)

    def rating(self, line: Line, after_outage: bool = False) -> float:
        """The flow that a line may carry, with derating."""
        limit = line.emergency_limit if after_outage and line.emergency_limit is not None else line.limit
        return limit * line.derating * self.derating

    def bounds(self, line: Line, after_outage: bool = False) -> tuple[float, float]:
        """The least and the most flow on a line from its source to its target."""
        rating = self.rating(line, after_outage)
        return max(-rating, line.min_flow), min(rating, line.max_flow)


SINGLE_NODE = Network()
