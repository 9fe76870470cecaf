"""The markets of O'Neill, Chen and Whitman's Table 4.1 and Appendix C."""

from collections.abc import Sequence

import numpy as np

from market import Bid, Case, Line, Network, Product, Unit, linear_curve


def _market(load: Sequence[float], units: Sequence[Unit], reserves: bool = False, value: float = 900) -> Case:
    """The paper's reserve does not count against the ramp, as that of a product with a response time."""
    bid = Bid("load", side="buy", quantity=np.array(load), price=np.full(len(load), value))
    products = (Product("up", np.ones(len(load)), response_minutes=60),) if reserves else ()
    return Case(demand=np.zeros(len(load)), units=tuple(units), bids=(bid,), products=products)


def _entrant(capacity: float, cost: float | None) -> list[Unit]:
    return [] if cost is None else [Unit("Gen3", curve=linear_curve(0, capacity, cost))]


def suboptimal() -> Case:
    units = [
        Unit("G1", curve=linear_curve(0, 100, 0), startup=((0, 1e-8),)),
        Unit("G2", curve=linear_curve(20, 20, 50), startup=((0, 100),)),
    ]
    return Case(demand=np.array([90]), units=tuple(units))


def three_periods(startup_limit: float, reserves: bool = False, entrant: float | None = None) -> Case:
    """Examples 1 to 4."""
    first = Unit("Gen1", curve=linear_curve(0, 100, 10), reserve_prices={"up": 1.0} if reserves else {})
    second = Unit(
        "Gen2",
        curve=linear_curve(20, 35, 50, no_load=30),
        startup=((0, 1000),),
        ramp_up=5,
        startup_limit=startup_limit,
        startup_ignores_ramp=True,
        reserve_prices={"up": 1.5} if reserves else {},
    )
    return _market([95, 100, 130], [first, second, *_entrant(31, entrant)], reserves)


def five_periods(reserves: bool = False) -> Case:
    """Examples 5 and 6."""
    first = Unit(
        "Gen1",
        curve=((0, 50), (80, 50 + 80 * 4.5), (100, 50 + 80 * 4.5 + 20 * 9.5)),
        startup=((0, 800),),
        ramp_up=10,
        startup_ignores_ramp=True,
        reserve_prices={"up": 1.0} if reserves else {},
    )
    curve = ((20, 20 * 2), (30, 30 * 2), (70, 30 * 2 + 40 * 9))
    second = Unit("Gen2", curve=curve, reserve_prices={"up": 1.5} if reserves else {})
    return _market([140, 165, 90, 80, 70], [first, second], reserves)


def peak(entrant: float | None = None, load: Sequence[float] = (260, 270, 400, 430, 200)) -> Case:
    """Example 7."""
    units = [
        Unit("Gen1", curve=linear_curve(0, 300, 10)),
        Unit("Gen2", curve=linear_curve(250, 250, 53.1), startup=((0, 2020),), min_up=4),
    ]
    return _market(load, units + _entrant(131, entrant))


def three_buses(first_cost: float) -> Case:
    """Example 8. Equal reactances give the printed sensitivities."""
    units = (
        Unit("G1", bus="1", curve=linear_curve(0, 50, first_cost)),
        Unit("G2", bus="2", curve=linear_curve(0, 150, 80, no_load=1200)),
        Unit("G3", bus="3", curve=linear_curve(0, 300, 50, no_load=500)),
    )
    lines = tuple(
        Line(f"{a}-to-{b}", a, b, 0.1, limit)
        for a, b, limit in (("1", "2", 60), ("2", "3", 500), ("1", "3", 500))
    )
    return Case(demand=np.array([[30], [300], [0]]), units=units, network=Network(("1", "2", "3"), lines))


def two_loads() -> Case:
    """Example 9."""
    units = (
        Unit("G1", curve=linear_curve(80, 95, 10), startup=((0, 200),)),
        Unit("G2", curve=linear_curve(40, 50, 20), startup=((0, 90),)),
    )
    bids = (
        Bid("L1", side="buy", quantity=np.array([130]), price=np.array([200])),
        Bid("L2", side="buy", quantity=np.array([140]), price=np.array([21])),
    )
    return Case(demand=np.zeros(1), units=units, bids=bids)
