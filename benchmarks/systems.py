"""Seeded systems of the kind that users type in: a few dozen lumpy units, zones, reserve, wind and stores."""

from typing import NamedTuple

import numpy as np

from market import Case, Line, Network, Product, Renewable, Store, Unit, initial_state
from market.case.arrays import Array


class Kind(NamedTuple):
    """A technology. Each pair is a range from which a unit's value is drawn.

    Attributes:
        share: of the units.
        size: capacity in MW.
        minimum, ramp: as shares of capacity; the ramp is per hour.
        energy, no_load, start: costs per MWh, per MW of capacity and hour, and per MW of capacity.
        hours: the minimum up time.
    """

    name: str
    share: float
    size: tuple[float, float]
    minimum: tuple[float, float]
    ramp: tuple[float, float]
    energy: tuple[float, float]
    no_load: tuple[float, float]
    start: tuple[float, float]
    hours: tuple[int, int]


KINDS = (
    Kind("coal", 0.22, (200, 600), (0.35, 0.5), (0.25, 0.4), (18, 34), (3, 5), (50, 80), (8, 24)),
    Kind("ccgt", 0.26, (200, 500), (0.35, 0.55), (0.5, 0.7), (23, 38), (4, 6), (20, 35), (3, 8)),
    Kind("steam", 0.07, (100, 250), (0.2, 0.4), (0.4, 0.6), (38, 50), (4, 6), (30, 40), (4, 8)),
    Kind("turbine", 0.33, (50, 160), (0.4, 0.8), (1, 1), (40, 70), (7, 11), (10, 20), (1, 2)),
    Kind("oil", 0.12, (20, 60), (0.4, 1), (1, 1), (120, 190), (4, 6), (5, 12), (1, 1)),
)


def system(seed: int, periods: int = 30, count: int | None = None) -> Case:
    """`count` units, or else 4 to 60, in one to four zones, with up to three stores."""
    rng = np.random.default_rng(seed)
    drawn = round(float(np.exp(rng.uniform(np.log(4), np.log(60)))))
    count = count or drawn
    buses = [f"zone {b + 1}" for b in range(rng.integers(1, 5))]
    shares = np.cumsum([kind.share for kind in KINDS])
    kinds = np.searchsorted(shares, (np.arange(count) + rng.random(count)) / count)
    # Dealing the units out in turn gives every zone some of each kind, though not in step with its load.
    units = [_unit(rng, KINDS[k], g, buses[g % len(buses)]) for g, k in enumerate(kinds)]
    capacity = np.array([sum(unit.maximum for unit in units if unit.bus == bus) for bus in buses])
    peak = capacity.sum() * rng.uniform(0.6, 0.85)
    weight = capacity * rng.uniform(0.7, 1.3, len(buses))
    load = peak * _load_shape(rng, periods)
    renewables = [
        Renewable(f"wind {w + 1}", bus=str(rng.choice(buses)), maximum=_wind(rng, periods, 0.2 * peak))
        for w in range(rng.integers(1, 3))
    ]
    stores = [_store(rng, s, str(rng.choice(buses)), peak) for s in range(rng.choice([0, 0, 1, 1, 2, 3]))]
    response = 10 if rng.random() < 0.5 else None
    reserve = Product(
        "spin", np.full(periods, round(peak * rng.uniform(0.03, 0.07))), response_minutes=response
    )
    running = _running(units, load[0] - sum(plant.maximum[0] for plant in renewables))
    return Case(
        name=f"system {seed}",
        demand=np.outer(weight / weight.sum(), load).round(1),
        units=units,
        renewables=renewables,
        stores=stores,
        products=[reserve],
        network=_ring(rng, buses, peak),
        state=initial_state(units, stores, power=running, level={s.name: s.capacity / 2 for s in stores}),
    )


def _unit(rng: np.random.Generator, kind: Kind, number: int, bus: str) -> Unit:
    size = round(rng.uniform(*kind.size), -1)
    minimum = round(size * rng.uniform(*kind.minimum))
    energy = round(rng.uniform(*kind.energy), 1)
    curve = [(minimum, round(size * rng.uniform(*kind.no_load), -1) + energy * minimum)]
    ends = [size] if rng.random() < 0.5 else [(minimum + size) / 2, size]
    for end, slope in zip(ends, (energy, energy * rng.uniform(1.05, 1.25)), strict=False):
        if end > curve[-1][0]:
            curve.append((end, curve[-1][1] + round(slope, 1) * (end - curve[-1][0])))
    hours = int(rng.integers(kind.hours[0], kind.hours[1] + 1))
    ramp = round(size * rng.uniform(*kind.ramp))
    return Unit(
        f"{kind.name} {number + 1}",
        bus=bus,
        technology=kind.name,
        curve=tuple(curve),
        startup=((0, round(size * rng.uniform(*kind.start), -1)),),
        ramp_up=ramp,
        ramp_down=ramp,
        min_up=hours,
        min_down=max(round(hours * rng.uniform(0.5, 1)), 1),
    )


def _load_shape(rng: np.random.Generator, periods: int) -> Array:
    """A morning and an evening peak over a night's trough; the highest hour is 1."""
    hour = np.arange(periods) % 24
    morning = rng.uniform(0.5, 1) * np.exp(-(((hour - rng.uniform(9, 12)) / 3.5) ** 2))
    evening = np.exp(-(((hour - rng.uniform(17, 20)) / 3.5) ** 2))
    shape = (1 + rng.uniform(0.35, 0.8) * (morning + evening)) * rng.normal(1, 0.01, periods)
    return np.asarray(shape / shape.max())


def _wind(rng: np.random.Generator, periods: int, size: float) -> Array:
    speed = rng.normal(-0.5, 1) + np.cumsum(rng.normal(0, 0.3, periods))
    return np.asarray((size / (1 + np.exp(-speed))).round(1))


def _store(rng: np.random.Generator, number: int, bus: str, peak: float) -> Store:
    power = max(round(peak * rng.uniform(0.01, 0.05)), 1)
    return Store(
        f"store {number + 1}",
        bus=bus,
        discharge_limit=power,
        charge_limit=power,
        capacity=power * int(rng.choice([2, 4, 8])),
        efficiency=round(rng.uniform(0.75, 0.92), 2),
    )


def _ring(rng: np.random.Generator, buses: list[str], peak: float) -> Network:
    ends = list(zip(buses, buses[1:] + buses[:1], strict=True))[: len(buses) - (len(buses) < 3)]
    lines = [
        Line(f"{a} to {b}", a, b, round(rng.uniform(0.05, 0.2), 2), round(peak * rng.uniform(0.15, 0.35)))
        for a, b in ends
    ]
    return Network(buses=tuple(buses), lines=lines)


def _running(units: list[Unit], net_load: float) -> dict[str, float]:
    """The cheapest units that cover the first hour with some room, all equally loaded."""
    order = sorted(units, key=lambda unit: unit.curve[-1][1] / unit.maximum)
    stacked = np.cumsum([unit.maximum for unit in order])
    count = min(int(np.searchsorted(stacked, 1.1 * net_load)) + 1, len(order))
    share = net_load / stacked[count - 1]
    return {unit.name: round(max(unit.minimum, min(share, 1) * unit.maximum)) for unit in order[:count]}
