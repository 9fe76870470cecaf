"""The built-in `demo`: a synthetic system of 20 units, wind and solar. It describes no real grid."""

import numpy as np

from market.case.participants import Renewable, Unit
from market.case.system import Case, Product, initial_state

GAS = 3.6
COAL = 2.1
OIL = 13.0
URANIUM = 0.7
"""Fuel prices per MMBtu."""

# Name, owner, least and most MW, fuel price, heat rate at full load (MMBtu/MWh), other cost per MWh.
_PLANTS = (
    ("nuclear", "north", 720, 800, URANIUM, 10.4, 2.3),
    ("coal_1", "north", 180, 450, COAL, 9.4, 4.2),
    ("coal_2", "east", 130, 320, COAL, 10.1, 4.6),
    ("coal_3", "west", 70, 180, COAL, 11.6, 5.4),
    ("cc_1", "east", 190, 420, GAS, 6.6, 2.2),
    ("cc_2", "west", 160, 340, GAS, 7.1, 2.5),
    ("cc_3", "north", 120, 260, GAS, 7.7, 2.9),
    ("cc_4", "south", 90, 190, GAS, 8.3, 3.2),
    ("cc_5", "south", 60, 130, GAS, 8.9, 3.5),
    ("ct_1", "east", 55, 140, GAS, 9.7, 4.4),
    ("ct_2", "west", 40, 110, GAS, 10.4, 4.7),
    ("ct_3", "south", 30, 85, GAS, 11.2, 5.0),
    ("ct_4", "north", 20, 60, GAS, 12.3, 5.5),
    ("block_1", "east", 50, 50, GAS, 10.0, 5.0),
    ("block_2", "west", 40, 40, GAS, 10.9, 5.2),
    ("block_3", "south", 25, 25, GAS, 12.0, 5.6),
    ("oil_1", "north", 30, 150, OIL, 11.0, 6.0),
    ("oil_2", "south", 20, 120, OIL, 12.5, 7.0),
)

# Technology, share of full-load fuel burnt at no load, ramp as a share of capacity per hour, minimum
# hours up and down, and (hours offline, start-up cost per MW of capacity).
_KINDS = {
    "nuclear": ("nuclear", 0.05, 0.05, 24, 24, ((24, 300),)),
    "coal": ("coal", 0.10, 0.35, 8, 6, ((6, 60), (12, 95))),
    "cc": ("combined cycle", 0.14, 0.60, 4, 3, ((3, 30), (8, 48))),
    "ct": ("gas turbine", 0.20, 1.0, 2, 1, ((1, 14),)),
    "block": ("block-loaded turbine", 0.0, 1.0, 2, 1, ((1, 11),)),
    "oil": ("oil turbine", 0.15, 1.0, 1, 1, ((1, 20),)),
}

# Name, owner, and (MW, price) steps: the value of stored water, and a neighbour's supply curve.
_FLEXIBLE = (
    ("hydro", "west", ((50, 24), (50, 30), (50, 38), (50, 48))),
    ("imports", "abroad", ((50, 42), (50, 52), (50, 64), (50, 80))),
)

_RUNNING = {"nuclear": 800.0, "coal_1": 450.0, "coal_2": 200.0, "cc_1": 400.0, "cc_2": 200.0}


def _unit(
    name: str, owner: str, least: float, most: float, fuel: float, heat_rate: float, other: float
) -> Unit:
    technology, idle, ramp, up, down, starts = _KINDS[name.split("_")[0]]

    def cost(mw: float) -> float:
        load = mw / most
        return round(
            fuel * heat_rate * most * (idle + (1 - idle) * (0.88 * load + 0.12 * load**2)) + other * mw, 2
        )

    edge = most if ramp == 1 else least + (most - least) / 4
    return Unit(
        name,
        owner=owner,
        technology=technology,
        curve=tuple((float(mw), cost(mw)) for mw in sorted({least, (least + most) / 2, most})),
        startup=tuple((float(hours), float(per_mw * most)) for hours, per_mw in starts),
        ramp_up=ramp * most,
        ramp_down=ramp * most,
        startup_limit=edge,
        shutdown_limit=edge,
        min_up=up,
        min_down=down,
        must_run=technology == "nuclear",
    )


def _convex(name: str, owner: str, steps: tuple[tuple[int, int], ...]) -> Unit:
    curve = [(0.0, 0.0)]
    for mw, price in steps:
        curve.append((curve[-1][0] + mw, curve[-1][1] + mw * price))
    return Unit(name, owner=owner, technology=name, curve=tuple(curve))


def demo() -> Case:
    """A summer weekday with a morning shoulder and an evening peak, in 24 hours."""
    hour = np.arange(24) + 0.5

    def bump(at: float, width: float) -> np.ndarray:
        return np.exp(-((((hour - at + 12) % 24 - 12) / width) ** 2))

    load = np.round(2150 + 520 * bump(11, 4.5) + 1450 * bump(18.5, 3.4))
    units = (*(_unit(*plant) for plant in _PLANTS), *(_convex(*plant) for plant in _FLEXIBLE))
    return Case(
        name="demo",
        demand=load,
        units=units,
        renewables=(
            Renewable("wind", technology="wind", maximum=np.round(170 + 150 * bump(2, 6))),
            Renewable(
                "solar",
                technology="solar",
                maximum=np.round(380 * np.cos((hour - 13) / 4.4).clip(min=0) ** 1.5),
            ),
        ),
        products=(Product("spinning", np.round(0.03 * load)),),
        state=initial_state(units, power=_RUNNING),
    )
