"""The transmission network as data. Limits are in MW."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from market.participants import SINGLE_BUS


@dataclass(frozen=True)
class Line:
    """An AC line or transformer. `emergency_limit` holds after an outage, and is `limit` by default."""

    name: str
    source: str
    target: str
    reactance: float
    limit: float = inf
    emergency_limit: float | None = None
    derating: float = 1.0


@dataclass(frozen=True)
class Link:
    """A controllable, lossless flow: a DC link, or the transfer capacity between two zones."""

    name: str
    source: str
    target: str
    limit: float
    reverse_limit: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        return -(self.limit if self.reverse_limit is None else self.reverse_limit), self.limit


@dataclass(frozen=True)
class Interface(Link):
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


SINGLE_NODE = Network()
