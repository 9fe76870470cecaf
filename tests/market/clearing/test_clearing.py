import shutil
from dataclasses import replace

import numpy as np
import pytest

from market import (
    Case,
    Cluster,
    Effort,
    InputError,
    Line,
    Mode,
    Network,
    Offers,
    Product,
    Renewable,
    Unit,
    clear,
    initial_state,
    linear_curve,
    price,
    read_case,
)
from market.clearing import clear_valid, tree
from market.solver.tree import search
from tests.cases import two_blocks
from tests.generated import random_case, random_offers
from tests.reference import brute_force

EXACT = Effort(gap=0)


def each_search(monkeypatch):
    yield "branch and cut"
    monkeypatch.setattr(tree, "SMALL_FLEET", 0)
    yield "branch and price"
    monkeypatch.setattr(tree, "MOST_ROWS", 0)
    yield "HiGHS"


@pytest.mark.parametrize("seed", range(40))
def test_clearing_equals_brute_force(seed, monkeypatch):
    case = random_case(seed, *[(3, 3), (2, 5)][seed % 2])
    best = brute_force(case)
    for name in each_search(monkeypatch):
        clearing = clear(case, effort=EXACT)
        assert bool(clearing.scarcity) == (best == np.inf), name
        if best < np.inf:
            assert clearing.cost == pytest.approx(best, rel=1e-7), name
            assert clearing.bound <= best + 1e-6, name


@pytest.mark.parametrize("seed", range(60))
def test_the_fast_path_agrees_with_the_plain_pyomo_mip(seed, monkeypatch):
    case = random_case(seed, units=6, periods=6, extended=seed % 4 > 0, network=seed % 3 == 0)
    offers = random_offers(np.random.default_rng(seed), case) if seed % 5 == 0 else None
    optimum = clear(case, offers, Effort(gap=0, solver="highs")).solution.objective
    noise = 1e-4 + 1e-7 * abs(optimum)
    for name in each_search(monkeypatch):
        for gap in (0, 0.02):
            clearing = clear(case, offers, Effort(gap))
            assert clearing.objective_bound - noise <= optimum <= clearing.solution.objective + noise, name
            assert clearing.gap <= gap + 1e-6, name


@pytest.mark.skipif(not shutil.which("cbc"), reason="the CBC solver is not installed")
@pytest.mark.parametrize("seed", range(4))
def test_a_second_solver_finds_the_same_cost(seed):
    case = random_case(seed, extended=True, network=seed % 2 == 0)
    clearing = clear(case, effort=Effort(gap=0, solver="cbc"))
    assert clearing.solution.objective == pytest.approx(
        clear(case, effort=EXACT).solution.objective, rel=1e-6
    )
    assert clearing.gap < 1e-5


def test_an_unknown_solver_is_named():
    with pytest.raises(InputError, match="'nonesuch' is not installed"):
        clear(random_case(0), effort=Effort(solver="nonesuch"))


def test_a_hard_day_is_proven_and_repeats_exactly():
    case = read_case("pglib:rts_gmlc/2020-01-27").window(24)
    first, second = clear(case), clear(case)
    assert first.gap <= 1e-3
    assert first.bound > 511_165.88 * 1.002  # The hull alone does not prove it.
    assert np.array_equal(first.solution.x, second.solution.x)


def test_the_search_proves_as_much_when_it_has_no_memory_for_open_nodes(monkeypatch):
    case, effort = read_case("demo"), Effort(gap=1e-5)
    expected = clear(case, effort=effort)
    monkeypatch.setattr(search, "MEMORY", 0)
    depth_first = clear(case, effort=effort)
    assert depth_first.cost == pytest.approx(expected.cost, rel=1e-5)
    assert depth_first.gap <= 1e-5


def test_a_node_limit_widens_the_gap_and_keeps_the_bound_true():
    case = read_case("pglib:rts_gmlc/2020-01-27").window(24)
    short = clear(case, effort=Effort(gap=1e-6, nodes=1))
    assert short.gap > 1e-3
    assert short.bound <= clear(case).cost


def plant(name, least, most, cost, **more):
    return Unit(name, curve=linear_curve(least, most, cost), **more)


def test_a_day_that_can_be_served_is_served_even_above_the_cap():
    clearing = clear(Case(demand=[10], units=[plant("dear", 0, 20, 50_000)]))
    assert (clearing.cost, clearing.scarcity) == (500_000, [])


def test_unserved_load_is_reported_and_priced_at_the_cap():
    clearing = clear(Case(demand=[10, 30], units=[plant("a", 0, 20, 5)], products=[Product("spin", [2, 2])]))
    assert clearing.scarcity == [
        "period 2: 10 MW of load unserved at system",
        "period 2: 2 MW short of the requirement for spin",
    ]
    assert clearing.cost == 150
    assert price(clearing, "mp").energy[0] == pytest.approx([5, 10_000])


def test_must_run_output_above_the_load_is_surplus_at_the_floor():
    units = [plant("a", 30, 40, 5, must_run=True)]
    clearing = clear(Case(demand=[10, 35], units=units, state=initial_state(units, power={"a": 30})))
    assert clearing.scarcity == ["period 1: 20 MW of surplus at system"]
    assert price(clearing, "mp").energy[0] == pytest.approx([-150, 5])


