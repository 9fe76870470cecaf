"""A small system with a year of load, for the tests of dates."""

import datetime
from dataclasses import replace

import numpy as np

from market import Case, Line, Network, Product, Unit, linear_curve

START = datetime.date(2030, 1, 1)


def small_year(days=365, network=False):
    """A base unit, two blocks and a peaker. A day's load is flat, and follows the seasons and the week."""
    day = np.arange(days)
    level = 125 + 35 * np.cos(2 * np.pi * day / 365) + 15 * (day % 7 < 5)
    level += np.random.default_rng(1).normal(0, 6, days)
    units = [
        Unit("base", curve=linear_curve(0, 80, 10), owner="Old", technology="coal"),
        Unit("block1", curve=linear_curve(50, 50, 20), owner="Old", technology="gas"),
        Unit("block2", curve=linear_curve(50, 50, 22), technology="gas"),
        Unit("peak", curve=linear_curve(0, 200, 50), owner="New"),
    ]
    case = Case(name="small", units=units, demand=np.repeat(level, 24), start=START)
    if not network:
        return case
    buses = ["west", "west", "east", "east"]
    return replace(
        case,
        units=[replace(unit, bus=bus) for unit, bus in zip(units, buses, strict=True)],
        demand=case.demand * [[0.3], [0.7]],
        network=Network(
            ("west", "east"), (Line("tie", "west", "east", 0.1, 45),), zones={"west": "W", "east": "E"}
        ),
        products=[Product("spin", np.full(24 * days, 20.0))],
    )
