"""Phase shifts, one-sided bounds and links with costs, against a DC power flow in bus angles."""

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
import pytest
from scipy.optimize import linprog

from market import (
    Case,
    Effort,
    Interface,
    Line,
    Link,
    Network,
    Unit,
    allocate,
    clear,
    price,
    settle,
    violations,
    write_case,
)
from market.case.fingerprint import fingerprint
from market.case.participants import linear_curve
from market.pricing import rule_names
from market.validation import problems

SEEDS = range(6)
BUSES = "abcde"


def drawn(seed, committed=False):
    """A meshed network and an island. Every bus can serve itself, at a price."""
    rng = np.random.default_rng(seed)
    lines = [Line(p, *p, rng.uniform(0.1, 0.3), 60, 75) for p in ("ab", "bc", "cd", "da", "ac")]
    lines[0] = replace(lines[0], shift=rng.uniform(-60, 60))
    lines[1] = replace(lines[1], min_flow=-rng.uniform(0, 20), max_flow=rng.uniform(20, 40))
    lines[4] = replace(lines[4], shift=rng.uniform(-40, 40), min_flow=rng.uniform(-10, 5))
    network = Network(
        tuple(BUSES),
        lines=lines if seed < 5 else (),
        links=(
            Link("lossy", "a", "e", 40, min_flow=5, cost=2, efficiency=0.9),
            Link("tolled", "b", "d", 15, cost=rng.uniform(1, 9)),
            Link("forced", "c", "b", 20, min_flow=rng.uniform(0, 10)),
        ),
        interfaces=(Interface("cut", "west", "east", 45, 35),) if seed < 5 else (),
        zones=dict(zip(BUSES, ["west", "west", "east", "east", "isle"], strict=True)),
        contingencies=("ab", "cd") if seed in (1, 3) else (),
    )
    units = [Unit(bus, bus=bus, curve=linear_curve(0, 250, rng.uniform(10, 60))) for bus in BUSES]
    if committed:
        units += [Unit(f"{bus}2", bus=bus, curve=linear_curve(30, 50, 8, 400)) for bus in "ace"]
    demand = rng.uniform(30, 80, (len(BUSES), 2))
    return Case(demand=demand, units=units, network=network, period_minutes=30)


def by_angles(network, cost, bounds):
    """The least cost of injections within `bounds`, and of links. Each outage has angles of its own."""
    states = (None, *network.contingencies)
    buses, links = len(BUSES), len(network.links)
    variable = np.eye(buses + links + buses * len(states) + 1)
    one, equal, ranges = variable[-1], [], []
    for number, lost in enumerate(states):
        angle = dict(zip(BUSES, variable[buses + links + buses * number :], strict=False))
        flows = list(zip(network.links, variable[buses:], strict=False))
        for line in network.lines:
            if line.name != lost:
                flow = (angle[line.source] - angle[line.target]) / line.reactance + line.shift * one
                rating = line.limit if lost is None else line.emergency_limit
                flows.append((line, flow))
                ranges.append((flow, max(-rating, line.min_flow), min(rating, line.max_flow)))
        for bus, injection in zip(BUSES, variable, strict=False):
            arrives = sum(f * getattr(b, "efficiency", 1) for b, f in flows if b.target == bus)
            equal.append(injection + arrives - sum(f for b, f in flows if b.source == bus))
        for face in network.interfaces if lost is None else ():
            sign = {("west", "east"): 1, ("east", "west"): -1}
            across = sum(f * sign.get((network.zone(b.source), network.zone(b.target)), 0) for b, f in flows)
            ranges.append((across, -face.reverse_limit, face.limit))
    less = [row for flow, low, high in ranges for row in (flow - high * one, low * one - flow)] or [0 * one]
    result = linprog(
        [*cost, *(link.cost for link in network.links), *np.zeros(buses * len(states) + 1)],
        *(less, np.zeros(len(less)), equal, np.zeros(len(equal))),
        [*bounds, *(link.bounds for link in network.links), *[(None, None)] * buses * len(states), (1, 1)],
    )
    assert result.success
    return result.fun


