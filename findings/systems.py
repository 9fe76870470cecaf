"""Where a system lies on the map of unraveling."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from findings.cases import Folders, case_named
from market import Case, read_case

TABLE = "systems"
FLEXIBLE = 0.25
"""A unit counts as flexible if its minimum output is at most this share of the typical block's."""


def place(case: Case) -> tuple[float, float]:
    """Return the size of a day's blocks and the price of its flexible supply, as `blocks` takes them.

    The blocks are the units with a minimum output that lie in the merit order between the day's lowest and
    highest net load. The size is their mean minimum output, weighted by capacity, in percent of the mean
    load. The price is the cost of replacing one such minimum from the cheapest flexible units beyond the
    peak, as a multiple of the blocks' mean cost. All costs are per MWh at full output.
    """
    units = [unit for unit in case.units if unit.maximum > 0]
    cost, capacity, minimum = np.array(
        sorted((unit.curve[-1][1] / unit.maximum, unit.maximum, unit.minimum) for unit in units)
    ).T
    load = case.demand.sum(axis=0)
    net_load = load - sum(np.asarray(plant.maximum) for plant in case.renewables)
    top = np.cumsum(capacity)
    beyond = top - capacity >= net_load.max()
    block = (minimum > 0) & (top > net_load.min()) & ~beyond
    size = np.average(minimum[block], weights=capacity[block])
    flexible = capacity * (beyond & (minimum <= FLEXIBLE * size))
    taken = np.diff(np.cumsum(flexible).clip(max=size), prepend=0)
    price = np.average(cost, weights=taken) / np.average(cost[block], weights=capacity[block])
    return float(100 * size / load.mean()), float(price)


def places(systems: Mapping[str, list[str]], folders: Folders) -> pd.DataFrame:
    """A row for each system, with the medians over the first days of its cases."""
    rows: list[dict[str, Any]] = []
    for system, names in systems.items():
        cases = [case_named(name, folders) for name in names]
        days = [(read_case(case) if isinstance(case, str) else case).window(24) for case in cases]
        size, price = np.median([place(day) for day in days], axis=0)
        rows.append({"system": system, "size": size, "price": price})
    return pd.DataFrame(rows)
