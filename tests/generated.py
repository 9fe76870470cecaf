"""Seeded random cases."""

from dataclasses import replace

import numpy as np

from market import (
    Bid,
    Block,
    Case,
    Cluster,
    Interface,
    Line,
    Link,
    Network,
    Offers,
    Product,
    Renewable,
    ShortageStep,
    Status,
    Store,
    Unit,
    UnitSeries,
    initial_state,
    linear_curve,
)
from market.case.fleet import Earnings, costs_of, limits_of
from market.solver.kernel import best_responses
from market.validation import problems


def random_unit(rng, name, extended=False, bus="system"):
    minimum = float(rng.choice([0, 10, 20, 35]))
    span = float(rng.choice([15, 40, 70] if minimum == 0 else [0, 15, 40, 70]))
    points = np.unique(np.r_[0, span, rng.integers(0, span + 1, rng.integers(3))])
    slopes = np.sort(rng.uniform(10, 60, len(points) - 1))
    cost = (
        minimum * rng.uniform(10, 50) + rng.choice([0, 150]) + np.r_[0, np.cumsum(slopes * np.diff(points))]
    )
    min_down = int(rng.integers(1, 4))
    lags = min_down + np.r_[0, np.cumsum(rng.integers(1, 4, rng.integers(3)))]
    extras = {}
    if extended:
        extras = {
            "shutdown_cost": float(rng.choice([0, 80])),
            "startup_ignores_ramp": bool(rng.random() < 0.3),
            "reserve_prices": {"spin": float(rng.choice([0, 2]))},
        }
    return Unit(
        name,
        bus=bus,
        curve=tuple(zip((minimum + points).tolist(), cost.tolist(), strict=True)),
        startup=tuple(
            zip(lags.tolist(), np.sort(rng.choice([0, 100, 250, 600], len(lags))).tolist(), strict=True)
        ),
        ramp_up=float(rng.choice([6, 17, 30, 100])),
        ramp_down=float(rng.choice([6, 17, 30, 100])),
        startup_limit=minimum + float(rng.choice([0, 9, 25, 100])),
        shutdown_limit=minimum + float(rng.choice([0, 9, 25, 100])),
        min_up=int(rng.integers(1, 5)),
        min_down=min_down,
        must_run=bool(rng.random() < 0.1),
        **extras,
    )


def random_network(rng):
    """A ring of four buses with a chord, a spur, and an island on a link."""
    pairs = ["ab", "bc", "cd", "da", "ac", "de"]
    lines = tuple(
        Line(p, p[0], p[1], rng.uniform(0.1, 0.4), float(rng.choice([25, 45, 80, np.inf]))) for p in pairs
    )
    return Network(
        buses=tuple("abcdef"),
        lines=lines,
        links=(Link("af", "a", "f", 40, 30), Link("bd", "b", "d", 10)),
        interfaces=(Interface("cut", "west", "east", 60, 50),),
        zones=dict(zip("abcdef", ["west", "west", "east", "east", "east", "isle"], strict=True)),
        derating=0.9,
        contingencies=tuple(pairs) if rng.random() < 0.5 else (),
    )


def random_case(seed, units=4, periods=6, extended=False, network=False):
    """PGLib-UC's model alone, or `extended` by every other feature. It is valid, but may be unservable."""
    rng = np.random.default_rng(seed)
    while problems(case := _draw(rng, units, periods, extended, network)):
        pass
    return case


def _draw(rng, count, periods, extended, networked):
    network = random_network(rng) if networked else Network()

    def bus():
        return str(rng.choice(network.buses))

    units = [random_unit(rng, f"g{g}", extended, bus()) for g in range(count)]
    running = {
        u.name: float(rng.uniform(u.minimum, u.maximum)) for u in units if u.must_run or rng.random() < 0.5
    }
    hours = {u.name: float(rng.integers(1, 7)) for u in units}
    load = (sum(running.values()) + 15 + np.cumsum(rng.normal(2, 7, periods))).clip(min=5)
    parts = {
        "renewables": [Renewable("wind", bus=bus(), maximum=rng.uniform(0, 25, periods))],
        "products": [Product("spin", rng.choice([0, 0.05]) * load)],
    }
    if rng.random() < 0.7:
        units.append(
            Unit(
                "flexible",
                bus=bus(),
                curve=((0, 0), (60, 60 * 90)),
                ramp_up=60,
                ramp_down=60,
                startup_limit=60,
                shutdown_limit=60,
            )
        )
    if extended:
        parts = _extras(rng, parts, units, bus, load)
    stores = parts.get("stores", ())
    state = initial_state(units, stores, power=running, hours=hours, level={s.name: 10.0 for s in stores})
    demand = rng.dirichlet(np.ones(len(network.buses)))[:, None] * load
    return Case(demand=demand, units=units, network=network, state=state, **parts)