@cache
def cleared(seed, committed):
    return clear(drawn(seed, committed), effort=Effort(gap=0))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cost_is_that_of_a_power_flow_in_angles(seed):
    clearing = cleared(seed, False)
    case = clearing.case
    cost = np.array([unit.curve[1][1] / 250 for unit in case.units])
    hourly = [
        by_angles(case.network, cost, zip(-load, 250 - load, strict=True)) + cost @ load
        for load in case.demand.T
    ]
    assert clearing.cost == pytest.approx(sum(hourly) / 2)
    assert settle(clearing, price(clearing, "mp")).total_loc == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("rule", rule_names())
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_every_rule_balances_the_books_and_knows_the_network_s_loc(seed, rule):
    clearing = allocate(cleared(seed, True), rule)
    prices = price(clearing, rule)
    books = settle(clearing, prices)
    network = clearing.case.network
    tolls = np.array([link.cost for link in network.links]) @ clearing.schedule.link_flow.sum(axis=1) / 2
    assert books.cost.sum() + tolls == pytest.approx(clearing.cost)
    profits = books.profit.sum() + books.uplift.sum() + books.congestion_rent - tolls
    assert books.consumer_payment == pytest.approx(clearing.cost + profits, abs=0.005)
    if rule == "pay-as-bid":
        assert (books.network_loc, books.network_shortfall) == pytest.approx((0, 0))
        return
    best = -sum(by_angles(network, at, [(None, None)] * len(BUSES)) for at in prices.energy.T) / 2
    assert books.network_loc == pytest.approx(max(best - books.congestion_rent + tolls, 0), abs=1e-3)
    if rule == "chp":
        assert books.total_loc == pytest.approx(clearing.cost - clearing.hull.bound, abs=0.01)


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_mmwp_counts_the_links_cost_in_the_shortfall(seed):
    clearing = cleared(seed, True)
    assert settle(clearing, price(clearing, "mmwp")).total_shortfall == pytest.approx(0, abs=1e-3)


def pair(*lines, links=()):
    units = [Unit(bus, bus=bus, curve=linear_curve(0, 300, cost)) for bus, cost in (("a", 10), ("b", 30))]
    return Case(demand=[[0], [100]], units=units, network=Network(("a", "b"), lines, links))


LINE, LINK = Line("ab", "a", "b", 0.1, 60), Link("dc", "a", "b", 100)


@pytest.mark.parametrize("change", [{"shift": 30}, {"max_flow": 45}, {"min_flow": 55}])
def test_the_checker_knows_shifts_and_bounds(change):
    twin = replace(LINE, name="twin")
    schedule = clear(pair(LINE, twin)).schedule
    (found,) = violations(pair(replace(LINE, **change), twin), schedule)
    assert found == "line ab, period 1: is overloaded by 5"


def test_the_checker_knows_losses_and_least_flows():
    schedule = clear(pair(links=[LINK])).schedule
    assert "differ" in violations(pair(links=[replace(LINK, efficiency=0.9)]), schedule)[0]
    assert "link dc" in violations(pair(links=[replace(LINK, limit=200, min_flow=110)]), schedule)[0]


def test_a_zonal_market_pays_for_a_link_between_its_zones():
    clearing = clear(pair(links=[replace(LINK, limit=200, reverse_limit=0, cost=6, efficiency=0.8)]))
    prices = price(clearing, "zonal")
    assert prices.energy.ravel() == pytest.approx([10, 16 / 0.8])
    assert settle(clearing, prices).consumer_payment == pytest.approx(2000)


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (pair(replace(LINE, shift=inf)), "shift is inf"),
        (pair(replace(LINE, min_flow=5, max_flow=4)), "it must be at most max_flow"),
        (pair(replace(LINE, min_flow=70)), "leave no flow within its limit of 60"),
        (pair(replace(LINE, limit=inf, max_flow=70)), "limited one way only"),
        (pair(links=[replace(LINK, min_flow=101)]), "above its limit"),
        (pair(links=[replace(LINK, min_flow=1, reverse_limit=5)]), "give only one"),
        (pair(links=[replace(LINK, efficiency=0.9)]), "one way only"),
        (pair(links=[replace(LINK, efficiency=90)]), "efficiency is 90"),
    ],
)
def test_faults(faulty, message):
    (problem,) = problems(faulty)
    assert message in problem


def test_the_optional_fields_are_written_only_when_set(tmp_path):
    write_case(pair(LINE, links=[LINK]), tmp_path / "plain.json")
    text = (tmp_path / "plain.json").read_text()
    assert not any(key in text for key in ("shift", "_flow", "efficiency"))


def test_the_optional_fields_enter_a_fingerprint_only_when_set():
    assert fingerprint(Network(("a", "b"), (LINE,), (LINK,))) == "cb072be4106e2296cdd8cd493c0ef49c"
    lines = [LINE, replace(LINE, shift=5), replace(LINE, min_flow=5), replace(LINE, max_flow=5)]
    assert len(set(map(fingerprint, lines))) == 4
