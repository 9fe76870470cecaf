from dataclasses import replace

import numpy as np
import pytest

from market import Case, Effort, Offers, SolverError, Store, Unit, clear, read_case
from market.formulation.auction import Auction
from market.solver.hull import dense, master, pieces, search
from market.solver.hull.search import solve_hull
from tests.generated import random_case, random_offers


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("rts_gmlc/2020-07-06", 2_060_994.60),
        ("rts_gmlc/2020-01-27", 511_165.88),
        ("ca/2014-09-01_reserves_3", 24_194.48),
        ("ferc/2015-01-01_lw", 42_417_414.34),
    ],
)
def test_convex_hull_values(name, value):
    case = read_case(f"pglib:{name}").window(24)
    hull = solve_hull(Auction(case, Offers.truthful(case)))
    assert hull.bound == pytest.approx(value, rel=1e-6)
    assert hull.distance <= 1e-8 * value


@pytest.mark.parametrize("seed", range(12))
def test_cutting_schedules_into_pieces_leaves_the_hull_as_it_is(seed, monkeypatch):
    case = random_case(seed, units=5, periods=20, extended=seed % 2 == 0, network=seed % 3 == 0)
    auction = Auction(case, random_offers(np.random.default_rng(seed), case), soft=True)
    whole = solve_hull(auction)
    monkeypatch.setattr(pieces, "LONG", 0)
    monkeypatch.setattr(dense, "MOST_ROWS", 0)
    hull = solve_hull(auction)
    assert (hull.bound, hull.bound + hull.distance) == pytest.approx((whole.bound,) * 2, rel=1e-7)
    assert hull.commitment.min() > -1e-7
    assert hull.commitment.max() < 1 + 1e-7


def without_blocks(seed):
    case = random_case(seed, units=7, periods=8, extended=seed % 2 == 0, network=seed % 3 == 0)
    case = replace(case, blocks=())
    return Auction(case, random_offers(np.random.default_rng(seed), case), soft=True)


@pytest.mark.parametrize("seed", range(40))
def test_our_master_finds_the_hull_that_highs_finds(seed, monkeypatch):
    auction = without_blocks(seed)
    with monkeypatch.context() as without_highs:
        without_highs.setattr(search.Master, "solve", None)
        ours = solve_hull(auction)
    monkeypatch.setattr(dense, "MOST_ROWS", 0)
    assert (ours.bound, ours.bound + ours.distance) == pytest.approx(
        (solve_hull(auction).bound,) * 2, rel=1e-7
    )
    assert np.bincount(ours.columns.unit, ours.weights) == pytest.approx(1)


def test_highs_takes_over_when_our_master_fails(monkeypatch):
    def fail(*_):
        raise SolverError("singular")

    expected = solve_hull(without_blocks(0)).bound
    monkeypatch.setattr(dense.DenseMaster, "solve", fail)
    assert solve_hull(without_blocks(0)).bound == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", [3, 79])
def test_the_hull_in_a_small_currency_is_the_same_hull(seed):
    case = random_case(seed, units=5, periods=24)
    stores = [Store("s", discharge_limit=5, charge_limit=5, capacity=9)]

    def bound(rate):
        units = [
            Unit(u.name, curve=np.multiply(u.curve, [1, rate]), startup=np.multiply(u.startup, [1, rate]))
            for u in case.units
        ]
        dear = Case(
            demand=case.demand, units=units, stores=stores, price_cap=1e4 * rate, price_floor=-150 * rate
        )
        return solve_hull(Auction(dear, Offers.truthful(dear), soft=True)).bound / rate

    assert bound(1e4) == pytest.approx(bound(1), rel=1e-7)


def test_a_master_that_does_not_end_leaves_the_day_to_the_mip(monkeypatch):
    case = random_case(0, units=5, periods=6, extended=True, network=True)
    expected = clear(case, effort=Effort(0)).solution.objective
    monkeypatch.setattr(dense, "MOST_ROWS", 0)
    monkeypatch.setattr(master, "PIVOTS", 1)
    monkeypatch.setattr(master, "PIVOTS_PER_ROW", 0)
    clearing = clear(case, effort=Effort(0))
    assert clearing.hull is None
    assert clearing.solution.objective == pytest.approx(expected)