def _extras(rng, parts, units, bus, load):
    periods, names = len(load), tuple(unit.name for unit in units)

    def some(*items):
        return [item for item in items if rng.random() < 0.5]

    wind = parts["renewables"][0]
    return {
        "renewables": [
            replace(wind, minimum=wind.maximum * rng.choice([0, 0.3]), cost=float(rng.choice([0, 3])))
        ],
        "products": parts["products"]
        + some(
            Product("fast", 0.02 * load, response_minutes=10, eligible=(*names[1:], "wind")),
            Product("slow", 0.03 * load, response_minutes=30),
            Product("down", 0.02 * load, "down", eligible=(*names, "wind")),
            Product("fast down", 0.01 * load, "down", response_minutes=15),
        ),
        "stores": some(
            Store("store", bus=bus(), discharge_limit=12, charge_limit=9, capacity=25, efficiency=0.8, cost=1)
        ),
        "bids": some(
            Bid(
                "plant",
                bus=bus(),
                side="buy",
                quantity=rng.uniform(0, 9, (2, periods)),
                price=rng.uniform(10, 80, (2, periods)),
            ),
            Bid(
                "import",
                bus=bus(),
                side="sell",
                quantity=rng.uniform(0, 20, periods),
                price=rng.uniform(20, 90, periods),
            ),
        ),
        "blocks": some(
            *some(
                Block(
                    "block",
                    bus=bus(),
                    side=str(rng.choice(["buy", "sell"])),
                    quantity=rng.uniform(0, 20, periods),
                    price=35,
                    min_ratio=0.6,
                )
            )
        ),
        "clusters": some(
            Cluster("voltage", names[-2:], min_online=int(names[-1] == "flexible"), max_output=130)
        ),
        "availability": dict(some((names[0], units[0].maximum * rng.choice([0, 0.7, 1, 1, 1, 1], periods)))),
        "period_minutes": int(rng.choice([30, 60, 60])),
        "must_offer": bool(rng.random() < 0.7),
    }


def with_demand_curves(case, seed):
    """Larger requirements, with steps about as dear as reserve is to hold. Some keep a firm part."""
    rng = np.random.default_rng(seed)
    products = []
    for product in case.products:
        low, middle, high = np.sort(rng.uniform(0.5, 25, 3)).tolist()
        steps = [ShortageStep(middle, share=0.4), ShortageStep(low, quantity=float(rng.uniform(1, 6)))]
        steps.append(ShortageStep(high, share=None if rng.random() < 0.6 else 0.5))
        requirement = rng.uniform(0, 0.6, case.periods) * sum(unit.maximum for unit in case.units)
        products.append(replace(product, requirement=requirement, demand_curve=steps))
    return replace(case, products=products)


