"""Each extension of the model, on a case small enough to check by hand."""

from dataclasses import replace

import numpy as np
import pytest

from market import (
    Bid,
    Block,
    Case,
    Cluster,
    Effort,
    Interface,
    Line,
    Link,
    Network,
    Offers,
    Product,
    Renewable,
    Store,
    Unit,
    allocate,
    clear,
    initial_state,
    linear_curve,
    price,
    read_case,
    settle,
)
from market.case.power_flow import grid_of
from tests.generated import random_case


def plant(name, most, cost, least=0, **more):
    return Unit(name, curve=linear_curve(least, most, cost), **more)


def exact(case):
    clearing = clear(case, effort=Effort(gap=0))
    return clearing, price(clearing, "mp")


def triangle(**more):
    lines = (
        Line("ab", "a", "b", 1),
        Line("bc", "b", "c", 1),
        Line("ac", "a", "c", 1, 80, emergency_limit=90),
    )
    network = Network(buses=("a", "b", "c"), lines=lines, zones={"a": "west", "b": "east", "c": "east"})
    units = [
        plant("cheap", 200, 10, bus="a"),
        plant("dear", 200, 40, bus="b"),
        plant("local", 200, 99, bus="c"),
    ]
    return Case(demand=[[0], [0], [150]], units=units, network=replace(network, **more))


def test_nodal_prices_rent_and_the_congestion_part():
    """Line ac carries 2/3 of a's output and 1/3 of b's, so one more MW at c is 2 from b and −1 from a."""
    clearing, prices = exact(triangle())
    assert clearing.schedule.power[:, 0] == pytest.approx([90, 60, 0])
    assert prices.energy[:, 0] == pytest.approx([10, 40, 70])
    assert prices.congestion(clearing.case)[:, 0] == pytest.approx([-60, -30, 0], abs=1e-6)
    assert prices.flowgates == (("ac", 0, pytest.approx(90)),)
    assert settle(clearing, prices).congestion_rent == pytest.approx(90 * 80)


