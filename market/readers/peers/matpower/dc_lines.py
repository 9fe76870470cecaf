"""MATPOWER's DC lines as links, as its optimal power flow has them with `toggle_dcline`."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from market.case.network import Link
from market.case.participants import Curve
from market.readers.findings import Findings
from market.readers.peers.matpower.contents import Contents
from market.readers.peers.matpower.costs import Span, cost_curve
from market.readers.peers.matpower.matrices import Row, noting_faults
from market.readers.repairs import cut_curve
from market.validation.limits import MAX_MAGNITUDE, count_problems

# Columns, as MATPOWER names them.
F_BUS = 0
T_BUS = 1
BR_STATUS = 2
PMIN = 9
PMAX = 10
LOSS0 = 15
LOSS1 = 16


def read_links(
    contents: Contents, isolated: set[str], findings: Findings
) -> tuple[list[Link], dict[str, float]]:
    """The links, and by bus the MW that they lose whatever their flow."""
    rows = contents.rows["dcline"]
    costs = contents.rows["dclinecost"]
    if costs and len(costs) != len(rows):
        raise findings.refusal(f"mpc.dclinecost has {len(costs)} rows, but mpc.dcline has {len(rows)}")
    links: list[Link] = []
    losses: dict[str, float] = defaultdict(float)
    for index, row in enumerate(rows):
        name = f"dc{index + 1}"
        with noting_faults(findings):
            if row[BR_STATUS] <= 0 or isolated.intersection((row.bus(F_BUS), row.bus(T_BUS))):
                findings.repairs["branches out of service were left out"].append(name)
                continue
            links += _links(name, row, costs[index] if costs else None, findings)
            losses[row.bus(T_BUS)] += row[LOSS0]
        findings.stop_on(count_problems(lines=len(links)))
    return links, losses


def _links(name: str, row: Row, cost: Row | None, findings: Findings) -> list[Link]:
    """One link if the cost is proportional to the flow, else one for each piece of its curve."""
    low = row[PMIN]
    high = row[PMAX]
    if not -MAX_MAGNITUDE <= low <= high <= MAX_MAGNITUDE:
        raise row.fault(
            f"runs from {low:g} to {high:g} MW; PMIN must be at most PMAX, and both must be finite"
        )
    if not 0 <= row[LOSS1] < 1:
        raise row.fault(f"has LOSS1 {row[LOSS1]:g}; it is a share from 0 to below 1")
    if row[LOSS1] and low < 0:
        raise row.fault(
            "has losses (LOSS1) that would be gains when it runs back; give each direction a row of its own"
        )
    line = Link(name, row.bus(F_BUS), row.bus(T_BUS), 0.0, efficiency=1 - row[LOSS1])
    if cost is None:
        return [_carrying(line, low, high, 0.0)]
    curve = cost_curve(name, cost, Span(low, high, high), findings)
    least = min(max(low, 0.0), high)
    ((_, least_cost),) = cut_curve(curve, least, least)
    if not least and abs(least_cost) > 1e-9 * max(1, *(abs(total) for _, total in curve)):
        raise cost.fault(f"costs {least_cost:g} per hour without any flow, which is not modelled")
    pieces = [(least, least, least_cost / least)] if least else []
    pieces += [(0.0, width, slope) for width, slope in _steps(cut_curve(curve, least, high))]
    pieces += [(-width, 0.0, slope) for width, slope in _steps(cut_curve(curve, low, least))]
    slopes = {round(slope, 9) for _, _, slope in pieces}
    if len(slopes) <= 1:
        return [_carrying(line, low, high, max(slopes, default=0.0))]
    return [_carrying(replace(line, name=f"{name} part {n}"), *piece) for n, piece in enumerate(pieces, 1)]


def _steps(curve: Curve) -> list[tuple[float, float]]:
    return [(p1 - p0, (c1 - c0) / (p1 - p0)) for (p0, c0), (p1, c1) in pairwise(curve)]


def _carrying(line: Link, low: float, high: float, cost: float) -> Link:
    """A line that must run backwards is turned round."""
    if high < 0:
        return replace(line, source=line.target, target=line.source, limit=-low, min_flow=-high, cost=-cost)
    if low > 0:
        return replace(line, limit=high, min_flow=low, cost=cost)
    return replace(line, limit=high, reverse_limit=abs(low), cost=cost)
