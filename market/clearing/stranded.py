"""Explain an infeasible day on which a link's minimum flow cannot be supplied or absorbed."""

from dataclasses import replace

import numpy as np

from market.case import Case
from market.case.network import Link
from market.case.schedule import Schedule

_PRIORITY = 10
"""A minimum flow is worth this many times the range from price floor to cap, so that it is missed only where
it cannot be met."""


def forced_links(case: Case) -> list[Link]:
    return [link for link in case.network.links if link.min_flow]


def with_optional_flows(case: Case) -> Case:
    """Return the case with each link's minimum flow as a separate link that may carry less. These come
    first."""
    worth = _PRIORITY * (case.price_cap - case.price_floor)
    least = [replace(link, limit=link.bounds[0], min_flow=0.0, cost=-worth) for link in forced_links(case)]
    rest = [
        replace(link, limit=link.limit - link.min_flow, min_flow=0.0) if link.min_flow else link
        for link in case.network.links
    ]
    return replace(case, network=replace(case.network, links=(*least, *rest)))


def shortfalls(case: Case, schedule: Schedule) -> list[str]:
    """Describe the links that miss their minimum flow in a `schedule` of the case `with_optional_flows`."""
    return [
        f"link {link.name!r} must carry {link.bounds[0]:g} MW from {link.source!r} to {link.target!r}, but "
        f"in period {period + 1} only {max(flow[period], 0):.6g} MW can be supplied and taken"
        for link, flow in zip(forced_links(case), schedule.link_flow, strict=False)
        for period in np.flatnonzero(flow < link.bounds[0] - 1e-6)[:1]
    ]