@pytest.mark.parametrize(
    ("change", "power"),
    [
        ({"derating": 0.75}, [30, 120, 0]),
        ({"interfaces": (Interface("cut", "west", "east", 50),)}, [50, 100, 0]),
        ({"links": (Link("dc", "a", "c", 15),)}, [120, 30, 0]),
        ({"contingencies": ("bc",)}, [90, 0, 60]),
    ],
)
def test_network_limits(change, power):
    assert exact(triangle(**change))[0].schedule.power[:, 0] == pytest.approx(power, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_an_n_1_schedule_survives_really_removing_each_line(seed):
    case = random_case(seed, units=6, network=True)
    network = replace(case.network, contingencies=tuple(line.name for line in case.network.lines))
    case = replace(case, network=network)
    schedule, bus = clear(case).schedule, network.buses.index
    injection = schedule.unserved - schedule.surplus - case.demand
    np.add.at(injection, [bus(p.bus) for p in case.participants], schedule.injection(case))
    for link, flow in zip(network.links, schedule.link_flow, strict=True):
        injection[[bus(link.source), bus(link.target)]] += [-flow, flow]
    assert grid_of(network).islanding == ("de",)
    for lost in network.lines[:-1]:
        left = [line for line in network.lines if line != lost]
        incidence = np.array([[(b == k.source) - (b == k.target) for b in network.buses] for k in left])
        branch = incidence / [[line.reactance] for line in left]
        flows = branch @ np.linalg.pinv(incidence.T @ branch) @ injection
        assert (np.abs(flows) <= [[line.limit * 0.9 + 1e-5] for line in left]).all()


def test_reserve_is_priced_at_its_opportunity_cost_and_limited_by_response_time():
    """`dear` delivers only 5 MW in ten minutes, so `cheap` holds back 15 and forgoes 30 on each."""
    units = [plant("cheap", 100, 10, reserve_prices={"fast": 2}), plant("dear", 100, 40, ramp_up=30)]
    case = Case(demand=[100], units=units, products=[Product("fast", [20], response_minutes=10)])
    clearing, prices = exact(case)
    assert clearing.schedule.reserve[:, 0, 0] == pytest.approx([15, 5])
    assert (prices.energy.item(), prices.services.item()) == pytest.approx((40, 32))


def test_zonal_downward_reserve_comes_only_from_its_zone():
    case = replace(
        triangle(), demand=[[0], [0], [60]], products=[Product("down", [20], "down", zones=("east",))]
    )
    clearing, prices = exact(case)
    assert clearing.schedule.power[:, 0] == pytest.approx([40, 20, 0])
    assert prices.services.item() == pytest.approx(30)


def test_a_renewable_holds_reserve_by_spilling():
    wind = Renewable("wind", maximum=[50])
    case = Case(
        demand=[60],
        units=[plant("gas", 99, 30)],
        renewables=[wind],
        products=[Product("up", [8], eligible=("wind",))],
    )
    clearing, prices = exact(case)
    assert (clearing.schedule.renewable_power.item(), prices.services.item()) == pytest.approx((42, 30))


def test_a_store_sets_the_price_through_its_efficiency():
    lake = Store("lake", discharge_limit=50, charge_limit=50, capacity=99, efficiency=0.8)
    clearing, prices = exact(
        Case(demand=[10, 120], units=[plant("cheap", 100, 20), plant("dear", 99, 90)], stores=[lake])
    )
    assert clearing.schedule.charge[0] == pytest.approx([25, 0])
    assert prices.energy[0] == pytest.approx([20, 25])


def test_a_stores_loc_is_the_arbitrage_that_it_missed():
    lake = Store("lake", discharge_limit=50, charge_limit=50, capacity=99, efficiency=0.8)
    clearing, prices = exact(Case(demand=[10, 10], units=[plant("gas", 100, 20)], stores=[lake]))
    assert settle(clearing, replace(prices, energy=[[20, 30]])).loc[1] == pytest.approx(40 * 30 - 50 * 20)


def test_a_buyers_bid_sets_the_price():
    bid = Bid("smelter", side="buy", quantity=[[30], [30]], price=[[80], [45]])
    clearing, prices = exact(Case(demand=[50], units=[plant("gas", 100, 20)], bids=[bid]))
    assert (prices.energy.item(), settle(clearing, prices).profit[1]) == pytest.approx((45, 30 * 35))


@pytest.mark.parametrize(("min_ratio", "ratio", "loc"), [(0.4, 0.5, 0), (0.6, 0, 2400)])
def test_a_block_is_taken_down_to_its_minimum_ratio(min_ratio, ratio, loc):
    block = Block("offer", side="sell", quantity=[40, 80], price=10, min_ratio=min_ratio)
    clearing, prices = exact(Case(demand=[50, 40], units=[plant("gas", 100, 30)], blocks=[block]))
    assert (clearing.schedule.block_ratio.item(), settle(clearing, prices).loc[1]) == pytest.approx(
        (ratio, loc), abs=1e-6
    )


@pytest.mark.parametrize(("limit", "output"), [({"min_online": 1}, 10), ({"min_output": 25}, 25)])
def test_a_cluster_keeps_a_dear_unit_running(limit, output):
    case = Case(demand=[50], units=[plant("cheap", 99, 10), plant("dear", 99, 40, least=10)])
    assert exact(replace(case, clusters=[Cluster("c", ("dear",), **limit)]))[0].schedule.power[
        1
    ] == pytest.approx(output)


@pytest.mark.parametrize(("ignores_ramp", "output"), [(False, 15), (True, 26)])
def test_the_start_up_maximum_may_ignore_the_ramp(ignores_ramp, output):
    slow = plant("slow", 40, 10, least=10, ramp_up=5, startup_limit=26, startup_ignores_ramp=ignores_ramp)
    assert exact(Case(demand=[50], units=[slow, plant("dear", 99, 90)]))[0].schedule.power[
        0
    ] == pytest.approx(output)


@pytest.mark.parametrize(("cost", "on"), [(0, False), (400, True)])
def test_a_shut_down_cost_keeps_a_unit_on(cost, on):
    units = [plant("dear", 40, 40, least=10, shutdown_cost=cost), plant("cheap", 99, 10)]
    assert (
        exact(Case(demand=[50], units=units, state=initial_state(units, power={"dear": 10})))[0].schedule.on[
            0, 0
        ]
        == on
    )


@pytest.mark.parametrize("minutes", [15, 30])
def test_shorter_periods_leave_cost_and_prices_per_mwh_alone(minutes):
    units = [plant("base", 100, 10), plant("peak", 50, 60, least=20, min_up=2, startup=((0, 500),))]
    hourly, parts = Case(demand=[80, 130, 80, 80], units=units), 60 // minutes
    clearing, prices = exact(
        replace(hourly.map_series(lambda x: np.repeat(x, parts, axis=-1)), period_minutes=minutes)
    )
    assert clearing.cost == pytest.approx(320 * 10 + 50 * 60 + 500)
    assert prices.energy[0] == pytest.approx(np.repeat([10, 60, 10, 10], parts))


def test_a_week_clears():
    week = read_case("demo").map_series(lambda x: np.tile(x, 7))
    clearing = clear(week, effort=Effort(gap=5e-3))
    assert clearing.gap <= 5e-3
    assert clearing.cost == pytest.approx(7 * clear(read_case("demo")).cost, rel=0.03)


@pytest.mark.parametrize("order", [1, -1])
def test_self_schedules_beyond_the_load_are_curtailed_pro_rata(order):
    case = Case(demand=[60, 90], units=[plant("cheap", 50, 10), plant("dear", 50, 40)][::order])
    clearing = clear(case, Offers([2, 2], np.ones((2, 2)), [[50, 50], [25, 25]][::order]))
    assert clearing.schedule.power[::order] == pytest.approx(np.array([[40, 50], [20, 40]]), abs=1e-4)
    assert price(clearing, "mp").energy[0] == pytest.approx([-150, 40])


def test_a_store_is_not_filled_with_energy_that_does_not_exist():
    lake = Store("lake", discharge_limit=50, charge_limit=50, capacity=50, final_level=50)
    clearing = clear(Case(demand=[5], units=[plant("gas", 10, 10)], stores=[lake]))
    assert (clearing.cost, clearing.scarcity) == (50, ["store lake need not reach its final level of 50 MWh"])


@pytest.mark.parametrize("hours", [0, 0.5])
def test_a_unit_without_minimum_times_is_free_at_once(hours):
    units = [plant("gas", 100, 10, least=20)]
    assert clear(Case(demand=[50], units=units, state=initial_state(units, hours={"gas": hours}))).cost == 500


def test_an_emergency_limit_alone_lets_make_whole_prices_differ():
    lines = tuple(Line(name, "a", "b", 1, emergency_limit=3000) for name in ("one", "two"))
    network = Network(buses=("a", "b"), lines=lines, contingencies=("one", "two"))
    units = [plant("cheap", 9000, 10, bus="a"), plant("dear", 9000, 50, bus="b")]
    clearing = clear(Case(demand=[[0], [5000]], units=units, network=network))
    books = settle(clearing, price(clearing, "mmwp-elmp"))
    assert (books.total_loc, books.congestion_rent) == pytest.approx((0, 120_000), abs=0.01)


def test_a_rule_that_clears_again_keeps_to_the_gap_asked_for():
    clearing = clear(read_case("demo"), effort=Effort(gap=1e-5))
    own = allocate(clearing, "european")
    assert own.cost > clearing.cost
    assert own.gap <= 1e-5