def test_load_that_falls_between_the_blocks_cannot_be_served():
    clearing = clear(Case(demand=[70], units=[plant("a", 50, 50, 5), plant("b", 50, 50, 6)]))
    assert clearing.scarcity == ["period 1: 30 MW of surplus at system"]


def test_a_cluster_limit_that_cannot_be_met_is_named():
    case = Case(
        demand=[10, 10], units=[plant("a", 5, 20, 5), plant("b", 0, 20, 9)], availability={"a": [20, 0]}
    )
    with pytest.raises(InputError, match=r"north.*period 2"):
        clear(replace(case, clusters=[Cluster("north", ("a",), min_online=1)]))


def test_a_case_without_units_clears():
    clearing = clear(Case(demand=[10], renewables=[Renewable("hydro", maximum=[20], cost=4)]))
    assert clearing.cost == 40
    assert [price(clearing, rule).energy.item() for rule in ("mp", "chp", "aic")] == pytest.approx([4, 4, 4])


@pytest.mark.parametrize(
    ("mode", "must_offer", "power"),
    [
        (Mode.ECONOMIC, True, [0, 40]),
        (Mode.SELF_COMMIT, True, [20, 40]),
        (Mode.SELF_SCHEDULE, True, [45, 40]),
        (Mode.SELF_SCHEDULE, False, [45, 0]),
    ],
)
def test_what_each_mode_gets_dispatched(mode, must_offer, power):
    """The plan is 45 MW, then off. At cost the unit is wanted only in the second period."""
    units = [plant("mine", 20, 60, 30), plant("cheap", 0, 100, 10), plant("dear", 0, 100, 90)]
    case = Case(demand=[80, 140], units=units, must_offer=must_offer)
    offers = Offers([mode, 0, 0], [[1, 0], [0, 0], [0, 0]], [[45, 0], [0, 0], [0, 0]])
    assert clear(case, offers, EXACT).schedule.power[0] == pytest.approx(power)


def test_a_start_that_supplies_nothing_is_dropped_even_within_the_gap():
    case = Case(demand=[50], units=[plant("a", 0, 100, 10), plant("idle", 0, 9, 90, startup=((0, 1),))])
    clearing = clear_valid(case, Offers.truthful(case), Effort(gap=0.1), start=np.ones((2, 1), dtype=bool))
    assert clearing.cost == 500


def test_more_than_a_week_is_refused():
    with pytest.raises(InputError, match="week"):
        clear(Case(demand=np.ones(169), units=[plant("a", 0, 5, 1)]))


@pytest.mark.parametrize("order", [1, -1])
def test_offers_at_the_cap_are_taken_pro_rata_in_any_order(order):
    units = [plant("cheap", 0, 100, 10), plant("dear", 0, 100, 90)][::order]
    offers = Offers(Mode.SELF_SCHEDULE, [[1], [1]], [[20], [20]])
    assert clear(Case(demand=[100], units=units, must_offer=False), offers).cost == pytest.approx(5000)


def test_a_self_schedule_is_curtailed_before_surplus_is_dumped():
    units = [plant("must", 30, 30, 5, must_run=True), plant("mine", 0, 50, 20)]
    case = Case(demand=[10, 60], units=units, state=initial_state(units, power={"must": 30}))
    clearing = clear(case, Offers([0, Mode.SELF_SCHEDULE], np.ones((2, 2)), np.full((2, 2), 50)))
    assert clearing.schedule.surplus[0] == pytest.approx([20, 0], abs=1e-5)
    assert clearing.schedule.power[1] == pytest.approx([0, 30], abs=1e-5)


@pytest.mark.parametrize("seed", [0, 4, 14, 18, 51, 90])
def test_sharing_a_tie_clears_no_trace_of_another_offer(seed):
    case = random_case(seed, units=5, extended=seed % 4 > 0, network=seed % 3 == 0)
    cleared = np.abs(clear(case, random_offers(np.random.default_rng(seed), case)).solution.x)
    assert not ((cleared > 1e-9) & (cleared < 1e-4)).any()


def test_one_mode_holds_for_all_units_and_other_shapes_are_refused():
    assert list(Offers(Mode.SELF_COMMIT, np.ones((3, 2)), np.ones((3, 2))).mode) == [1, 1, 1]
    for mode, power in [([1, 1], 1), (["economic"] * 3, 1), (2, np.nan)]:
        with pytest.raises(InputError, match="offers"):
            Offers(mode, np.ones((3, 2)), np.full((3, 2), power))


@pytest.mark.parametrize("nodes", [1e5, 10**11])
def test_any_large_node_limit_is_taken(nodes):
    assert clear(two_blocks(), effort=Effort(0, nodes)).cost == 2100


@pytest.mark.parametrize("curve", [[[0, 0], [20, 100]], np.array([[0, 0], [20, 100]])])
def test_lists_arrays_and_scalars_do_as_tuples_and_series(curve):
    unit, wind = Unit("g", curve=curve, bus="a"), Renewable("wind", maximum=[4], minimum=1, bus="b")
    network = Network(["a", "b"], [Line("ab", "a", "b", 0.1)])
    assert unit.convex
    assert clear(Case(demand=[[0], [10]], units=[unit], renewables=[wind], network=network)).cost == 30