def with_varying_offers(case, seed, days=1):
    """Most units get costs, limits, a status or an energy limit that vary, or burn a fuel whose price does.

    The horizon is cut into so many `days`. A unit that could not follow its offer gets another.
    """
    rng = np.random.default_rng(seed)
    new_day = np.isin(np.arange(case.periods), np.arange(days) * case.periods // days)
    case = replace(case, fuel_prices={"gas": rng.uniform(0, 3, case.periods)}, new_day=new_day)
    for g, unit in enumerate(case.units):
        for _ in range(20 * (unit.name != "flexible")):
            changed, series = _varying_offer(rng, unit, case)
            units = (*case.units[:g], changed, *case.units[g + 1 :])
            trial = replace(case, units=units, unit_series={**case.unit_series, unit.name: series})
            if not problems(trial) and _has_schedules(trial):
                case = trial
                break
    return case


def _has_schedules(case):
    earnings = random_earnings(np.random.default_rng(0), case)
    return np.isfinite(best_responses(limits_of(case), costs_of(case), earnings).profit).all()


def _varying_offer(rng, unit, case):
    periods = case.periods
    mw, cost = np.array(unit.curve).T
    series = {}
    if rng.random() < 0.2:
        starts = tuple(10.0 * (1 + s) for s in range(len(unit.startup)))
        unit = replace(unit, fuel="gas", fuel_use=tuple(5 + 2 * mw + 0.01 * mw**2), startup_fuel=starts)
    else:
        if rng.random() < 0.7:
            span = unit.maximum - unit.minimum
            low = unit.minimum + span * rng.choice([0, 0, 0.2, 0.5], periods)
            high = unit.maximum - span * rng.choice([0, 0, 0.2, 0.5], periods)
            points = np.clip(mw[:, None], low, high)
            costs = np.interp(points, mw, cost) * rng.uniform(0.7, 1.3, periods)
            series["curve"] = np.stack([points, costs], axis=1)
        if rng.random() < 0.5:
            series["startup_cost"] = np.outer(np.array(unit.startup)[:, 1], rng.uniform(0, 2, periods))
    for limit in ("startup_limit", "shutdown_limit"):
        if rng.random() < 0.2:
            series[limit] = unit.minimum + rng.choice([5, 20, np.inf], periods)
    if rng.random() < 0.4:
        series["status"] = rng.choice(list(Status), periods, p=[0.7, 0.2, 0.1])
    if rng.random() < 0.6:
        day = np.cumsum(case.new_day) - 1
        full = unit.maximum * np.bincount(day) * case.period_hours
        series["daily_energy"] = (full * rng.uniform(0.1, 0.8, len(full))).round()[day]
    return unit, UnitSeries(**series)


def random_mesh(rng, secure):
    """A ring of three to eight buses with chords. Some lines have no limit, before or after an outage."""
    size = int(rng.integers(3, 9))
    buses = [f"b{b}" for b in range(size)]
    ends = [(b, (b + 1) % size) for b in range(size)]
    ends += [rng.choice(size, 2, replace=False) for _ in range(rng.integers(3))]
    unlimited = rng.choice([0, 0.4, 0.8])
    lines = []
    for k, (source, target) in enumerate(ends):
        limit = np.inf if rng.random() < unlimited else float(rng.choice([15, 30, 60, 120]))
        emergency = [None, None, 1.25 * min(limit, 60), np.inf][rng.integers(4)]
        lines.append(Line(f"l{k}", buses[source], buses[target], rng.uniform(0.03, 0.35), limit, emergency))
    lost = [line.name for line in lines if secure and rng.random() < 0.6]
    links = [Link("dc", buses[0], buses[2], 10)] if rng.random() < 0.2 else []
    return Network(buses=buses, lines=lines, links=links, contingencies=lost)


def random_convex_case(seed, periods=24, secure=False, running=False):
    """Units with ramps and no fixed costs, and buyers' bids, on a mesh; under N-1 if `secure`.

    Costs are round, so that they tie. The units start from 0 MW, or from 10 MW if `running`.
    """
    rng = np.random.default_rng(seed)
    network = random_mesh(rng, secure)
    units = []
    for g in range(8):
        ramp = float(rng.choice([4, 6, 12, 40]))
        curve = linear_curve(0, float(rng.choice([20, 30, 40])), float(rng.choice([10, 30, 60, 90])))
        units.append(
            Unit(f"g{g}", bus=str(rng.choice(network.buses)), curve=curve, ramp_up=ramp, ramp_down=ramp)
        )
    shape = rng.uniform(0.6, 1, periods) if rng.random() < 0.5 else np.ones(periods)
    load = rng.integers(4, 32, (len(network.buses), 1)) * shape
    value = rng.choice([[1000], [1000, 45], [20, 70, 200]][rng.integers(3)], len(load))
    bids = [
        Bid(f"d{b}", bus=bus, side="buy", quantity=load[b], price=np.full(periods, value[b]))
        for b, bus in enumerate(network.buses)
    ]
    state = initial_state(units, power={unit.name: 10.0 * running for unit in units})
    return Case(demand=rng.choice([0, 0, 0.2]) * load, units=units, bids=bids, network=network, state=state)


def random_earnings(rng, case):
    shape = (len(case.units), case.periods)
    reserve = rng.uniform(0, 25, (len(case.products), case.periods)) * (
        rng.random((len(case.products), case.periods)) < 0.7
    )
    return Earnings(rng.uniform(-10, 80, shape) * case.period_hours, rng.choice([0.0, 0, 60], shape), reserve)


def random_offers(rng, case):
    """Each unit in a random mode, with its plan at random prices."""
    limits = limits_of(case)
    plan = best_responses(limits, costs_of(case), random_earnings(rng, case))
    return Offers(rng.integers(0, 3, len(case.units)), plan.on, plan.above + limits.minimum)
