"""Problems of the network."""

from collections.abc import Collection, Iterator
from math import inf

from market.case.network import Line, Link, Network, Transfer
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
        yield from _flow_bounds(line, network)
    for kind, end, known, transfers in (
        ("link", "bus", buses, network.links),
        ("interface", "zone", zones, network.interfaces),
    ):
        for transfer in transfers:
            place = f"{kind} {transfer.name!r}"
            yield from _ends(place, transfer, end, known)
            yield from amounts(place, limit=transfer.limit, reverse_limit=transfer.reverse_limit)
    for link in network.links:
        yield from _link(link)
    lines = {line.name for line in network.lines}
    for name in network.contingencies:
        if name not in lines:
            yield f"contingencies: no line is named {name!r}{suggestion(name, lines)}"


def _line(line: Line, buses: Collection[str]) -> Iterator[str]:
    place = f"line {line.name!r}"
    yield from _ends(place, line, "bus", buses)
    yield from finite(place, reactance=line.reactance, shift=line.shift)
    if abs(line.reactance) < 1e-12:
        yield f"{place}: its reactance is 0; give it a small one, or merge its two buses"
    for field, limit in (("limit", line.limit), ("emergency_limit", line.emergency_limit)):
        if limit is not None and not limit > 0:
            yield f"{place}: {field} is {limit:g}; it must be above 0 (leave it out for no limit)"
    yield from _derating(place, line.derating)


def _flow_bounds(line: Line, network: Network) -> Iterator[str]:
    if (line.min_flow, line.max_flow) == (-inf, inf):
        return
    place = f"line {line.name!r}"
    if not line.min_flow <= line.max_flow:
        yield f"{place}: min_flow is {line.min_flow:g}; it must be at most max_flow, {line.max_flow:g}"
        return
    for after_outage in (False, True):
        low, high = network.bounds(line, after_outage)
        if low > high:
            rating = network.rating(line, after_outage)
            yield f"{place}: min_flow and max_flow leave no flow within its limit of {rating:g} MW"
            return
        if low == -inf or high == inf:
            yield f"{place}: it is limited one way only; give it both min_flow and max_flow, or a limit"
            return


def _link(link: Link) -> Iterator[str]:
    place = f"link {link.name!r}"
    yield from finite(place, cost=link.cost)
    yield from amounts(place, min_flow=link.min_flow)
    if link.min_flow is not None and link.min_flow > link.limit:
        yield f"{place}: its min_flow of {link.min_flow:g} MW is above its limit of {link.limit:g} MW"
    if link.min_flow is not None and link.reverse_limit:
        yield f"{place}: it has a min_flow and also a reverse_limit; give only one"
    if not 0 < link.efficiency <= 1:
        yield f"{place}: efficiency is {link.efficiency:g}; it is a share above 0 and up to 1"
    elif link.efficiency < 1 and link.bounds[0] < 0:
        yield f"{place}: with losses it can run one way only; set reverse_limit to 0, and add a link back"


def _ends(place: str, branch: Line | Transfer, end: str, known: Collection[str]) -> Iterator[str]:
    for name in dict.fromkeys((branch.source, branch.target)):
        if name not in known:
            yield f"{place}: unknown {end} {name!r}{suggestion(name, known)}"
    if branch.source == branch.target:
        yield f"{place}: it joins {end} {branch.source!r} to itself"


def _derating(place: str, factor: float) -> Iterator[str]:
    if not 0 < factor <= 10:
        yield f"{place}: derating is {factor:g}; it is a factor above 0 on the limits, such as 0.9"
