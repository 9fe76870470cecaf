"""Problems of the network."""

from collections.abc import Collection, Iterator

from market.network import Line, Link, Network
from market.validation.messages import suggestion
from market.validation.values import amounts, finite, unique


def network_problems(network: Network) -> Iterator[str]:
    buses = set(network.buses)
    zones = {network.zone(bus) for bus in buses}
    if not buses:
        yield "network: it has no buses"
    yield from unique("buses", network.buses)
    yield from unique("lines and links", [x.name for x in network.lines] + [x.name for x in network.links])
    yield from unique("interfaces", (interface.name for interface in network.interfaces))
    yield from unique("contingencies", network.contingencies)
    yield from _derating("network", network.derating)
    for bus in network.zones:
        if bus not in buses:
            yield f"zones: unknown bus {bus!r}{suggestion(bus, buses)}"
    for line in network.lines:
        yield from _line(line, buses)
    for kind, end, known, links in (
        ("link", "bus", buses, network.links),
        ("interface", "zone", zones, network.interfaces),
    ):
        for link in links:
            place = f"{kind} {link.name!r}"
            yield from _ends(place, link, end, known)
            yield from amounts(place, limit=link.limit, reverse_limit=link.reverse_limit)
    lines = {line.name for line in network.lines}
    for name in network.contingencies:
        if name not in lines:
            yield f"contingencies: no line is named {name!r}{suggestion(name, lines)}"


def _line(line: Line, buses: Collection[str]) -> Iterator[str]:
    place = f"line {line.name!r}"
    yield from _ends(place, line, "bus", buses)
    yield from finite(place, reactance=line.reactance)
    if abs(line.reactance) < 1e-12:
        yield f"{place}: its reactance is 0; give it a small one, or merge its two buses"
    for field, limit in (("limit", line.limit), ("emergency_limit", line.emergency_limit)):
        if limit is not None and not limit > 0:
            yield f"{place}: {field} is {limit:g}; it must be above 0 (leave it out for no limit)"
    yield from _derating(place, line.derating)


def _ends(place: str, branch: Line | Link, end: str, known: Collection[str]) -> Iterator[str]:
    for name in dict.fromkeys((branch.source, branch.target)):
        if name not in known:
            yield f"{place}: unknown {end} {name!r}{suggestion(name, known)}"
    if branch.source == branch.target:
        yield f"{place}: it joins {end} {branch.source!r} to itself"


def _derating(place: str, factor: float) -> Iterator[str]:
    if not 0 < factor <= 10:
        yield f"{place}: derating is {factor:g}; it is a factor above 0 on the limits, such as 0.9"
